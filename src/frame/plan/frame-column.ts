import type { Expr } from "../expr/expression.ts";
import { FRAME_RULES } from "../rules.ts";
import { analyze } from "./analyze.ts";
import { withoutLayout } from "./layout.ts";
import type { Plan } from "./plan.ts";

const frameOf = FRAME_RULES.define("frame", ([plan]: [Plan]) => analyze(plan));

/** Ties a column or a bare `*` to one DataFrame, which tells it from its namesake in a join. */
export function frameColumn(plan: Plan, named: Expr): Expr {
  const isTied = named.kind === "column" || (named.kind === "star" && named.qualifier === undefined);
  return isTied ? { ...named, frame: frameOf(withoutLayout(plan)) } : named;
}
