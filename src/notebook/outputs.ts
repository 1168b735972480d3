import { isWorthKeeping, type Output, type TableColumn, type TableOutput } from "../core/output.ts";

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
}

/** Another tool's output, written back as it was read. */
export interface ForeignOutput {
  kind: "foreign";
  original: Record<string, unknown>;
}

/** Plain data, so it can cross threads and be stored. */
export type CellOutput = Exclude<Output, TableOutput> | TablePreview | ErrorOutput | ForeignOutput;

export const PREVIEW_ROWS = 50;
/** A loop of fits shows only its latest loss curves. */
const MOST_ALIKE = 3;

/** Adds an output to a cell's: lines of text run together, and progress replaces its earlier state. */
export function appendOutput(outputs: readonly CellOutput[], output: CellOutput): CellOutput[] {
  const last = outputs.at(-1);
  if (output.kind === "text" && last?.kind === "text") {
    return outputs.with(-1, { kind: "text", text: `${last.text}\n${output.text}` });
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
