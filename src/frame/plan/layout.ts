// What a plan says about a cluster. None of it changes a row here: it is kept for the plan's diagram.
import type { Expr } from "../expr/expression.ts";
import { definePlan } from "../rules.ts";
import type { Plan } from "./plan.ts";

export type Layout =
  /** By the keys' hash, or by their ranges if they are sort orders. With no keys, evenly. */
  | { kind: "repartition"; count?: number; keys: readonly Expr[] }
  | { kind: "coalesce"; count: number }
  /** In SQL, a hint names the `tables` that it is about. */
  | { kind: "hint"; name: string; tables?: readonly string[] };

export const withLayout = definePlan("layout", (input, _fields, _layout: Layout) => input);

export function layoutOf(plan: Plan): Layout | undefined {
  return plan.kind === "derived" && plan.rule === "layout" ? (plan.options[0] as Layout) : undefined;
}

/** A frame and its hinted or repartitioned self are one frame to the columns that are taken from them. */
export function withoutLayout(plan: Plan): Plan {
  while (layoutOf(plan) && "input" in plan) plan = plan.input;
  return plan;
}

export interface FileRead {
  format: string;
  paths: readonly string[];
}

/** The step that ends a reader's own steps holds the mark, so that a copy has it too. */
type Marked = Plan & { read?: FileRead };

export const asRead = (plan: Plan, read: FileRead): Plan => Object.assign(plan, { read });

export const readOf = (plan: Marked): FileRead | undefined => plan.read;
