import { countOf } from "../../../core/errors.ts";
import type { Question } from "../../reading.ts";
import type { CellFile } from "../cell-file.ts";
import type { FigureRow } from "./figure-rows.ts";

const MAX_NAMED = 4;

function named({ line, label }: FigureRow, unit: string): string {
  return label.trim() ? `${unit} ${line} ("${label.trim()}")` : `${unit} ${line}`;
}

export function totalsNotice(
  { path, unit }: CellFile,
  totals: readonly FigureRow[],
  lastLine?: number,
): string {
  const some = totals.slice(0, MAX_NAMED).map((row) => named(row, unit));
  const more = totals.length > MAX_NAMED ? ` and ${totals.length - MAX_NAMED} more` : "";
  if (totals.length > 1) {
    return (
      `Left out ${countOf(totals.length, "row")} of "${path}" that are totals of other rows: ${some.join(", ")}${more}. ` +
      `To keep them, set the "keepTotals" option to true.`
    );
  }
  const which = totals[0].line === lastLine ? "the last row" : "a row";
  return `Left out ${which} of "${path}", ${some[0]}, which is a total of other rows. To keep it, set the "keepTotals" option to true.`;
}

export function totalQuestion({ path, unit }: CellFile, row: FigureRow): Required<Question> {
  return {
    text: `Is ${named(row, unit)} a total of the other rows?`,
    notice: `In "${path}", ${named(row, unit)} may be a total of the other rows. It was kept. To leave it out, set the "keepTotals" option to false.`,
    answers: [
      { label: "No, keep it", choices: { keepTotals: true } },
      { label: "Yes, leave it out", choices: { keepTotals: false } },
    ],
  };
}
