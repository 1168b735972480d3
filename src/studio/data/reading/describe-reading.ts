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

/** The label of each reader's option on this screen. */
export const SETTINGS = {
  format: "Format",
  encoding: "Encoding",
  sep: "Separator",
  quote: "Quotes",
  header: "First row",
  skipRows: "Rows to skip above",
  skipFooter: "Rows to skip below",
  keepTotals: "Totals",
  inferSchema: "Types",
  decimal: "Decimal mark",
  nullValue: "Marks for missing",
  dayFirst: "Order in dates",
  dateFormat: "Date pattern",
  timestampFormat: "Time pattern",
  sheet: "Sheet",
  member: "File",
};
const VALUES: Record<string, string> = {
  'quote ""': "None",
  "header true": "Names",
  "header false": "Data",
  "keepTotals true": "Keep",
  "keepTotals false": "Leave out",
  "inferSchema false": "All text",
  "dayFirst true": "Day first",
  "dayFirst false": "Month first",
};

/** Replaces the names of options in a reader's message with the labels of the settings under "Change". */
export function inScreenWords(message: string): string {
  return message.replace(
    /(?:the|a) "(\w+)"(?: option)?(?: to (true|false|""))?/g,
    (found, name: string, value?: string) => {
      if (!Object.hasOwn(SETTINGS, name) || !/option|Format"$/.test(found)) return found;
      const to = value === undefined ? "" : ` to "${VALUES[`${name} ${value}`] ?? value}"`;
      return `"${SETTINGS[name as keyof typeof SETTINGS]}"${to}`;
    },
  );
}
