import { countOf } from "../../core/errors.ts";

const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6]/g;
const ESCAPES: Record<string, string> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\f": "\\f",
  "\b": "\\b",
  "\v": "\\v",
};

/** East Asian characters take two places in a terminal. */
function widthOf(text: string): number {
  return text.length + (text.match(WIDE)?.length ?? 0);
}

function cellText(value: string | null, truncate: number): string {
  const text = (value ?? "NULL").replace(/[\n\r\t\f\v\b]/g, (character) => ESCAPES[character]);
  if (truncate <= 0 || text.length <= truncate) return text;
  return truncate < 4 ? text.slice(0, truncate) : `${text.slice(0, truncate - 3)}...`;
}

function footer(rows: number, count: number): string[] {
  return rows > count ? [`only showing top ${countOf(count, "row").replaceAll(",", "")}`] : [];
}

/** Spark's table of text. A row past `count` is not printed, but adds the footer. */
export function showText(
  names: readonly string[],
  rows: readonly (string | null)[][],
  count: number,
  truncate: number,
): string {
  const header = names.map((name) => cellText(name, 0));
  const body = rows.slice(0, count).map((row) => row.map((value) => cellText(value, truncate)));
  const widths = header.map((name, at) =>
    body.reduce((width, row) => Math.max(width, widthOf(row[at])), Math.max(3, widthOf(name))),
  );
  const pad = (text: string, at: number) => {
    const blanks = " ".repeat(widths[at] - widthOf(text));
    return truncate > 0 ? blanks + text : text + blanks;
  };
  const line = (cells: string[]) => `|${cells.map(pad).join("|")}|`;
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+`;
  return [rule, line(header), rule, ...body.map(line), rule, ...footer(rows.length, count)].join("\n");
}

/** The same with a line for each cell. */
export const showVerticalText: typeof showText = (names, rows, count, truncate) => {
  if (rows.length === 0) return "(0 rows)";
  const labels = names.map((name) => cellText(name, 0));
  const records = rows.slice(0, count).map((row) => row.map((value) => cellText(value, truncate)));
  const [left, right] = [labels, records.flat()].map((texts) =>
    texts.reduce((most, text) => Math.max(most, widthOf(text)), 3),
  );
  const padded = (text: string, width: number) => text + " ".repeat(width - widthOf(text));
  const lines = records.flatMap((cells, at) => [
    `-RECORD ${at}`.padEnd(left + right + 5, "-"),
    ...cells.map((cell, column) => ` ${padded(labels[column], left)} | ${padded(cell, right)} `),
  ]);
  return [...lines, ...footer(rows.length, count)].join("\n");
};
