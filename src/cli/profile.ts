import { countOf } from "../core/errors.ts";
import { spark } from "../frame/spark-session.ts";
import type { CellOutput } from "../notebook/outputs.ts";
import { profile, type ColumnProfile, type Profile } from "../profile/profile.ts";
import { type FileCommandOptions, withSession } from "./file-command.ts";
import { printable, Terminal } from "./terminal.ts";

export interface ProfileOptions extends FileCommandOptions {
  json?: boolean;
}

const WIDEST_CELL = 24;

/** Prints what the Data screen shows of a file's columns. */
export async function profileFile(file: string, options: ProfileOptions): Promise<void> {
  const terminal = new Terminal();
  const notices: string[] = [];
  const print = (output: CellOutput): void => {
    if (output.kind === "notice") notices.push(output.text);
    terminal.print(output);
  };
  await withSession(options, print, async (reading) => {
    const found = await profile(await spark.read.load(file, reading));
    const text = options.json
      ? JSON.stringify({ ...found, notices: [...notices, ...found.notices] }, undefined, 2)
      : profileText(found);
    process.stdout.write(`${text}\n`);
  });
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

function figuresOf(column: ColumnProfile): string[] {
  const { name, type, nulls, distinct, estimated, min, max, mean, outliers, unreadable } = column;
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
