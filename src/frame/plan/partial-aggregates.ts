import { ROW_ID } from "../../data/source.ts";
import { aggregateSql, type AggregateCall } from "../expr/scope.ts";

type NamedCall = AggregateCall & { id: string };

/** Writes an aggregate over the results of parts. `partial` adds one over a part's rows, and returns its column. */
type Merge = (partial: (engineName: string) => string, call: AggregateCall) => string;

const repeated = (name: string): [string, Merge] => [name, (partial) => `${name}(${partial(name)})`];
const edge = (name: string): [string, Merge] => [
  name,
  (partial) => `${name}(${partial(name)} ORDER BY ${ROW_ID}) FILTER (${partial("count_star")} > 0)`,
];

/** Chan's formula for merging variances, which stays accurate when the mean is far from zero. */
const spread = (name: string): [string, Merge] => [
  name,
  (partial) => {
    const [n, mean, variance] = ["count", "avg", "var_pop"].map(partial);
    const joined = `{n: a.n + b.n, mean: a.mean + (b.mean - a.mean) * b.n / (a.n + b.n),
      squares: a.squares + b.squares + (b.mean - a.mean) ** 2 * a.n * b.n / (a.n + b.n)}`;
    const parts = `list({n: ${n}::DOUBLE, mean: ${mean}, squares: ${variance} * ${n}}) FILTER (${n} > 0)`;
    const squares = `(list_reduce(${parts}, (a, b) -> ${joined})).squares`;
    return `${name.startsWith("stddev") ? "sqrt" : ""}(${squares} / nullif(sum(${n}) - ${Number(name.endsWith("samp"))}, 0))`;
  },
];

const MERGES = new Map<string, Merge>([
  ...["sum", "min", "max", "bool_or", "bool_and"].map(repeated),
  ...["first", "last"].map(edge),
  ...["stddev_samp", "stddev_pop", "var_samp", "var_pop"].map(spread),
  ["count", (partial) => `sum(${partial("count")})::BIGINT`],
  ["avg", (partial) => `sum(${partial("sum")})::DOUBLE / nullif(sum(${partial("count")}), 0)`],
  ["grouping", (_, call) => aggregateSql(call)],
]);

/** The engine may read the tables of a scan in any order, so these aggregates are ordered by the rows' numbers. */
export const followsOrder = ({ engineName, distinct }: AggregateCall) =>
  !distinct && ["first", "last", "list", "string_agg"].includes(engineName);

/** Whether rows in another order give the same result, apart from a double's last digits. */
export const takesAnyOrder = ({ engineName }: AggregateCall) =>
  MERGES.has(engineName) || /^(quantile_|median$)/.test(engineName);

export function orderedSql(call: AggregateCall): string {
  return aggregateSql({ ...call, order: call.order ?? (followsOrder(call) ? ROW_ID : undefined) });
}

/** The calls as merges of `partials`, or undefined if one of them needs all its rows at once, as a median does. */
export function splitAggregates(
  calls: readonly NamedCall[],
): { partials: string[]; merged: string[] } | undefined {
  if (calls.some(({ engineName, distinct }) => distinct || !MERGES.has(engineName))) return undefined;
  const partials = new Map<string, string>();
  const merged = calls.map((call) => {
    const partial = (engineName: string) => {
      const sql = orderedSql({ ...call, engineName, args: engineName === "count_star" ? [] : call.args });
      if (!partials.has(sql)) partials.set(sql, `partial${partials.size}`);
      return partials.get(sql)!;
    };
    return `${MERGES.get(call.engineName)!(partial, call)} AS ${call.id}`;
  });
  return { partials: Array.from(partials, ([sql, id]) => `${sql} AS ${id}`), merged };
}
