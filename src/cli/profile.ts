import { openNodeSession } from "../api/node-session.ts";
import { countOf } from "../core/errors.ts";
import type { Output } from "../core/output.ts";
import type { ReadOptions } from "../frame/io/scan-files.ts";
import { spark } from "../frame/spark-session.ts";
import { profile, type ColumnProfile, type Profile } from "../profile/profile.ts";
import { printable, Terminal } from "./terminal.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface ProfileOptions extends WorkspaceOptions {
  json?: boolean;
  sheet?: string;
  /** Options of the reader, by name. */
  option?: Record<string, string>;
}

const WIDEST_CELL = 24;

/** Prints what the Data screen shows of a file's columns. */
export async function profileFile(file: string, options: ProfileOptions): Promise<void> {
  const terminal = new Terminal();
  const notices: string[] = [];
  const emit = (output: Output): void => {
    if (output.kind === "notice") notices.push(output.text);
    if (output.kind === "notice" || output.kind === "progress") terminal.print(output);
  };
  const workspace = await workspaceFolder(options);
  const session = openNodeSession({ workspace, workers: options.workers, emit });
  try {
    const found = await profile(
      await spark.read.load(file, { sheet: options.sheet, ...options.option } as ReadOptions),
    );
    const text = options.json
      ? JSON.stringify({ ...found, notices: [...notices, ...found.notices] }, undefined, 2)
      : profileText(found);
    process.stdout.write(`${text}\n`);
  } finally {
    await session.close();
  }
}

function profileText({ rows, columns, notices }: Profile): string {
  const lines = [
    ["column", "type", "nulls", "distinct", "min", "max", "mean", "outliers"],
    ...columns.map(figuresOf),
  ];
  const widths = lines[0].map((_, at) => lines.reduce((width, line) => Math.max(width, line[at].length), 0));
  const table = lines.map((line) =>
    line
      .map((cell, at) => (at < 2 ? cell.padEnd(widths[at]) : cell.padStart(widths[at])))
      .join("  ")
      .trimEnd(),
  );
  const parts = [
    [`${countOf(rows, "row")}, ${countOf(columns.length, "column")}`],
    table,
    notices.map(printable),
  ];
  return parts.flatMap((part) => (part.length > 0 ? part.join("\n") : [])).join("\n\n");
}

const counted = (count: number) => count.toLocaleString("en-US");

function figuresOf({
  name,
  type,
  nulls,
  distinct,
  estimated,
  min,
  max,
  mean,
  outliers,
  unreadable,
}: ColumnProfile): string[] {
  if (unreadable) return [printable(name), "(unreadable)", ...Array<string>(6).fill("")];
  return [
    printable(name),
    shortened(type),
    counted(nulls),
    (estimated ? "~" : "") + counted(distinct),
    ...[min, max, mean === null ? null : Number(mean.toPrecision(6))].map((value) =>
      shortened(String(value ?? "")),
    ),
    outliers ? counted(outliers.below + outliers.above) : "",
  ];
}

function shortened(text: string): string {
  return printable(text.length > WIDEST_CELL ? `${text.slice(0, WIDEST_CELL - 1)}…` : text);
}
