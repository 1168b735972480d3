import { KindlingError } from "../../core/errors.ts";
import { arrayOf, DOUBLE, isNumeric, STRING, typeName, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { placesOf } from "../expr/find-fields.ts";
import { mapList } from "../expr/lambdas.ts";
import { listItem } from "../expr/list-item.ts";
import { analyze } from "../plan/analyze.ts";
import { select, type Plan } from "../plan/plan.ts";
import { defineExpr, definePlan, withNullable } from "../rules.ts";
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

/** Past this many columns of one type and up to this many rows, it is quicker to stack the columns and group them. */
const STACKED = { fewestColumns: 50, mostRows: 5000 };

const arrayOfAll = (items: readonly Expr[]): Expr => ({ kind: "call", name: "array", args: items });

/** One row, which has for each group of columns an array of their totals. */
function totalsOf(
  input: Plan,
  groups: readonly Expr[][],
  totals: (column: Expr, group: number) => Expr,
): Plan {
  const rows = analyze(input).small?.mostRows ?? Infinity;
  if (rows > STACKED.mostRows || groups.every(({ length }) => length < STACKED.fewestColumns)) {
    const items = groups.flatMap((columns, group) => columns.map((column) => totals(column, group)));
    let place = 0;
    const lists = groups.map((columns) => arrayOfAll(columns.map(() => columnAt(place++))));
    return select({ kind: "aggregate", input, keys: [], items }, lists);
  }
  const lists = groups.map((columns, group): Plan => {
    const stacked = select(input, [call("posexplode", arrayOfAll(columns))]);
    const items = [totals(columnAt(1), group)];
    return select({ kind: "aggregate", input: stacked, keys: [columnAt(0)], items }, [
      call("collect_list", columnAt(0)),
    ]);
  });
  return lists.reduce((left, right): Plan => ({ kind: "join", left, right, type: "cross" }));
}

/**
 * The statistics come in a single row, which is then unpivoted to a row for each. Columns of one type go through that
 * together, in an array, since a number's cast to text is a long expression.
 */
export const summaryPlan = definePlan(
  "summary",
  (input, fields, statistics: readonly string[], names?: readonly string[]) => {
    const described = chosen(fields, names).filter(({ type }) => isNumeric(type) || type.kind === "string");
    const [placeOf, wanted] = [placesOf(fields), statistics.map((name) => String(name).toLowerCase())];
    const types = [...new Set(described.map(({ type }) => typeName(type)))];
    const groups = types.map((): Expr[] => []);
    const cells = described.map((field) => {
      const group = types.indexOf(typeName(field.type));
      return alias(
        listItem(columnAt(group + 1), groups[group].push(columnAt(placeOf(field))) - 1),
        field.name,
      );
    });
    const totals = totalsOf(input, groups, (column, group) =>
      call(
        "struct",
        ...wanted.map((name, at) => alias(statistic(name, column, types[group] === "string"), `s${at}`)),
      ),
    );
    const texts = groups.map((columns, group) =>
      arrayOfAll(
        wanted.map((name, at) => textsOf([columnAt(group)], `s${at}`, columns.length, isCount(name))),
      ),
    );
    const generator = call("posexplode", arrayOfAll(statistics.map(literal)));
    const rows = select({ kind: "generate", input: select(totals, texts), generator }, [
      alias(withNullable(columnAt(groups.length + 1), true), "summary"),
      ...groups.map((_, group) => call("getitem", columnAt(group), columnAt(groups.length))),
    ]);
    return select(rows, [columnAt(0), ...cells]);
  },
);

const isCount = (name: string) => name === "count" || name.endsWith("count_distinct");

/** One statistic of each of `count` columns, as text. Stacked columns of no rows have no totals. */
const textsOf = defineExpr(
  "summaryTexts",
  ([totals], _scope, member: string, count: number, startsAtZero: boolean) => {
    const { fields } = (totals.type as SqlType & { kind: "array" }).element as SqlType & { kind: "struct" };
    const { type } = fields.find(({ name }) => name === member)!;
    const texts = mapList(
      totals.sql,
      (own) => castTo({ sql: `${own}.${member}`, type, name: member }, STRING).sql,
    );
    const sql = startsAtZero ? `list_resize(${texts}, ${count}, '0')` : texts;
    return { sql, type: arrayOf(STRING), name: member };
  },
);
