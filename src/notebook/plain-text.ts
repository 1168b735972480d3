import { countOf } from "../core/errors.ts";
import { ranked, type ProgressOutput } from "../core/output.ts";
import type { CellOutput, ForeignOutput, TablePreview, TableRow } from "./outputs.ts";

const PRINTED_ROWS = 20;

/** An output as a terminal, or a viewer that knows nothing of Kindling, shows it. */
export function plainText(output: CellOutput): string {
  switch (output.kind) {
    case "text":
    case "notice":
    case "markdown":
      return output.text;
    case "image":
      return `[Picture] ${output.description}`;
    case "table":
      return tableText(output);
    case "chart":
      return [`[Chart] ${output.description}`, output.note].filter(Boolean).join(" ");
    case "progress":
      return [output.label, output.detail].filter(Boolean).join(": ") + searchText(output);
    case "verdict":
      return `${output.passed ? "Correct" : "Not yet"}: ${output.text}`;
    case "error":
      return output.name === "KindlingError" ? output.message : `${output.name}: ${output.message}`;
    case "foreign":
      return foreignText(output);
  }
}

/** Printed text as a terminal leaves it: without colour codes, and with a line that `\r` restarts written over. */
export function settledText(text: string): string {
  // oxlint-disable-next-line no-control-regex -- that is how the codes start
  return text.replace(/\u001B\[[\d;]*[A-Za-z]|(?<=^|\n)[^\n]*\r(?=[^\r\n])/g, "");
}

/** Draws a table the way Spark's `show()` does. */
export function boxedTable(names: string[], rows: TableRow[]): string {
  const lines = [names, ...rows].map((row) => row.map((value) => value?.replaceAll("\n", "\\n") ?? "NULL"));
  const widths = names.map((_, at) => lines.reduce((most, line) => Math.max(most, line[at].length), 3));
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+`;
  const [head, ...body] = lines.map((line) => `|${line.map((v, at) => v.padStart(widths[at])).join("|")}|`);
  return [rule, head, rule, ...body, rule].join("\n");
}

/** Says that a table shows only some of its rows. Empty when it shows all. */
export function shownRowsNote(shown: number, rowCount: number): string {
  return shown < rowCount ? `The first ${shown} of ${countOf(rowCount, "row")}` : "";
}

function searchText({ search }: ProgressOutput): string {
  if (!search?.finished.length) return "";
  const rows = ranked(search).map(({ values, score }) => [...values, score?.toPrecision(6) ?? null]);
  const rest =
    rows.length > PRINTED_ROWS ? `\nthe best ${PRINTED_ROWS} of ${countOf(rows.length, "setting")}` : "";
  return `\n${boxedTable([...search.parameters, search.metric], rows.slice(0, PRINTED_ROWS))}${rest}`;
}

function tableText({ columns, rows, rowCount }: TablePreview): string {
  const shown = rows.slice(0, PRINTED_ROWS);
  const names = columns.map((column) => column.name);
  const note = shownRowsNote(shown.length, rowCount).toLowerCase();
  return boxedTable(names, shown) + (note && `\n${note}`);
}

/** Jupyter stores text as one string or as a list of lines. */
export function joinLines(text: unknown): string {
  if (Array.isArray(text)) return text.filter((line) => typeof line === "string").join("");
  return typeof text === "string" ? text : "";
}

/** One representation of another tool's output, or `""` when it has none of that type. */
export function foreignData({ original }: ForeignOutput, mimeType: string): string {
  return joinLines((original.data as Record<string, unknown> | undefined)?.[mimeType]);
}

function foreignText(output: ForeignOutput): string {
  const { output_type, ename, evalue, text } = output.original;
  if (output_type === "error") return `${joinLines(ename)}: ${joinLines(evalue)}`;
  return (joinLines(text) || foreignData(output, "text/plain")).trimEnd();
}
