// Turns a range of CSV into columns. src/data/ranges/parser.ts calls it, and column-block.ts reads what it writes.
import { reserveCells } from "./cells";
import {
  chooseReading,
  COMMA_NUMBERS,
  IS_NUMBER,
  IS_TIME,
  POINT_NUMBERS,
  readDictionary,
  readNumbers,
  readTexts,
  readTimes,
  YEAR_LAST_TIMES,
} from "./columns";
import {
  CLASS,
  clearEntries,
  codes,
  entries,
  ENTRY_BYTES,
  entryCount,
  FLAGS,
  GIVEN_BYTES,
  reserveEntries,
  writeEntries,
} from "./entries";
import { allocate, growTo } from "./memory";
import { NEEDS_DOUBLE } from "./numbers";
import { DAY_MICROSECONDS, HAS_CLOCK, READS_TWO_WAYS, YEAR_LAST, ZONE } from "./times";
import { cells, rows, size, width } from "./tokenize";

export { EXACT_TEXTS } from "./columns";
export { isAscii, reserve, rowLines, rows, tokenize, usedBytes, usedLines, width } from "./tokenize";

/** How a column's values are stored. */
const NONE = 0;
const INT32 = 1;
const FLOAT64 = 2;
const DAYS = 3;
const MICROSECONDS = 4;
const UTF8 = 5;

/** More of an entry's flags. */
const IS_TWO_WAY: u32 = 16;
const HAS_ZONE: u32 = 32;

/** The output starts with a header for each column: six 32-bit fields, and a tally of five doubles. */
const HEADER_BYTES: usize = 64;
const TALLY = 24;

export let output: usize = 0;
export let outputEnd: usize = 0;

export function startColumns(): void {
  reserveCells();
  reserveEntries(rows);
  output = allocate(HEADER_BYTES * width);
  outputEnd = output + HEADER_BYTES * width;
}

// @inline
function aligned(at: usize): usize {
  return (at + 7) & ~7;
}

export function writeColumn(place: u32, allowed: u32): void {
  const header = output + HEADER_BYTES * place;
  const column = cells + 4 * place;
  const values = outputEnd;
  growTo(values + (12 + GIVEN_BYTES) * rows + 2 * size + 64);
  const reading = allowed === 0 ? 0 : chooseReading(column, allowed);
  let form = NONE;
  let end = values;
  if (reading === POINT_NUMBERS || reading === COMMA_NUMBERS) {
    readNumbers(column, reading === POINT_NUMBERS ? 46 : 44, values);
    writeTally(values, header + TALLY);
    const classes = classesOf(IS_NUMBER);
    if (classes !== 0) form = classes & NEEDS_DOUBLE ? FLOAT64 : INT32;
  } else if (reading !== 0) {
    readTimes(column, (reading & YEAR_LAST_TIMES) !== 0, values);
    const classes = classesOf(IS_TIME);
    if (classes !== 0) form = classes & HAS_CLOCK ? MICROSECONDS : DAYS;
  } else if (!readDictionary(column)) {
    clearEntries();
    form = UTF8;
    end = readTexts(column, values, values + 4 * (rows + 1));
  }
  if (form === INT32) narrowNumbers(values);
  if (form === DAYS) narrowTimes(values);
  if (form !== NONE && form !== UTF8) end = values + (form === INT32 || form === DAYS ? 4 : 8) * rows;

  const codesAt = aligned(end);
  const entriesAt = aligned(writeCodes(codesAt));
  end = writeEntries(entriesAt);
  store<u32>(header, form);
  store<u32>(header, entryCount, 4);
  store<u32>(header, values - output, 8);
  store<u32>(header, codesAt - output, 12);
  store<u32>(header, entriesAt - output, 16);
  store<u32>(header, end - output, 20);
  outputEnd = aligned(end);
  clearEntries();
}

/** Every bit that some class has. It also completes the flags of times. */
function classesOf(kind: u32): u32 {
  let all: u32 = 0;
  for (let code: u32 = 0; code < entryCount; code++) {
    const entry = entries + ENTRY_BYTES * code;
    const found = load<u32>(entry, CLASS);
    all |= found;
    if (kind !== IS_TIME) continue;
    const more = found & YEAR_LAST ? (found & READS_TWO_WAYS ? IS_TWO_WAY : 0) : found & ZONE ? HAS_ZONE : 0;
    store<u32>(entry, load<u32>(entry, FLAGS) | more, FLAGS);
  }
  return all;
}

/** The sum of the numbers, that of their sizes, how many are not zero, the least and the greatest. */
function writeTally(values: usize, to: usize): void {
  store<f64>(values + 8 * rows, NaN);
  const zero = f64x2.splat(0);
  let sum = zero;
  let sizes = zero;
  let terms = zero;
  let least = f64x2.splat(Infinity);
  let most = f64x2.splat(-Infinity);
  for (let at = values, end = values + 8 * rows; at < end; at += 16) {
    const pair = v128.load(at);
    const numbers = v128.and(pair, f64x2.eq(pair, pair));
    sum = f64x2.add(sum, numbers);
    sizes = f64x2.add(sizes, f64x2.abs(numbers));
    terms = i64x2.sub(terms, f64x2.ne(numbers, zero));
    least = f64x2.pmin(least, pair);
    most = f64x2.pmax(most, pair);
  }
  store<f64>(to, f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
  store<f64>(to, f64x2.extract_lane(sizes, 0) + f64x2.extract_lane(sizes, 1), 8);
  store<f64>(to, f64(i64x2.extract_lane(terms, 0) + i64x2.extract_lane(terms, 1)), 16);
  store<f64>(to, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)), 24);
  store<f64>(to, max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)), 32);
}

function narrowNumbers(values: usize): void {
  for (let row: u32 = 0, count = rows; row < count; row += 2)
    v128.store64_lane(values + 4 * row, i32x4.trunc_sat_f64x2_s_zero(v128.load(values + 8 * row)), 0);
}

function narrowTimes(values: usize): void {
  for (let row: u32 = 0, count = rows; row < count; row++)
    store<i32>(values + 4 * row, i32(load<i64>(values + 8 * row) / DAY_MICROSECONDS));
}

/** In one byte each, or in four if there are more than 256 entries. A lone entry needs none. Returns the end. */
function writeCodes(to: usize): usize {
  if (entryCount === 1) return to;
  if (entryCount > 256) {
    memory.copy(to, codes, 4 * rows);
    return to + 4 * rows;
  }
  for (let row: u32 = 0, count = rows; row < count; row += 16) {
    const from = codes + 4 * row;
    const low = i16x8.narrow_i32x4_u(v128.load(from), v128.load(from, 16));
    const high = i16x8.narrow_i32x4_u(v128.load(from, 32), v128.load(from, 48));
    v128.store(to + row, i8x16.narrow_i16x8_u(low, high));
  }
  return to + rows;
}
