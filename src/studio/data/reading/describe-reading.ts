import { countOf } from "../../../core/errors.ts";
import type { Detected } from "../../../data/reading.ts";
import { formatNamed } from "../../../frame/formats/formats.ts";

export const SEPARATORS: Record<string, string> = {
  ",": "Comma",
  ";": "Semicolon",
  "\t": "Tab",
  "|": "Bar",
  " ": "Space",
  ":": "Colon",
};

/** The rows below the table that are not its totals. */
export function notesBelow({ skipFooter = 0, totalsBelow = 0 }: Detected): number {
  return Math.max(0, skipFooter - totalsBelow);
}

/** What was decided, in a line. */
export function describeReading(detected: Detected): string {
  const { format, packing, encoding, sep, header, skipRows, totals, decimal, dayFirst } = detected;
  const { missingMarks = [] } = detected;
  const notes = notesBelow(detected);
  const parts = [
    formatNamed(format)!.label + (packing ? ` in ${packing}` : ""),
    encoding,
    sep !== undefined && (SEPARATORS[sep] ? `${SEPARATORS[sep].toLowerCase()}s` : `split at "${sep}"`),
    header === false && "no header",
    skipRows && `${countOf(skipRows, "row")} skipped above`,
    notes > 0 && `${countOf(notes, "row")} skipped below`,
    totals && `${countOf(totals, "total")} left out`,
    decimal === "," && "decimal commas",
    dayFirst !== undefined && (dayFirst ? "day first" : "month first"),
    missingMarks.length > 0 && `${missingMarks.join(", ")} as missing`,
  ];
  return parts.filter(Boolean).join(" · ");
}
