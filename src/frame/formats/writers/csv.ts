import { countOf } from "../../../core/errors.ts";
import { csvParts } from "../../../data/write-parts.ts";
import { toTextSql } from "../../expr/to-text.ts";
import type { Run } from "../../run.ts";
import { selectAll, type OutputColumn, type OutputTable } from "../output-table.ts";
import { textRows } from "./text-rows.ts";

function csvValue({ id, type }: OutputColumn): string {
  if (type.kind !== "timestamp") return toTextSql(id, type, "plain");
  return `regexp_replace(strftime(${id}, '%Y-%m-%dT%H:%M:%S.%fZ'), '000Z$', 'Z')`;
}

/** As Spark writes it, for programs. */
export function writeCsv(
  table: OutputTable,
  run: Run,
  { header, sep = "," }: { header?: boolean; sep?: string },
) {
  return csvParts(selectAll(table, csvValue), String(header) === "true", sep, run);
}

/** What a spreadsheet would compute. A signed number or a lone sign is only shown. */
const FORMULA = /^\s*(=|@|[+-](?![\d.,\s]*$))/;

/** For a spreadsheet, in which no text may become a formula. */
export async function downloadCsv(
  table: OutputTable,
  run: Run,
  rows: number,
  notice: (text: string) => void,
) {
  const { columns } = table;
  let marked = 0;
  const cell = (text: string | null, isText: boolean): string => {
    // An empty line would be skipped by most readers.
    if (text === null) return columns.length === 1 ? '""' : "";
    const isFormula = isText && FORMULA.test(text);
    if (isFormula) marked++;
    const safe = isFormula ? `'${text}` : text;
    return /^$|[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const isText = columns.map(({ type }) => type.kind === "string");
  // The byte order mark tells Excel that this is UTF-8.
  const parts = [new Blob([`\ufeff${columns.map(({ name }) => cell(name, true)).join(",")}\n`])];
  for await (const batch of textRows(table, run, rows))
    parts.push(
      new Blob([batch.map((row) => `${row.map((text, at) => cell(text, isText[at])).join(",")}\n`).join("")]),
    );
  if (marked > 0) {
    notice(
      `A spreadsheet would take ${countOf(marked, "cell")} for a formula, so the CSV has an apostrophe before each. The other formats keep such text as it is.`,
    );
  }
  return new Blob(parts);
}
