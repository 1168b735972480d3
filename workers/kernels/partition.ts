// Partitions lists of u16 without branches, which would be mispredicted half the time. Each row is written at both ends
// of the free range, and each end then advances past the rows that belong to it.

/** For each mask of eight rows, with 1 for right: the shuffle that puts the left rows first. */
const SHUFFLES = memory.data(256 * 16, 16);

export function writeShuffles(): void {
  for (let mask: u32 = 0, to = SHUFFLES; mask < 256; mask++) {
    for (let side: u32 = 0; side < 2; side++) {
      for (let row: u32 = 0; row < 8; row++) {
        if (((mask >> (7 - row)) & 1) !== side) continue;
        store<u16>(to, row * 0x202 + 0x100);
        to += 2;
      }
    }
  }
}

/** For eight rows, of which the first is the mask's highest bit. Sixteen entries must be free, or the ends overlap. */
// @inline
export function writeAtBothEnds(from: usize, mask: u32, low: usize, high: usize): void {
  const sorted = i8x16.swizzle(v128.load(from), v128.load(mask * 16, SHUFFLES));
  v128.store(low, sorted);
  v128.store(high - 16, sorted);
}
