const SPARK_SEED = 42;

const rotated = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));
const scrambled = (word: number): number => Math.imul(rotated(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);

/** MurmurHash3's finaliser, in which every input bit affects every output bit. */
export function avalanche(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** MurmurHash3 (x86, 32 bits) with Spark's seed. It reads a range in place, so hashing a column copies nothing. */
export function murmur3(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let [hash, at] = [SPARK_SEED, start];
  for (; at + 4 <= end; at += 4) {
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    hash = (Math.imul(rotated(hash ^ scrambled(word), 13), 5) + 0xe6546b64) | 0;
  }
  let tail = 0;
  for (let last = end - 1; last >= at; last--) tail = (tail << 8) | bytes[last];
  return avalanche(hash ^ scrambled(tail) ^ (end - start));
}

/** A hash's bucket among `size`. A null term hashes to the seed. */
export function hashedIndex(size: number, hash = SPARK_SEED): number {
  return ((hash % size) + size) % size;
}
