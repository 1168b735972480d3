import type { Cell, CellCode, LastRun } from "./document.ts";
import type { ErrorOutput } from "./outputs.ts";

/** The variables and views that a cell takes from other cells, and those that it sets. */
export interface Dependencies {
  reads: string[];
  writes: string[];
}

export type RunResult = Dependencies &
  ({ status: "ok" | "stopped" } | { status: "failed"; error: ErrorOutput });

/** `edited`: the cell itself changed since it ran. `inputs`: something that it read did. `files`: a file that it names did. */
export type Staleness = "edited" | "inputs" | "files";

/** Keeps Python's variables apart from TypeScript's of the same name. */
export function pythonKey(name: string): string {
  return `python:${name}`;
}

type Writers = Map<string, { id: string; order: number }>;

/** Two lanes of FNV-1a with different primes, over UTF-16 units. */
export function hashOf(text: string): string {
  let [low, high] = [0x811c9dc5, 0x811c9dc5];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ text.charCodeAt(at), 0x9e3779b1);
  }
  return [high, low].map((lane) => (lane >>> 0).toString(16).padStart(8, "0")).join("");
}

/** Tells one text of a cell from another, without storing the code twice. */
export function fingerprintOf({ language, resultName = "", source }: CellCode): string {
  return hashOf(JSON.stringify([language, resultName, source]));
}

/** What a cell keeps of its last run. Outputs that came without a record are taken for those of its present code. */
export function lastRunOf(cell: Cell): LastRun | undefined {
  if (cell.lastRun || (cell.outputs.length === 0 && cell.executionCount === null)) return cell.lastRun;
  return { code: fingerprintOf(cell), order: 0, reads: [], writes: [] };
}

/** What ran in one runtime. A notebook may also hold the records of runs before it, or in another tab. */
export class RunLog {
  private readonly runs = new Map<string, LastRun>();
  private order = 0;

  /** The record for a cell to keep. `cell` is the cell as it was when it started. */
  record(cells: readonly Cell[], cell: Cell, { reads, writes }: Dependencies, stopped = false): LastRun {
    const writers: Writers = new Map();
    for (const { id, lastRun } of cells) {
      if (id === cell.id) break;
      if (lastRun) noteWrites(writers, id, this.runs.get(id) ?? lastRun);
    }
    this.order = cells.reduce((most, { lastRun }) => Math.max(most, lastRun?.order ?? 0), this.order) + 1;
    const run: LastRun = {
      code: fingerprintOf(cell),
      order: this.order,
      reads: reads.map((name) => [name, writers.get(name)?.order ?? 0]),
      writes,
      ...(stopped && { stopped }),
    };
    this.runs.set(cell.id, run);
    return run;
  }

  /** Whether the run that the cell shows took place in this runtime. */
  made({ id, lastRun }: Cell): boolean {
    return lastRun !== undefined && this.runs.get(id)?.order === lastRun.order;
  }

  /** The variables that the recorded runs have set, in either language. Views have a colon in their key. */
  variables(): string[] {
    const names = [...this.runs.values()].flatMap((run) => run.writes);
    return [...new Set(names.map((key) => key.replace(pythonKey(""), "")))].filter(
      (name) => !/:|^_/.test(name),
    );
  }
}

/** Only cells above a cell count as its inputs, so nothing is stale after running a notebook from the top. */
export function staleCells(cells: readonly Cell[]): Map<string, Staleness> {
  const stale = new Map<string, Staleness>();
  const writers: Writers = new Map();
  const changed = ([name, order]: LastRun["reads"][number]) => {
    const writer = writers.get(name);
    return (writer?.order ?? 0) !== order || (writer !== undefined && stale.has(writer.id));
  };
  for (const cell of cells) {
    const { id, lastRun } = cell;
    if (!lastRun) continue;
    if (fingerprintOf(cell) !== lastRun.code) stale.set(id, "edited");
    else if (lastRun.filesChanged) stale.set(id, "files");
    else if (lastRun.reads.some(changed)) stale.set(id, "inputs");
    noteWrites(writers, id, lastRun);
  }
  return stale;
}

const STALE_WARNINGS = {
  edited: "Stale: the cell was edited after it ran, so this output is not from its present code.",
  files: "Stale: a file that this cell names has changed since it ran.",
  inputs: "Stale: what this cell read has changed since it ran.",
};
const STOPPED_WARNING = "Stopped: the cell did not run to its end, so its output may be incomplete.";

/** By cell, what a reader outside the studio must be told about its outputs. */
export function outputWarnings(cells: readonly Cell[]): Map<string, string> {
  const stale = staleCells(cells);
  const warnings = new Map<string, string>();
  for (const { id, lastRun, outputs } of cells) {
    const staleness = outputs.length > 0 && stale.get(id);
    const texts = [staleness && STALE_WARNINGS[staleness], lastRun?.stopped && STOPPED_WARNING];
    if (texts.some(Boolean)) warnings.set(id, texts.filter(Boolean).join(" "));
  }
  return warnings;
}

/** Of the cells that set a name, the one that ran last holds its value. */
function noteWrites(writers: Writers, id: string, run: LastRun): void {
  for (const name of run.writes) {
    if (run.order > (writers.get(name)?.order ?? 0)) writers.set(name, { id, order: run.order });
  }
}
