import { avalanche } from "./murmur.ts";

/** A counter-based generator: 32 bits that depend only on the seed and the index, and not on which worker asks. */
export function randomBits(seed: number, index: number): number {
  const folded = avalanche(Math.floor(seed / 2 ** 32)) ^ seed;
  return avalanche(avalanche(folded) + Math.imul(index + 1, 0x9e3779b9)) >>> 0;
}

/** `randomBits` as a uniform number in [0, 1). */
export function randomShare(seed: number, index: number): number {
  return randomBits(seed, index) / 2 ** 32;
}

/** The Fisher-Yates shuffle, in place. */
export function shuffle(order: Uint32Array, seed: number): Uint32Array {
  for (let at = order.length - 1; at > 0; at--) {
    const other = Math.floor(randomShare(seed, at) * (at + 1));
    const row = order[at];
    order[at] = order[other];
    order[other] = row;
  }
  return order;
}
