// The text of a cell that has been found: without its quotes and escapes, and trimmed if the dialect says so.
import { allocate } from "./memory";
import {
  CR,
  DROPS_RETURNS,
  escape,
  ESCAPED,
  input,
  OFFSET,
  options,
  quote,
  QUOTED,
  size,
  SPACE,
  TRIMS_END,
  TRIMS_START,
} from "./tokenize";

/** Mirrors the range, so that an escaped cell has room of its own for its text. */
let unescaped: usize = 0;

export function reserveCells(): void {
  unescaped = allocate(size);
}

/** The text's start in the low half, and its end in the high half. `cell` points to the end before the cell's own. */
// @inline
export function textOf(cell: usize): u64 {
  const stored = load<u32>(cell, 4);
  const isQuoted = stored >> 31;
  const start = input + ((load<u32>(cell) + 1) & OFFSET) + isQuoted;
  const end = input + (stored & OFFSET) - isQuoted;
  if ((stored & ESCAPED) | (options & (TRIMS_START | TRIMS_END))) return changedText(start, end, stored);
  return (u64(end) << 32) | start;
}

function changedText(start: usize, end: usize, stored: u32): u64 {
  if (stored & ESCAPED) {
    const first = unescaped + start - input;
    let to = first;
    for (let at = start; at < end; at++) {
      const byte = u32(load<u8>(at));
      const after = u32(load<u8>(at, 1));
      if (
        byte === escape ? after === quote || after === escape : byte === CR && (options & DROPS_RETURNS) !== 0
      )
        at++;
      store<u8>(to++, load<u8>(at));
    }
    return (u64(to) << 32) | first;
  }
  if ((stored & QUOTED) === 0) {
    while (options & TRIMS_START && start < end && load<u8>(start) <= SPACE) start++;
    while (options & TRIMS_END && start < end && load<u8>(end - 1) <= SPACE) end--;
  }
  return (u64(end) << 32) | start;
}
