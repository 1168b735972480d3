// The generator behind Spark's rand, randn, sample and randomSplit.

/** The seed that Scala gives MurmurHash3 for an array. */
const ARRAY_SEED = 0x3c074a61;

const rotated = (bits: number, by: number) => (bits << by) | (bits >>> (32 - by));

/** MurmurHash3 of a long's bytes, the highest first. */
function hashOf(long: bigint, seed: number): number {
  const bytes = new DataView(new ArrayBuffer(8));
  bytes.setBigInt64(0, long);
  let hash = seed;
  for (const at of [0, 4]) {
    const word = Math.imul(rotated(Math.imul(bytes.getInt32(at, true), 0xcc9e2d51), 15), 0x1b873593);
    hash = Math.imul(rotated(hash ^ word, 13), 5) + 0xe6546b64;
  }
  hash ^= 8;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Marsaglia's 64-bit xorshift (21, 35, 4), whose state is kept in two halves. Each step gives up to 32 bits, signed as in Java. */
export function xorShift(seed: bigint): (bits: number) => number {
  let low = hashOf(seed, ARRAY_SEED);
  let high = hashOf(seed, low);
  return (bits) => {
    high ^= (high << 21) | (low >>> 11);
    low ^= low << 21;
    low ^= high >>> 3;
    high ^= (high << 4) | (low >>> 28);
    low ^= low << 4;
    return low & (-1 >>> (32 - bits));
  };
}

/** Numbers in [0, 1). */
export function uniforms(seed: bigint): () => number {
  const next = xorShift(seed);
  return () => (next(26) * 2 ** 27 + next(27)) / 2 ** 53;
}

/** Gives the two numbers of each pair in turn. */
export function inTurn(pair: () => [number, number]): () => number {
  let spare: number | undefined;
  return () => {
    let value = spare;
    spare = undefined;
    if (value === undefined) [value, spare] = pair();
    return value;
  };
}

/** Standard normal numbers by the polar method, as in Java. */
export function normals(seed: bigint): () => number {
  const uniform = uniforms(seed);
  return inTurn(() => {
    for (;;) {
      const [x, y] = [2 * uniform() - 1, 2 * uniform() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      return [x * scale, y * scale];
    }
  });
}
