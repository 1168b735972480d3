import type { SqlType } from "../../data/types.ts";
import { call, cast, columnNamed, literal } from "../../frame/expr/expression.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { firstRows } from "../../frame/results/collect.ts";
import type { Run } from "../../frame/run.ts";

/** Past this many rows, a query for each column costs little beside the rows' own work. */
const MOST_STACKED_ROWS = 20_000;
const MOST_APART = 20;
const MOST_AT_ONCE = 250;

/**
 * For a stage that learns from each of many columns. Each plan has the values of `count` columns one under the other:
 * first the column's place, counted from `first` among the `names`, and then the value.
 */
export async function stackedColumns(
  plan: Plan,
  names: readonly string[],
  type: SqlType,
  run: Run,
): Promise<{ rows: Plan; first: number; count: number }[]> {
  const isStacked =
    names.length > MOST_APART && (await run.count(firstRows(plan, MOST_STACKED_ROWS))) < MOST_STACKED_ROWS;
  const size = isStacked ? MOST_AT_ONCE : 1;
  return Array.from({ length: Math.ceil(names.length / size) }, (_, batch) => {
    const first = batch * size;
    const values = names.slice(first, first + size).map((name) => cast(columnNamed(name), type));
    const items = isStacked ? [call("posexplode", call("array", ...values))] : [literal(0), ...values];
    return { rows: select(plan, items), first, count: values.length };
  });
}
