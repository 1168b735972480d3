// A plan as the page draws it. It is plain data.

/** Rows that a cluster would send between its machines. */
export interface Move {
  /** A shuffle goes by the keys' `hash` or `range`, `evenly`, or into a `single` partition. */
  kind: "hash" | "range" | "evenly" | "single" | "broadcast";
  keys: string[];
  why: string;
}

export interface DiagramInput {
  /** Its place among the steps. */
  step: number;
  /** What happens to its rows on the way in, in order. */
  moves: Move[];
  role?: "left" | "right" | "subquery";
}

export type StepKind =
  "source" | "columns" | "filter" | "group" | "join" | "union" | "sort" | "window" | "layout" | "model";

export interface DiagramStep {
  kind: StepKind;
  title: string;
  detail: string;
  /** The views and tables that its rows go by. */
  names: string[];
  columns: string[];
  inputs: DiagramInput[];
  isCached: boolean;
  /** Why a cluster moves nothing here, where one would expect it to. */
  note?: string;
}

/** A step's rows: a number, why there is none, or null until they are counted. */
export type RowCount = number | { problem: string } | null;

export interface Diagram {
  /** Each comes after its inputs, and the result is last. */
  steps: DiagramStep[];
  counts: RowCount[];
}
