// Sorts the cells of one column into entries, and converts those that are plain.
import { textOf } from "./cells";
import { addText, addToClass, copyText, entryCount, IS_QUOTED, unitsIn } from "./entries";
import { NUMBER_VALUE, scanNumber } from "./numbers";
import { scanTime, TIME_VALUE } from "./times";
import { HAS_BREAK, rows, SPACE, width } from "./tokenize";

/** What a column may be read as, besides text. */
export const POINT_NUMBERS: u32 = 1;
export const COMMA_NUMBERS: u32 = 2;
export const ISO_TIMES: u32 = 4;
export const YEAR_LAST_TIMES: u32 = 8;

/** An entry's flags for a class. */
export const IS_NUMBER: u32 = 2;
export const IS_TIME: u32 = 4;
const IS_TEXT: u32 = 8;

/** For each first byte, a bit for each length up to 31 at which a cell must be an exact text, as it may mean null. */
export const EXACT_TEXTS = memory.data(256 * 4, 4);

const SAMPLES: u32 = 32;
/** The readers take no longer text for a missing-value mark or a place's code, nor any that ends in a digit. */
const LONGEST_MARK: usize = 7;
const LONGEST_LABEL: u32 = 64;

// @inline
function mustBeExact(start: usize, end: usize): bool {
  return ((load<u32>(EXACT_TEXTS + 4 * usize(load<u8>(start))) >> min(u32(end - start), 31)) & 1) !== 0;
}

// @inline
function isDigit(at: usize): bool {
  return u32(load<u8>(at)) - 48 < 10;
}

/** Which of the `allowed` readings suits most of a sample, or 0 for text. It decides only how fast the column is read. */
export function chooseReading(column: usize, allowed: u32): u32 {
  let points = 0;
  let commas = 0;
  let times = 0;
  let words = 0;
  let marks = 0;
  for (let sample: u32 = 0; sample < SAMPLES; sample++) {
    const text = textOf(column + 4 * (width + 1) * ((sample * rows) / SAMPLES));
    let start = usize(text);
    const end = usize(text >> 32);
    while (start < end && load<u8>(start) === SPACE) start++;
    if (start === end) continue;
    if (allowed & POINT_NUMBERS && scanNumber(start, end, 46)) points++;
    else if (allowed & COMMA_NUMBERS && scanNumber(start, end, 44)) commas++;
    else if (allowed & ISO_TIMES && scanTime(start, end, (allowed & YEAR_LAST_TIMES) !== 0)) times++;
    else if (end - start > 4 || isDigit(start)) words++;
    else marks++;
  }
  const numbers = points + commas;
  if (words > max(numbers, times) || (marks > 0 && numbers + times === 0)) return 0;
  if (times > numbers) return allowed & (ISO_TIMES | YEAR_LAST_TIMES);
  return commas > 0 ? COMMA_NUMBERS : allowed & POINT_NUMBERS;
}

function addOddCell(row: u32, start: usize, end: usize, quoted: u32): void {
  addText(row, start, end, quoted);
}

/** A number with spaces around it, as in `1, 2, 3`. */
function scanPadded(start: usize, end: usize, mark: u32): u32 {
  let first = start;
  let last = end;
  while (first < last && load<u8>(first) === SPACE) first++;
  while (first < last && load<u8>(last - 1) === SPACE) last--;
  const padding = (u32(first > start) << 13) | (u32(last < end) << 14);
  if (padding === 0 || first === last || end - start > LONGEST_LABEL || mustBeExact(first, last)) return 0;
  const found = scanNumber(first, last, mark);
  return found === 0 ? 0 : found | padding;
}

/** The value of a cell that is no plain number is NaN. */
export function readNumbers(cell: usize, mark: u32, values: usize): void {
  const stride = 4 * (width + 1);
  for (let row: u32 = 0, count = rows; row < count; row++, cell += stride) {
    const text = textOf(cell);
    const start = usize(text);
    const end = usize(text >> 32);
    const quoted = load<u32>(cell, 4) >> 31;
    let found: u32 = 0;
    if (start < end && !mustBeExact(start, end)) {
      found = scanNumber(start, end, mark);
      if (found === 0) found = scanPadded(start, end, mark);
    }
    store<f64>(values + 8 * row, found === 0 ? NaN : load<f64>(NUMBER_VALUE));
    if (found === 0) addOddCell(row, start, end, quoted);
    else addToClass(row, found | (quoted << 12), start, end, IS_NUMBER | quoted);
  }
}

export function readTimes(cell: usize, takesYearLast: bool, values: usize): void {
  const stride = 4 * (width + 1);
  for (let row: u32 = 0, count = rows; row < count; row++, cell += stride) {
    const text = textOf(cell);
    const start = usize(text);
    const end = usize(text >> 32);
    const quoted = load<u32>(cell, 4) >> 31;
    const found = mustBeExact(start, end) ? 0 : scanTime(start, end, takesYearLast);
    store<i64>(values + 8 * row, found === 0 ? 0 : load<i64>(TIME_VALUE));
    if (found === 0) addOddCell(row, start, end, quoted);
    else addToClass(row, found | (quoted << 12), start, end, IS_TIME | quoted);
  }
}

/** Makes each distinct text an entry. False as soon as too few of them repeat. */
export function readDictionary(cell: usize): bool {
  const stride = 4 * (width + 1);
  for (let row: u32 = 0, count = rows; row < count; row++, cell += stride) {
    const text = textOf(cell);
    addText(row, usize(text), usize(text >> 32), load<u32>(cell, 4) >> 31);
    if ((row & 511) === 511 && entryCount > min(row - row / 32, count / 2)) return false;
  }
  return true;
}

/** Also true of some other bytes, which only costs time. 0xc2 and 0xa0 make a no-break space. */
// @inline
function mayBeSpace(at: usize): bool {
  const byte = load<u8>(at);
  return byte <= SPACE || byte === 0xc2 || byte === 0xa0;
}

/** Writes Arrow's offsets and bytes, and returns the end of those. Only texts that a reader may change are exact. */
export function readTexts(cell: usize, offsets: usize, bytes: usize): usize {
  const stride = 4 * (width + 1);
  let size: usize = 0;
  store<u32>(offsets, 0);
  for (let row: u32 = 0, count = rows; row < count; row++, cell += stride) {
    const text = textOf(cell);
    const start = usize(text);
    const end = usize(text >> 32);
    const length = end - start;
    const stored = load<u32>(cell, 4);
    const quoted = (stored >> 31) * IS_QUOTED;
    copyText(bytes + size, start, length);
    size += length;
    store<u32>(offsets + 4 * row, size, 4);
    const mayBeMark = length === 0 || (length <= LONGEST_MARK && !isDigit(end - 1));
    if (mayBeMark || mayBeSpace(start) || mayBeSpace(end - 1) || mustBeExact(start, end)) {
      addOddCell(row, start, end, quoted);
      continue;
    }
    const isProse =
      length > LONGEST_LABEL && unitsIn(start, min(end, start + 4 * LONGEST_LABEL)) > LONGEST_LABEL;
    const traits = (u32(isProse) << 1) | (u32(isDigit(start)) << 2) | (u32((stored & HAS_BREAK) !== 0) << 3);
    addToClass(row, traits | quoted, start, end, IS_TEXT | quoted);
  }
  return bytes + size;
}
