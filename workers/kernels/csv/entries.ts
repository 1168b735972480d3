// The groups into which one column's cells fall. An entry is one exact text, or a class of cells that read alike.
import { allocate } from "./memory";

/** The fields of an entry. Those before `TEXT` are given to TypeScript, which names them in column-block.ts. */
const LENGTH = 0;
export const FLAGS = 4;
const COUNT = 8;
const FIRST_ROW = 12;
const LAST_ROW = 16;
const TEXT = 20;
const PREFIX = 24;
/** Where a table points to it. */
const SLOT = 32;
export const CLASS = 36;
export const ENTRY_BYTES: usize = 40;
export const GIVEN_BYTES: usize = 20;

/** One of the `FLAGS`. */
export const IS_QUOTED: u32 = 1;

const CLASSES: usize = 1 << 16;
const MULTIPLIER: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

export let entries: usize = 0;
export let entryCount: u32 = 0;
/** Each row's entry. */
export let codes: usize = 0;
/** Both tables hold an entry's number plus 1. */
let byClass: usize = 0;
let byText: usize = 0;
let hashShift: u32 = 0;

export function reserveEntries(rows: u32): void {
  entries = allocate(ENTRY_BYTES * rows);
  codes = allocate(4 * rows);
  hashShift = clz(rows) - 1;
  const tableBytes: usize = 4 * (CLASSES + (u32(1) << (32 - hashShift)));
  byClass = allocate(tableBytes);
  byText = byClass + 4 * CLASSES;
  memory.fill(byClass, 0, tableBytes);
  entryCount = 0;
}

export function clearEntries(): void {
  for (; entryCount > 0; entryCount--)
    store<u32>(load<u32>(entries + ENTRY_BYTES * (entryCount - 1), SLOT), 0);
}

function addEntry(slot: usize, row: u32, start: usize, end: usize, flags: u32, found: u32): u32 {
  const entry = entries + ENTRY_BYTES * entryCount;
  store<u32>(entry, end - start, LENGTH);
  store<u32>(entry, flags, FLAGS);
  store<u32>(entry, 0, COUNT);
  store<u32>(entry, row, FIRST_ROW);
  store<u32>(entry, start, TEXT);
  store<u32>(entry, slot, SLOT);
  store<u32>(entry, found, CLASS);
  store<u32>(slot, ++entryCount);
  return entryCount;
}

// @inline
function assign(row: u32, code: u32): void {
  const entry = entries + ENTRY_BYTES * code;
  store<u32>(entry, load<u32>(entry, COUNT) + 1, COUNT);
  store<u32>(entry, row, LAST_ROW);
  store<u32>(codes + 4 * row, code);
}

// @inline
export function addToClass(row: u32, found: u32, start: usize, end: usize, flags: u32): void {
  const slot = byClass + 4 * found;
  let number = load<u32>(slot);
  if (number === 0) number = addEntry(slot, row, start, end, flags, found);
  assign(row, number - 1);
}

// @inline
function isSameRest(a: usize, b: usize, length: usize): bool {
  for (let at: usize = 8; at + 8 < length; at += 8) if (load<u64>(a + at) !== load<u64>(b + at)) return false;
  return load<u64>(a + length - 8) === load<u64>(b + length - 8);
}

// @inline
export function addText(row: u32, start: usize, end: usize, flags: u32): void {
  const length = end - start;
  const prefix = load<u64>(start) & select<u64>(u64.MAX_VALUE, (u64(1) << (8 * length)) - 1, length >= 8);
  let hash = prefix * MULTIPLIER;
  if (length > 8) {
    for (let at = start + 8; at + 8 < end; at += 8) hash = (rotl(hash, 32) ^ load<u64>(at)) * MULTIPLIER;
    hash = (rotl(hash, 32) ^ load<u64>(end - 8)) * MULTIPLIER;
  }
  let number: u32 = 0;
  for (let place = u32(hash >> 32) >> hashShift; ; place = (place + 1) & (u32.MAX_VALUE >> hashShift)) {
    const slot = byText + 4 * place;
    number = load<u32>(slot);
    if (number === 0) {
      number = addEntry(slot, row, start, end, flags, 0);
      store<u64>(entries + ENTRY_BYTES * (number - 1), prefix, PREFIX);
      break;
    }
    const entry = entries + ENTRY_BYTES * (number - 1);
    const isAlike = load<u64>(entry, PREFIX) === prefix && load<u64>(entry) === ((u64(flags) << 32) | length);
    if (isAlike && (length <= 8 || isSameRest(load<u32>(entry, TEXT), start, length))) break;
  }
  assign(row, number - 1);
}

/** How long UTF-8 text is in JavaScript. */
export function unitsIn(start: usize, end: usize): u32 {
  let units: u32 = 0;
  for (let at = start; at < end; at++)
    units += u32((load<u8>(at) & 0xc0) !== 0x80) + u32(load<u8>(at) >= 0xf0);
  return units;
}

/** Writes the entries' fields, with lengths as JavaScript counts them, and then their texts. Returns the end. */
export function writeEntries(to: usize): usize {
  let text = to + GIVEN_BYTES * entryCount;
  for (let code: u32 = 0; code < entryCount; code++, to += GIVEN_BYTES) {
    const entry = entries + ENTRY_BYTES * code;
    const start = usize(load<u32>(entry, TEXT));
    const length = load<u32>(entry, LENGTH);
    store<u32>(to, unitsIn(start, start + length));
    v128.store(to, v128.load(entry, FLAGS), FLAGS);
    copyText(text, start, length);
    text += length;
  }
  return text;
}

/** May write up to 16 bytes too many. For short texts it is much faster than `memory.copy`, which calls out. */
// @inline
export function copyText(to: usize, from: usize, length: usize): void {
  let at: usize = 0;
  do {
    v128.store(to + at, v128.load(from + at));
    at += 16;
  } while (at < length);
}
