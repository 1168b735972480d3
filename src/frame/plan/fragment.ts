// What the compiler gives: SQL, with a fragment in each place where something that is not SQL must happen first.
import { ROW_ID, type ScanRequest, type Source } from "../../data/source.ts";
import type { Handle } from "../handle.ts";
import type { BatchFunction, Plan } from "./plan.ts";

/** Pieces of SQL in order. The executor runs each fragment, and prints in its place the SQL that reads the result. */
export type Query = string | Fragment | readonly Query[];

export type Fragment =
  | { kind: "scan"; source: Handle<Source>; request: ScanRequest; streaming?: Streaming }
  /** The arguments of `range()`. */
  | { kind: "range"; rows: number; streaming: Streaming }
  /** The table of a cached plan, which is compiled and filled on first use. */
  | { kind: "cache"; plan: Plan }
  /** A filter's or sample's rows. Those of a streamed scan are stored, and serve later actions too. */
  | { kind: "materialize"; input: Query; plan: Plan; demand: Demand }
  /** Selects `whole` from the input. If that is streamed, selects `partial` from each part, and `merged` from the results. */
  | { kind: "aggregate"; input: Query; whole: Selection; partial: Selection; merged: Selection }
  | Batches
  | Stage
  /** The small side of a join, which every engine needs whole while the other side is streamed. */
  | { kind: "broadcast"; input: Query }
  /** The input with a column for each draw. The draws share their table, and one with a `reach` comes alone. */
  | { kind: "draws"; input: Query; draws: readonly Draw[] }
  /** The numbers of a plan's rows, each with its `PLACE` in `sorted`. If `unsorted` has too many, they keep their order. */
  | { kind: "splitOrder"; plan: Plan; table: SmallTable; sorted: Query; unsorted?: Query }
  /** The input as it is. It is where the failing rows are counted if one of the guards trips. */
  | { kind: "guarded"; input: Query; guards: Handle<readonly Guard[]> };

export type FragmentOf<Kind extends Fragment["kind"]> = Fragment & { kind: Kind };

/** A FROM clause with the input's `passed` columns under the name `input`, and a function's results as `a0`, `a1`, …. */
export interface Batches {
  kind: "batches";
  /** Has the columns `args` and `passed`, in that order. */
  input: Query;
  args: readonly string[];
  passed: readonly string[];
  work: Handle<BatchFunction>;
  /** Whether the passed columns survive a trip through Arrow, so that the arguments need not be stored. */
  isPipelined: boolean;
  /** The passed columns from the input's cache, for `computeCached`. */
  cached?: Query;
}

/** The name of a table with the input's rows. One stage may stand in many places, so a walk over a query must not enter it twice. */
export interface Stage {
  kind: "stage";
  input: Query;
  /** Whether it is filled anew for each part of a streamed scan. If not, it is filled once in a run. */
  isStreamed: boolean;
  /** In how many places it stands, and the stages that stand in its input. */
  readers: number;
  reads: Stage[];
}

/** Up to this many rows get the random numbers of Spark's `local[1]`. */
export const MOST_SMALL_ROWS = 200_000;

export const PLACE = "sorted_place";

/** Rows that come from small tables only. */
export interface SmallTable {
  /** Unknown after a step that may add rows. They are then counted, and may turn out to be too many. */
  mostRows?: number;
  /** Set where Spark knows beforehand that there is one partition. A union of such tables has one too. */
  isSingle?: boolean;
  /** After a union, the hidden column that says in which of Spark's partitions a row is. */
  partitions?: { id: string; count: number };
}

/** A column of Spark's random numbers, which the rows take in turn. */
export interface Draw {
  id: string;
  /** A number is the mean of Poisson counts, and `letters` the length of random texts. */
  sequence: "rand" | "randn" | number | { letters: number };
  seed: bigint;
  table: SmallTable;
  /** SQL that is true in the rows that take a number, if not all do. */
  reach?: string;
  /** SQL for the value if the rows turn out to be too many. */
  hashed: string;
}

/** The columns that a draw's input must have. */
export const drawnFrom = ({ partitions }: SmallTable): string[] => [
  ROW_ID,
  ...(partitions ? [partitions.id] : []),
];

export function withDraws(input: Query, draws: readonly Draw[]): Query {
  return draws.length > 0 ? { kind: "draws", input, draws } : input;
}

/** What goes before and after `FROM (…)`. */
export type Selection = readonly [list: string, clauses: string];

/** What the step above needs from a relation. */
export interface Demand {
  /** Field ids, and `ROW_ID` where the rows' numbers matter. */
  columns: ReadonlySet<string>;
  /** A hint that only this many rows will be read. */
  firstRows?: number;
  /** Hints that rows outside these limits will be dropped. */
  limits?: readonly { id: string; lowest: number; highest: number }[];
  streaming?: Streaming;
  /** A hint that the rows may come in any order, and that `ROW_ID` need only sort as it would: it may be any larger whole number. */
  anyOrder?: boolean;
}

/**
 * Lets a scan that is too large for memory be read a part at a time. Only steps that treat each row on its own pass
 * it down, so the query gives the same rows over the parts as over the whole.
 */
export interface Streaming {
  /** What the steps after the scan store for each of its rows. */
  bytesAddedPerRow: number;
}

export const STREAMING: Streaming = { bytesAddedPerRow: 0 };

/** A condition that no row may meet. If one does, the rows are counted so that the error can say how many. */
export interface Guard {
  id: number;
  failsWhen: string;
  /** SQL for a value worth showing from a failing row. */
  example?: string;
  explain(rows: number, example: string | null): string;
}

export const GUARD_MARK = "kindling guard ";

/** All that the compiler knows of a session. */
export interface CachedPlans {
  has(plan: Plan): boolean;
}

/** A template tag for a query with other queries in it. */
export function SQL(texts: TemplateStringsArray, ...inner: Query[]): Query {
  return texts.map((text, at) => [text, inner[at] ?? ""]);
}

/** SQL needs one column even when only the number of rows matters. */
export function selectList(columns: Iterable<string>): string {
  return [...columns].join(", ") || "1 AS unit";
}

export function selectFrom(columns: Iterable<string>, from: Query): Query {
  return SQL`SELECT ${selectList(columns)} FROM (${from})`;
}
