import type { Vector } from "apache-arrow";
import { requireThat } from "../../core/options.ts";
import { allNullable } from "../../data/nullability.ts";
import type { DataAccess, Source } from "../../data/source.ts";
import type { NamedType } from "../../data/types.ts";
import type { Expr, RuleCall, SortOrder } from "../expr/expression.ts";
import { handleOf, targetOf, type Handle } from "../handle.ts";

/** A DataFrame's steps, as the user wrote them. Nodes are plain data and never change, so frames share them. */
export type Plan =
  | { kind: "scan"; source: Handle<Source>; columns: readonly NamedType[] }
  | { kind: "range"; start: number; end: number; step: number }
  | { kind: "select"; input: Plan; items: readonly Expr[] }
  | { kind: "withColumns"; input: Plan; columns: readonly { name: string; value: Expr }[] }
  | { kind: "drop"; input: Plan; names: readonly string[]; columns?: readonly Expr[] }
  | { kind: "rename"; input: Plan; from: string; to: string }
  | { kind: "toDF"; input: Plan; names: readonly string[] }
  | { kind: "qualify"; input: Plan; qualifier?: string }
  | { kind: "filter"; input: Plan; condition: Expr }
  | Aggregate
  /** Keeps the first row of those that agree on `keys`, or on every column. */
  | { kind: "distinct"; input: Plan; keys?: readonly Expr[] }
  /** `on` is a condition, the names that both sides share, or `"natural"` for all such names. */
  | { kind: "join"; left: Plan; right: Plan; type: JoinType; on?: Expr | readonly string[] | "natural" }
  | { kind: "union"; inputs: readonly Plan[] }
  | { kind: "intersect" | "except"; inputs: readonly [Plan, Plan]; all: boolean }
  /** Repeats each row for the items of an array or map, which become new columns. */
  | {
      kind: "generate";
      input: Plan;
      generator: Expr & { kind: "call" };
      names?: readonly string[];
      qualifier?: string;
    }
  /** With `isLocal`, a cluster would sort each partition by itself. */
  | { kind: "sort"; input: Plan; orders: readonly SortOrder[]; isLocal?: true }
  | { kind: "limit"; input: Plan; count: number; offset: number }
  /**
   * Keeps the rows whose draw is in [from, to). The parts of a split share a seed. With `likeSpark`, a small table gives
   * the rows of that method of Spark's. The library's own samples leave it out.
   */
  | {
      kind: "sample";
      input: Plan;
      from: number;
      to: number;
      seed: number | bigint;
      likeSpark?: "sample" | "randomSplit";
    }
  | { kind: "resample"; input: Plan; fraction: number; seed: number | bigint }
  | MapBatches
  /** Its input, with something to tell the user when an action first meets it. */
  | { kind: "notice"; input: Plan; text: string }
  /** Steps that a rule chooses once the input's columns are known, such as a model's. */
  | ({ kind: "derived"; input: Plan } & RuleCall);

export type JoinType = "inner" | "cross" | "left" | "right" | "full" | "semi" | "anti";

export interface Aggregate {
  kind: "aggregate";
  input: Plan;
  /** With `"all"`, the keys are the items that hold no aggregate. */
  keys: readonly Expr[] | "all";
  /** For a rollup or cube: which of the keys each grouping uses. */
  sets?: readonly (readonly number[])[];
  items: readonly Expr[];
  having?: Expr;
}

/** Adds columns that are computed outside SQL, from batches of bounded size. */
export interface MapBatches {
  kind: "mapBatches";
  input: Plan;
  args: readonly Expr[];
  outputs: readonly NamedType[];
  work: Handle<BatchFunction>;
}

export interface BatchFunction<Access = DataAccess> {
  /** From Arrow IPC of the arguments to a column for each output, of the same length. */
  compute(batch: Uint8Array, run: Access): Promise<Vector[]>;
  /** The same for every row of a cached input, if its arguments need not be fetched. */
  computeCached?(run: Access): Promise<Vector[]> | undefined;
}

export type PlanOf<Kind extends Plan["kind"]> = Plan & { kind: Kind };

export function inputsOf(plan: Plan): readonly Plan[] {
  if ("input" in plan) return [plan.input];
  return "inputs" in plan ? plan.inputs : "left" in plan ? [plan.left, plan.right] : [];
}

export function scan(source: Source): Plan {
  // Spark trusts no file to be free of nulls, whatever it or its schema says.
  const columns = source.stretches ? source.columns.map(allNullable) : source.columns;
  return { kind: "scan", source: handleOf(source), columns };
}

export function sourceOf({ source }: PlanOf<"scan">): Source {
  return targetOf(source);
}

export function select(input: Plan, items: readonly Expr[]): Plan {
  return { kind: "select", input, items };
}

export function rollupSets(keys: number): number[][] {
  return Array.from({ length: keys + 1 }, (_, dropped) => [...Array(keys - dropped).keys()]);
}

export function cubeSets(keys: number): number[][] {
  requireThat(keys <= 12, "The number of columns in a cube", "at most 12", keys);
  return Array.from({ length: 2 ** keys }, (_, dropped) =>
    [...Array(keys).keys()].filter((key) => !(dropped & (1 << (keys - 1 - key)))),
  );
}

export function rangePlan(first: number, end?: number, step = 1): Plan {
  for (const value of [first, end ?? 0, step]) {
    requireThat(Number.isSafeInteger(value), "Each argument of range", "a whole number", value);
  }
  requireThat(step !== 0, "The step of range", "above or below 0", step);
  return { kind: "range", start: end === undefined ? 0 : first, end: end ?? first, step };
}

/** What a SELECT with no FROM reads. */
export const ONE_ROW: Plan = { kind: "qualify", input: { kind: "select", input: rangePlan(1), items: [] } };
