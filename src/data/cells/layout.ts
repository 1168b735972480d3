import type { CellBlock } from "./cell-block.ts";
import { isMissingMark } from "./missing-marks.ts";
import { parseNumber } from "./numbers.ts";
import { parseTime, scanIsoTime } from "./times.ts";

export const SAMPLE_ROWS = 200;
export const MAX_NOTE_ROWS = 50;

/** A row that is not blank, with its cells trimmed. */
export interface SampleRow {
  cells: string[];
  line: number;
  /** Its number of cells, counting empty ones at its end. */
  width: number;
  /** How many cells hold something. */
  fill: number;
}

export function sampleRow(block: CellBlock, row: number): SampleRow {
  const cells = block.texts(row).map((text) => text.trim());
  return { cells, line: block.lines[row], width: block.widths[row], fill: cells.filter(Boolean).length };
}

/** A number, a date or a time of day. */
export function isValue(cell = ""): boolean {
  if (cell.length > 60 || !/\d/.test(cell)) return false;
  return (
    /^(\d[\d:]*|-?(0|[1-9]\d*)\.\d+)$/.test(cell) ||
    scanIsoTime(cell, 0, cell.length) !== undefined ||
    Boolean(parseNumber(cell, ".") ?? parseNumber(cell, ",") ?? parseTime(cell))
  );
}

export function isNumber(cell: string): boolean {
  return Boolean(parseNumber(cell, ".") ?? parseNumber(cell, ","));
}

const isWord = (cell = "") => cell !== "" && !isValue(cell) && !isMissingMark(cell);

export function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].toSorted(([a, first], [b, second]) => second - first || b - a)[0]?.[0] ?? 0;
}

function holdsValues(rows: readonly SampleRow[], place: number): boolean {
  const cells = rows.map((row) => row.cells[place]).filter((cell) => cell && !isMissingMark(cell));
  return cells.filter(isValue).length > cells.length / 2;
}

/** Whether a word stands above a column of numbers or dates. */
export function namesValues([first, ...rest]: readonly SampleRow[]): boolean {
  return first.cells.some((cell, place) => isWord(cell) && holdsValues(rest, place));
}

/** Words, or words and years, or the 0, 1, 2 that pandas writes where there are no names. */
function looksLikeNames([{ cells }, ...rest]: readonly SampleRow[]): boolean {
  const values = cells.filter(isValue).map(Number);
  if (values.length === 0) return true;
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const areYears = (numbers: number[]) =>
    numbers.every((year) => Number.isInteger(year) && year >= 1800 && year <= 2100);
  const isRun = steps.length > 0 && (steps.every((step) => step > 0) || steps.every((step) => step < 0));
  if (isRun && areYears(values)) return !rest[0] || !areYears(rest[0].cells.filter(isValue).map(Number));
  const hasFractions = rest.some((row) => row.cells.some((cell) => /\d\.\d/.test(cell)));
  return hasFractions && values.length > 2 && cells.filter(Boolean).every((cell, at) => cell === String(at));
}

/** Whether most of the first row's words come again in their own columns, as labels do and names do not. */
function recursBelow([{ cells }, ...rest]: readonly SampleRow[]): boolean {
  const others = rest.filter((row) => String(row.cells) !== String(cells));
  const recurs = (cell: string, place: number) =>
    isWord(cell) && others.some((row) => row.cells[place] === cell);
  return cells.length > 1 && cells.filter(recurs).length > cells.length / 2;
}

export function looksLikeHeader(rows: readonly SampleRow[]): boolean {
  return (looksLikeNames(rows) && !recursBelow(rows)) || namesValues(rows);
}

const UNIT =
  /^([([].{1,20}[)\]]|\p{Sc}|%|°[CF]?|EUR|USD|GBP|CHF|JPY|[kmcµ]?[gmlsWV][23²³]?(\/[a-z]{1,3}[23²³]?)?|kWh|[hk]?Pa|bar|ppm|Hz|min|h|(day|year|unit)s|pcs)$/u;

/** A row of dashes, as drawn under a header or around a total. */
export function isRule({ cells }: SampleRow): boolean {
  return /^[-–—=_]{2,}$/.test(cells.join(""));
}

/** Whether the first row gives the units of the columns below it, and nothing else. */
export function startsWithUnits([first, ...rest]: readonly SampleRow[]): boolean {
  if (first && rest.length > 0 && first.fill > 1 && isRule(first)) return true;
  if (!first || first.cells.some(isValue)) return false;
  const units = [...first.cells.keys()].filter((place) => isWord(first.cells[place]));
  const isUnit = (place: number) => UNIT.test(first.cells[place]) && holdsValues(rest, place);
  return units.length > 0 && units.every(isUnit);
}

/** How many of the rows are titles and notes above the table. */
export function countTitles(rows: readonly SampleRow[]): number {
  const width = commonest(rows.map((row) => row.width));
  const fill = commonest(rows.map((row) => row.fill));
  const isRemark = ({ cells: [text = ""], width: own }: SampleRow) =>
    text.startsWith("```") ||
    (own < width && (text.startsWith("#") || (own === 1 && width > 2 && !isValue(text))));
  const remarks = Math.max(
    0,
    rows.findIndex((row) => !isRemark(row)),
  );

  // The names are the last row near the top that is fuller than every row above it.
  let [titles, fullest] = [remarks, rows[remarks].fill];
  if (
    rows[remarks].cells[0] === "" &&
    fullest === width - 1 &&
    looksLikeHeader(rows.slice(remarks)) &&
    fullest > 1
  )
    return titles;
  for (let at = remarks + 1; at < Math.min(rows.length - 1, MAX_NOTE_ROWS); at++) {
    const row = rows[at];
    if (row.fill <= fullest) continue;
    const table = rows.slice(at);
    const isFull = row.fill >= 0.8 * fill;
    const standsApart = fullest <= 1 || row.line > rows[at - 1].line + 1;
    if (
      isFull &&
      (looksLikeNames(table) ? standsApart || namesValues(table) : standsApart && namesValues(table))
    )
      titles = at;
    fullest = row.fill;
  }
  return titles;
}

/** How many of the last rows are notes below the table. `body` is the table's first rows. */
export function countFooter(
  last: readonly SampleRow[],
  body: readonly SampleRow[],
  hasTitles: boolean,
): number {
  const width = Math.max(commonest(body.map((row) => row.width)), 1);
  let start = last.length;
  const mayBeNote = (row: SampleRow) => row.fill <= Math.max(1, width / 2) && !row.cells.some(isValue);
  while (start > 0 && mayBeNote(last[start - 1])) start--;

  const showsNotes = (at: number): boolean => {
    const [row, above] = [last[at], body.filter(({ line }) => line < last[at].line)];
    if (row.cells[0]?.startsWith("```")) return true;
    if (width === 1 || above.length === 0) return false;
    const isEmptier = above.every(({ fill }) => fill > row.fill);
    const isApart = at > 0 && row.line > last[at - 1].line + 1;
    const breaksColumn = (other: SampleRow) =>
      other.cells.some(
        (cell, place) => isWord(cell) && (place === 0 || hasTitles) && holdsValues(above, place),
      );
    return (
      isEmptier &&
      (isApart || (row.width === 1 && /\s/.test(row.cells[0])) || last.slice(at).some(breaksColumn))
    );
  };
  while (start < last.length && !showsNotes(start)) start++;
  return last.length - start;
}
