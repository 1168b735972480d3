import type { Move } from "./diagram.ts";
import type { Key } from "./steps.ts";

/** How a step's rows would lie across a cluster's partitions. It is unknown where the list is empty, and a join may give two. */
export type Spread = readonly Partitioning[];

export interface Partitioning {
  kind: "hash" | "range" | "single";
  /** The SQL of each key. A descending one ends in `DESC`. */
  keys: readonly string[];
}

/** What a cluster would do at one step. */
export interface Movement {
  /** For each of the step's inputs. */
  moves: Move[][];
  spread: Spread;
  note?: string;
}

export const SINGLE: Spread = [{ kind: "single", keys: [] }];

export const isSingle = (spread: Spread): boolean => spread.some(({ kind }) => kind === "single");

export const byHash = (keys: readonly Key[]): Spread =>
  keys.length > 0 ? [{ kind: "hash", keys: keys.map(({ sql }) => sql) }] : SINGLE;

export function shuffleBy(keys: readonly Key[], why: string): Move {
  return { kind: keys.length > 0 ? "hash" : "single", keys: keys.map(({ name }) => name), why };
}

/** Whether the rows that agree on `keys` already share a partition. */
export function isTogether(spread: Spread, keys: readonly Key[]): boolean {
  return spread.some((own) =>
    own.keys.every((key) => keys.some(({ sql }) => sql === key.replace(/ DESC$/, ""))),
  );
}

/** The same spread, after a step has given its columns new ids. */
export function renamed(spread: Spread, ids: ReadonlyMap<string, string>): Spread {
  const rename = (key: string) => {
    const sql = key.replace(/ DESC$/, "");
    return ids.has(sql) ? ids.get(sql) + key.slice(sql.length) : key;
  };
  return spread.map((own) => ({ ...own, keys: own.keys.map(rename) }));
}

const ALREADY = "No shuffle: the rows that belong together already share a partition.";

/** The shuffles of one input, each of which is made only if the rows do not lie as it needs. */
export class Flow {
  readonly moves: Move[] = [];
  note: string | undefined;

  constructor(public spread: Spread) {}

  gather(keys: readonly Key[], why: string): this {
    if (isTogether(this.spread, keys)) this.note = ALREADY;
    else this.move(shuffleBy(keys, why), byHash(keys));
    return this;
  }

  move(move: Move, spread: Spread): void {
    this.moves.push(move);
    this.spread = spread;
  }
}
