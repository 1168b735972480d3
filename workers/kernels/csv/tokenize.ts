// Finds the cells of a range. It takes only the syntax on which every reader agrees, and gives up on anything else.
import { allocate, freeAll } from "./memory";

export const LF: u32 = 10;
export const CR: u32 = 13;
export const SPACE: u32 = 32;
/** The bits of `options`. */
export const TRIMS_START: u32 = 1;
export const TRIMS_END: u32 = 2;
const MULTI_LINE: u32 = 4;
export const DROPS_RETURNS: u32 = 8;

/** A cell is stored as the offset of its end, with these flags. It starts after the end before it. */
export const QUOTED: u32 = 1 << 31;
export const ESCAPED: u32 = 1 << 30;
export const HAS_BREAK: u32 = 1 << 29;
export const OFFSET: u32 = HAS_BREAK - 1;

export let input: usize = 0;
export let size: u32 = 0;
export let quote: u32 = 0;
export let escape: u32 = 0;
export let options: u32 = 0;
/** For each row: the offset before its start, and then its cells. */
export let cells: usize = 0;
/** For each row, how many lines stand before it. */
export let rowLines: usize = 0;
export let rows: u32 = 0;
export let width: u32 = 0;
/** What the rows take. The rest is a row whose quote is still open. */
export let usedBytes: u32 = 0;
export let usedLines: u32 = 0;
export let isAscii: bool = true;

/** Where to put a range of this many bytes, which ends with a line feed. */
export function reserve(bytes: u32): usize {
  freeAll();
  size = bytes;
  input = allocate(bytes + 64);
  cells = allocate(8 * bytes + 8);
  rowLines = allocate(4 * bytes);
  return input;
}

// @inline
function marksIn(at: usize, seps: v128, quotes: v128, escapes: v128): u64 {
  const bytes = v128.load(at);
  const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13)));
  const quoting = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, escapes));
  return u64(i8x16.bitmask(v128.or(v128.or(breaks, quoting), i8x16.eq(bytes, seps))));
}

function isWhite(from: usize, to: usize): bool {
  while (from < to && load<u8>(from) <= SPACE) from++;
  return from === to;
}

/** A character that is turned off is 255, which UTF-8 never has. False if the range needs a reader's own tokenizer. */
export function tokenize(sep: u32, quoteMark: u32, escapeMark: u32, comment: u32, given: u32): bool {
  quote = quoteMark;
  escape = escapeMark;
  options = given;
  const text = input;
  const length = size;
  memory.fill(text + length, 0, 64);
  const seps = i8x16.splat(i8(sep));
  const quotes = i8x16.splat(i8(quoteMark));
  const escapes = i8x16.splat(i8(escapeMark));
  let high = i8x16.splat(0);
  let row = cells;
  let next = row + 4;
  let rowBytes: usize = 0;
  let count: u32 = 0;
  let line: u32 = 0;
  let rowLine: u32 = 0;
  let flags: u32 = 0;
  let isInQuotes = false;
  /** A mark here was dealt with together with the one before it. */
  let taken: u32 = u32.MAX_VALUE;
  store<i32>(row, -1);
  for (let base: u32 = 0; base < length; base += 64) {
    const block = text + base;
    const firstHalf = v128.or(v128.load(block), v128.load(block, 16));
    high = v128.or(high, v128.or(firstHalf, v128.or(v128.load(block, 32), v128.load(block, 48))));
    let marks =
      marksIn(block, seps, quotes, escapes) |
      (marksIn(block + 16, seps, quotes, escapes) << 16) |
      (marksIn(block + 32, seps, quotes, escapes) << 32) |
      (marksIn(block + 48, seps, quotes, escapes) << 48);
    for (; marks !== 0; marks &= marks - 1) {
      const at = base + u32(ctz(marks));
      const byte = u32(load<u8>(text + at));
      if (byte === sep && !isInQuotes) {
        store<u32>(next, at | flags);
        next += 4;
        flags = 0;
        continue;
      }
      if (at === taken) continue;
      const after = u32(load<u8>(text + at, 1));
      if (byte === CR && after !== LF) return false;
      if (isInQuotes) {
        if (byte === escapeMark && (after === quoteMark || after === escapeMark)) {
          flags |= ESCAPED;
          taken = at + 1;
        } else if (byte === quoteMark) {
          if (after !== sep && after !== LF && after !== CR) return false;
          isInQuotes = false;
        } else if (byte === LF) {
          if ((given & MULTI_LINE) === 0) return false;
          flags |= HAS_BREAK;
          line++;
        } else if (byte === CR) flags |= ESCAPED;
      } else if (byte === LF || byte === CR) {
        const start = load<u32>(row) + 1;
        const end = byte === CR ? at + 1 : at;
        taken = end;
        if (at > start) {
          store<u32>(next, at | flags);
          next += 4;
          flags = 0;
          if (count === 0) rowBytes = next - row;
          if (next - row !== rowBytes || load<u8>(text + start) === comment) return false;
          store<u32>(rowLines + 4 * count++, rowLine);
          row = next;
          next += 4;
        }
        store<u32>(row, end);
        rowLine = ++line;
      } else if (byte === quoteMark) {
        const start = ((load<u32>(next - 4) & OFFSET) + 1) & OFFSET;
        if (at === start) {
          isInQuotes = true;
          flags = QUOTED;
        } else if (load<u8>(text + at - 1) <= SPACE && isWhite(text + start, text + at)) return false;
      }
    }
  }
  rows = count;
  width = u32(rowBytes >> 2) - 1;
  usedBytes = load<u32>(row) + 1;
  usedLines = rowLine;
  isAscii = i8x16.bitmask(high) === 0;
  return count > 0;
}
