/** Matsumoto and Nishimura's MT19937, seeded with a long as Apache Commons Math does it. */
class MersenneTwister {
  private readonly state = new Uint32Array(624);
  private at = 624;

  constructor(seed: number) {
    const { state } = this;
    const key = [Math.floor(seed / 2 ** 32) >>> 0, seed >>> 0];
    const mixed = (at: number, factor: number) => Math.imul(state[at - 1] ^ (state[at - 1] >>> 30), factor);
    state[0] = 19_650_218;
    for (let at = 1; at < 624; at++) state[at] = mixed(at, 1_812_433_253) + at;
    for (let step = 0; step < 624 + 623; step++) {
      const at = 1 + (step % 623);
      if (step < 624) state[at] = (state[at] ^ mixed(at, 1_664_525)) + key[step % 2] + (step % 2);
      else state[at] = (state[at] ^ mixed(at, 1_566_083_941)) - at;
      if (at === 623) state[0] = state[623];
    }
    state[0] = 2 ** 31;
  }

  /** In [0, 1). */
  uniform(): number {
    return ((this.bits() >>> 6) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 52;
  }

  private bits(): number {
    const { state } = this;
    if (this.at === 624) {
      for (let at = 0; at < 624; at++) {
        const joined = (state[at] & 0x80000000) | (state[(at + 1) % 624] & 0x7fffffff);
        state[at] = state[(at + 397) % 624] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
      }
      this.at = 0;
    }
    let bits = state[this.at++];
    bits ^= bits >>> 11;
    bits ^= (bits << 7) & 0x9d2c5680;
    bits ^= (bits << 15) & 0xefc60000;
    return (bits ^ (bits >>> 18)) >>> 0;
  }
}

/**
 * Gamma draws of mean 1, by Marsaglia and Tsang's method. They equal Spark's for the same seed, which matters because a
 * document's inferred topics depend on their initial values.
 */
export function gammaDraws(count: number, shape: number, seed: number): Float64Array {
  const random = new MersenneTwister(seed);
  const normals: number[] = [];
  const d = shape - 1 / 3;
  const draws = new Float64Array(count);
  for (let at = 0; at < count;) {
    if (normals.length === 0) {
      const [angle, radius] = [2 * Math.PI * random.uniform(), Math.sqrt(-2 * Math.log(random.uniform()))];
      normals.push(radius * Math.sin(angle), radius * Math.cos(angle));
    }
    const x = normals.pop()!;
    const cube = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (!(cube > 0)) continue;
    const uniform = random.uniform();
    if (uniform < 1 - 0.0331 * x ** 4 || Math.log(uniform) < (x * x) / 2 + d * (1 - cube + Math.log(cube)))
      draws[at++] = (d * cube) / shape;
  }
  return draws;
}
