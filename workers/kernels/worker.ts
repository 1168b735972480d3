/** Each worker has its own instance of the module, so globals are private to it. */
export let workerIndex: u32 = 0;

export function setWorkerIndex(index: u32): void {
  workerIndex = index;
}

/** An integer hash, so that random choices depend only on the seed and the row or node. */
// @inline
export function hash(value: u32): u32 {
  let bits = (value ^ (value >> 16)) * 0x21f0aaad;
  bits = (bits ^ (bits >> 15)) * 0x735a2d97;
  return bits ^ (bits >> 15);
}

/** Where a stripe's range starts, when `count` items are divided evenly. */
// @inline
export function rangeStart(count: u32, stripe: u32, stripes: u32): u32 {
  return <u32>((<u64>count * stripe) / stripes);
}
