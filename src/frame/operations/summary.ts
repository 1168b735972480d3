import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, isNumeric, STRING } from "../../data/types.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { select, type Plan } from "../plan/plan.ts";
import { definePlan, withNullable } from "../rules.ts";
import { chosen } from "./missing-values.ts";

export const DESCRIBED = ["count", "mean", "stddev", "min", "max"];
export const SUMMARISED = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];

function statistic(name: string, column: Expr, isText: boolean): Expr {
  const number = isText ? cast(column, DOUBLE) : column;
  const share = /^\d+(\.\d+)?%$/.test(name) ? Number.parseFloat(name) / 100 : NaN;
  if (share <= 1) return call("percentile_approx", number, { kind: "literal", value: share, type: DOUBLE });
  if (name === "mean" || name === "stddev") return call(name, number);
  if (name === "count" || name === "min" || name === "max") return call(name, column);
  if (name.endsWith("count_distinct")) return { kind: "call", name: "count", args: [column], distinct: true };
  throw new KindlingError(
    `"${name}" is not a statistic. Use count, mean, stddev, min, max, count_distinct, or a percentage such as "25%".`,
  );
}

/** One pass computes every statistic in a single row, which is then unpivoted to a row for each. */
export const summaryPlan = definePlan(
  "summary",
  (input, fields, statistics: readonly string[], names?: readonly string[]) => {
    const described = chosen(fields, names).filter(({ type }) => isNumeric(type) || type.kind === "string");
    const lists = described.map((field) => {
      const [column, isText] = [columnAt(fields.indexOf(field)), field.type.kind === "string"];
      const values = statistics.map((name) => statistic(String(name).toLowerCase(), column, isText));
      return call("array", ...values.map((value) => cast(value, STRING)));
    });
    const totals: Plan = { kind: "aggregate", input, keys: [], items: lists };
    const generator = call("posexplode", call("array", ...statistics.map(literal)));
    const rows: Plan = { kind: "generate", input: totals, generator };
    const cells = described.map(({ name }, at) =>
      alias(call("getitem", columnAt(at), columnAt(lists.length)), name),
    );
    return select(rows, [alias(withNullable(columnAt(lists.length + 1), true), "summary"), ...cells]);
  },
);
