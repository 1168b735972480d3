import {
  isWorthKeeping,
  type Output,
  type TableColumn,
  type TableOutput,
  type TextOutput,
} from "../core/output.ts";

export type TableRow = (string | null)[];

/** A table as a notebook keeps it: its first rows. */
export interface TablePreview {
  kind: "table";
  columns: TableColumn[];
  rowCount: number;
  rows: TableRow[];
  /** Names the whole result in the runtime that made it. It is never stored. */
  tableId?: string;
}

export interface ErrorOutput {
  kind: "error";
  name: string;
  message: string;
  /** The line of the cell, from 1. */
  line?: number;
  /** The user's lines that led to it, outermost first. */
  traceback?: string;
}

/** Another tool's output, written back as it was read. */
export interface ForeignOutput {
  kind: "foreign";
  original: Record<string, unknown>;
}

/** Python's `clear_output`. It has no text, so a terminal passes over it. With `next`, it waits for the next output. */
export type Clearing = TextOutput & { clears: "now" | "next" };

export const isClearing = (output: CellOutput): output is Clearing => "clears" in output;

/** Plain data, so it can cross threads and be stored. */
export type CellOutput = Exclude<Output, TableOutput> | Clearing | TablePreview | ErrorOutput | ForeignOutput;

export const PREVIEW_ROWS = 50;
/** A loop of fits shows only its latest loss curves. */
const MOST_ALIKE = 3;

/** What a stream printed, which may end in the middle of a line. */
export function printed(stream: "stdout" | "stderr", text: string): TextOutput {
  return {
    kind: "text",
    ...(text.endsWith("\n") ? { text: text.slice(0, -1) } : { text, open: true }),
    ...(stream === "stderr" && { stream }),
  };
}

/** Adds an output to a cell's: lines of text run together, and progress replaces its earlier state. */
export function appendOutput(outputs: readonly CellOutput[], output: CellOutput): CellOutput[] {
  if (isClearing(output)) return [];
  const last = outputs.at(-1);
  if (output.kind === "text" && last?.kind === "text" && last.stream === output.stream) {
    return outputs.with(-1, { ...output, text: last.text + (last.open ? "" : "\n") + output.text });
  }
  if (output.kind !== "progress") return [...outputs, output];

  const earlier = outputs.findIndex((other) => other.kind === "progress" && other.id === output.id);
  if (output.state !== "running" && !isWorthKeeping(output)) return outputs.filter((_, at) => at !== earlier);
  if (earlier >= 0) return outputs.with(earlier, output);
  const latest = outputs.slice(-MOST_ALIKE);
  const isFull =
    latest.length === MOST_ALIKE &&
    latest.every((other) => other.kind === "progress" && other.label === output.label);
  return [...(isFull ? outputs.toSpliced(-MOST_ALIKE, 1) : outputs), output];
}

/** Marks running progress as stopped, for when its runtime was killed. */
export function stopProgress(outputs: readonly CellOutput[]): CellOutput[] {
  return outputs.flatMap((output): CellOutput[] => {
    if (output.kind !== "progress" || output.state !== "running") return [output];
    return isWorthKeeping(output) ? [{ ...output, state: "stopped" }] : [];
  });
}
