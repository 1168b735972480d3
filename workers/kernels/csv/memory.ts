// The module's private memory, which is handed out afresh for each range.

/** Loads may reach this far past either end of what they read. */
const MARGIN: usize = 64;

let top: usize = 0;

export function freeAll(): void {
  top = __heap_base;
}

export function allocate(bytes: usize): usize {
  const start = (top + MARGIN + 15) & ~15;
  top = start + bytes;
  growTo(top);
  return start;
}

/** Makes room for what is written after the last allocation. */
export function growTo(end: usize): void {
  const lacking = i32((end + MARGIN + 0xffff) >> 16) - memory.size();
  if (lacking > 0 && memory.grow(lacking) < 0) unreachable();
}
