import { dialect, isUtc } from "../../data/dialect.ts";
import { isNumeric, isTime } from "../../data/types.ts";
import { asCondition } from "../expr/coercion.ts";
import { conjuncts, type Expr } from "../expr/expression.ts";
import type { Typed } from "../expr/scope.ts";
import { STREAMING, type Demand } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import { computeAbove, inputFor, isOfOneRow, type Relation, type Step } from "./relation.ts";
import { filtered } from "./row-steps.ts";

const DAY_MILLISECONDS = 86_400_000;

type Limits = NonNullable<Demand["limits"]>;

export function filterStep(plan: PlanOf<"filter">, input: Relation): Step {
  const test = computeAbove(input, plan.condition);
  const { sql } = asCondition(test, "A filter");
  const limits = input.grouped ? [] : conjuncts(plan.condition).flatMap((part) => limitsOf(part, input));
  return {
    ...input,
    detail: test.name,
    epoch: input.epoch + 1,
    rowStep: isOfOneRow(test)
      ? { input, values: [{ ...test, sql, id: "", columnTypes: new Map() }], isFilter: true, limits }
      : undefined,
    query(demand, caches) {
      const { columns, streaming = STREAMING, anyOrder } = demand;
      const hints = { limits: [...limits, ...(demand.limits ?? [])], streaming, anyOrder };
      const rows = filtered(columns, inputFor([test], input, { columns, ...hints }, caches), [
        { ...test, sql },
      ]);
      return demand.streaming ? rows : { kind: "materialize", input: rows, plan, demand };
    },
  };
}

/** What a plain comparison says about a single column, so that a reader can skip rows. */
function limitsOf(condition: Expr, input: Relation): Limits {
  if (condition.kind !== "call") return [];
  const { name, args } = condition;
  if (!["=", "<", "<=", ">", ">=", "between"].includes(name)) return [];
  const [first, second, third] = args.map((arg) => computeAbove(input, arg));
  if (name === "between") return within(first, second, third);
  if (name === "=") return [...within(first, second, second), ...within(second, first, first)];
  const [small, large] = name.startsWith("<") ? [first, second] : [second, first];
  return [...within(small, undefined, large), ...within(large, small, undefined)];
}

function within(column: Typed, low?: Typed, high?: Typed): Limits {
  if (!column.field) return [];
  // Text is cut to a whole day when it meets a date.
  const cut = column.type.kind === "date" ? DAY_MILLISECONDS : isTime(column.type) ? 1 : 0;
  // The bounds are read as in UTC, which is less than a day from any zone.
  const slack = cut > 0 && !isUtc(dialect().zone) ? cut + DAY_MILLISECONDS : cut;
  const [lowest, highest] = [boundOf(column, low) - slack, boundOf(column, high) + slack];
  if (Number.isNaN(lowest) && Number.isNaN(highest)) return [];
  const or = (bound: number, open: number) => (Number.isNaN(bound) ? open : bound);
  return [{ id: column.field.id, lowest: or(lowest, -Infinity), highest: or(highest, Infinity) }];
}

/** A literal bound as a number, or NaN for any other. */
function boundOf(column: Typed, bound?: Typed): number {
  const value = bound?.constant?.value;
  if (!bound || value === undefined || value === null) return NaN;
  if (isNumeric(column.type))
    return isNumeric(bound.type) && bound.type.kind !== "float" ? Number(value) : NaN;
  if (!isTime(column.type)) return NaN;
  if (value instanceof Date) return value.getTime();
  if (bound.type.kind === "timestamp" && typeof value === "bigint") return Number(value / 1000n);
  const [, day, clock = "00:00:00"] =
    /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d))?$/.exec(String(value)) ?? [];
  return day ? Date.parse(`${day}T${clock}Z`) : NaN;
}
