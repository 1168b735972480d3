import { call, columnAt, literal, sortOrder, type Expr } from "../../../frame/expr/expression.ts";
import { select, type Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";

/**
 * The rows of one or two plans, sorted by their keys and then by their side. The columns are the group's number, the
 * side's number, the keys, and each side's own, which are null in the other's rows.
 */
export async function byGroup(
  sides: readonly { plan: Plan; keys: readonly Expr[] }[],
  run: Run,
): Promise<Plan> {
  const widths: number[] = [];
  for (const { plan } of sides) widths.push((await run.analyze(plan)).fields.length);
  const inputs = sides.map(({ plan, keys }, side) => {
    const own = widths.flatMap((width, owner) =>
      Array.from({ length: width }, (_, at) => (owner === side ? columnAt(at) : literal(null))),
    );
    return select(plan, [literal(side), ...keys, ...own]);
  });
  const rows: Plan = inputs.length > 1 ? { kind: "union", inputs } : inputs[0];
  const orderBy = sides[0].keys.map((_, at) => sortOrder(columnAt(1 + at)));
  const rank: Expr = { kind: "window", value: call("dense_rank"), window: { partitionBy: [], orderBy } };
  const all = (await run.analyze(rows)).fields.map((_, at) => columnAt(at));
  const input = select(rows, [orderBy.length > 0 ? rank : literal(1), ...all]);
  return { kind: "sort", input, orders: [0, 1].map((at) => sortOrder(columnAt(at))) };
}
