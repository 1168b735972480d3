import { KindlingError } from "../../core/errors.ts";
import { arrayOf, DOUBLE, isNumeric, STRING, typeName, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { alias, call, columnAt, literal, type Expr } from "../expr/expression.ts";
import { placesOf } from "../expr/find-fields.ts";
import { mapList } from "../expr/lambdas.ts";
import { listItem } from "../expr/list-item.ts";
import { memberOf } from "../expr/nested.ts";
import { analyze } from "../plan/analyze.ts";
import { select, type Plan } from "../plan/plan.ts";
import { defineExpr, definePlan, withNullable } from "../rules.ts";
import { chosen } from "./missing-values.ts";

export const DESCRIBED = ["count", "mean", "stddev", "min", "max"];
export const SUMMARISED = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];

/** Columns of one type. */
interface Group {
  columns: Expr[];
  isText: boolean;
}

const MOST_IN_GROUP = 500;
/** Past this many columns of one type and up to this many rows, it is quicker to stack the columns and group them. */
const STACKED = { fewestColumns: 50, mostRows: 5000 };

const arrayOfAll = (items: readonly Expr[]): Expr => ({ kind: "call", name: "array", args: items });
const shareOf = (name: string) => (/^\d+(\.\d+)?%$/.test(name) ? Number.parseFloat(name) / 100 : NaN);
const isPercentile = (name: string) => shareOf(name) <= 1;
const isCount = (name: string) => name === "count" || name.endsWith("count_distinct");

/** A struct of a column's statistics, `s0`, `s1`, …. The percentiles share one sort, and are in the array `ranked`. */
function statisticsOf(column: Expr, isText: boolean, names: readonly string[]): Expr {
  const number: Expr = isText ? { kind: "cast", value: column, type: DOUBLE, strict: true } : column;
  const statistic = (name: string): Expr => {
    if (name === "mean" || name === "stddev") return call(name, number);
    if (name === "count" || name === "min" || name === "max") return call(name, column);
    if (isCount(name)) return { kind: "call", name: "count", args: [column], distinct: true };
    throw new KindlingError(
      `"${name}" is not a statistic. Use count, mean, stddev, min, max, count_distinct, or a percentage such as "25%".`,
    );
  };
  const shares = names
    .filter(isPercentile)
    .map((name): Expr => ({ kind: "literal", value: shareOf(name), type: DOUBLE }));
  return call(
    "struct",
    ...names.flatMap((name, at) => (isPercentile(name) ? [] : alias(statistic(name), `s${at}`))),
    ...(shares.length > 0 ? [alias(call("percentile_approx", number, arrayOfAll(shares)), "ranked")] : []),
  );
}

/** One row, which has for each group an array of its columns' statistics. */
function totalsOf(input: Plan, groups: readonly Group[], names: readonly string[]): Plan {
  const rows = analyze(input).small?.mostRows ?? Infinity;
  if (rows > STACKED.mostRows || groups.every(({ columns }) => columns.length < STACKED.fewestColumns)) {
    const items = groups.flatMap(({ columns, isText }) =>
      columns.map((column) => statisticsOf(column, isText, names)),
    );
    let place = 0;
    const lists = groups.map(({ columns }) => arrayOfAll(columns.map(() => columnAt(place++))));
    return select({ kind: "aggregate", input, keys: [], items }, lists);
  }
  const lists = groups.map(({ columns, isText }): Plan => {
    const stacked = select(input, [call("posexplode", arrayOfAll(columns))]);
    const items = [statisticsOf(columnAt(1), isText, names)];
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
    const [groups, open] = [[] as Group[], new Map<string, number>()];
    const cells = described.map((field) => {
      const type = typeName(field.type);
      if ((groups[open.get(type)!]?.columns.length ?? Infinity) >= MOST_IN_GROUP)
        open.set(type, groups.push({ columns: [], isText: type === "string" }) - 1);
      const group = open.get(type)!;
      return alias(
        listItem(columnAt(group + 1), groups[group].columns.push(columnAt(placeOf(field))) - 1),
        field.name,
      );
    });
    const totals = totalsOf(input, groups, wanted);
    const texts = groups.map(({ columns }, group) =>
      arrayOfAll(wanted.map((_, at) => textsOf([columnAt(group)], wanted, at, columns.length))),
    );
    const generator = call("posexplode", arrayOfAll(statistics.map(literal)));
    const rows = select({ kind: "generate", input: select(totals, texts), generator }, [
      alias(withNullable(columnAt(groups.length + 1), true), "summary"),
      ...groups.map((_, group) => call("getitem", columnAt(group), columnAt(groups.length))),
    ]);
    return select(rows, [columnAt(0), ...cells]);
  },
);

/** One of the statistics of each of `count` columns, as text. Stacked columns of no rows have none. */
const textsOf = defineExpr("summaryTexts", ([totals], _scope, names: string[], at: number, count: number) => {
  const name = names[at];
  const texts = mapList(totals.sql, (sql) => {
    const own = { sql, type: (totals.type as SqlType & { kind: "array" }).element, name };
    if (!isPercentile(name)) return castTo(memberOf(own, `s${at}`), STRING).sql;
    const ranked = memberOf(own, "ranked");
    const place = names.slice(0, at + 1).filter(isPercentile).length;
    const { element } = ranked.type as SqlType & { kind: "array" };
    return castTo({ sql: `${ranked.sql}[${place}]`, type: element, name }, STRING).sql;
  });
  return { sql: isCount(name) ? `list_resize(${texts}, ${count}, '0')` : texts, type: arrayOf(STRING), name };
});
