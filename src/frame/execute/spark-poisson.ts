// How often Spark's sample with replacement takes each row. It draws with Apache Commons Math, so these are its methods.
import { inTurn } from "./spark-random.ts";

type Next = () => number;

/** From this mean up, counts come by rejection. */
const LARGE_MEAN = 40;
const WELL_WORDS = 624;

/** The counts of one partition, which is seeded with the next long of `java.util.Random`. */
export function poissonCounts(seed: bigint, partition: number, mean: number): Next {
  let state = seed ^ 0x5deece66dn;
  const nextInt = () => {
    state = BigInt.asUintN(48, state * 0x5deece66dn + 11n);
    return BigInt.asIntN(32, state >> 16n);
  };
  const longs = Array.from({ length: partition + 1 }, () => (nextInt() << 32n) + nextInt());
  const uniform = well19937c(longs[partition]);
  if (mean < LARGE_MEAN) return byProducts(uniform, mean);
  const [rest, whole] = [byProducts(uniform, mean % 1), byRejection(uniform, Math.floor(mean))];
  return () => rest() + whole();
}

/** Numbers in [0, 1) from the WELL19937c generator of Panneton, L'Ecuyer and Matsumoto. */
function well19937c(seed: bigint): Next {
  const words = new Int32Array(WELL_WORDS);
  words.set([seed >> 32n, seed].map((half) => Number(BigInt.asIntN(32, half))));
  for (let at = 2; at < WELL_WORDS; at++)
    words[at] = Math.imul(1812433253, words[at - 2] ^ (words[at - 2] >> 30)) + at;
  let place = 0;
  const ahead = (steps: number) => words[(place + steps) % WELL_WORDS];
  const next26 = () => {
    const [own, near, middle, far] = [ahead(0), ahead(70), ahead(179), ahead(449)];
    const oldest = (ahead(WELL_WORDS - 1) & 0x80000000) | (ahead(WELL_WORDS - 2) & 0x7fffffff);
    const first = own ^ (own << 25) ^ near ^ (near >>> 27);
    const second = (middle >>> 9) ^ far ^ (far >>> 1);
    const both = (words[place] = first ^ second);
    place = (place + WELL_WORDS - 1) % WELL_WORDS;
    let word = (words[place] = oldest ^ (first << 9) ^ (second << 21) ^ (both >>> 21));
    word ^= (word << 7) & 0xe46e1700;
    word ^= (word << 15) & 0x9b868000;
    return word >>> 6;
  };
  return () => (next26() * 2 ** 26 + next26()) / 2 ** 52;
}

/** Knuth's method. The cap on the count is Commons Math's, and matters for a mean below 0.001. */
function byProducts(uniform: Next, mean: number): Next {
  const least = Math.exp(-mean);
  return () => {
    let [count, product] = [0, 1];
    while (count < 1000 * mean && (product *= uniform()) >= least) count++;
    return count;
  };
}

/** Ahrens and Dieter's algorithm SA. */
function exponential(uniform: Next): number {
  let [start, fraction] = [0, uniform()];
  for (; fraction < 0.5; fraction *= 2) start += Math.LN2;
  fraction += fraction - 1;
  if (fraction <= Math.LN2) return start + fraction;
  let least = uniform();
  for (let order = 2, term = Math.LN2, total = term; fraction > total && term > 0; order++) {
    least = Math.min(least, uniform());
    total += term *= Math.LN2 / order;
  }
  return start + least * Math.LN2;
}

/** Devroye's method for a whole mean, whose envelope is a normal body and an exponential tail. */
function byRejection(uniform: Next, mean: number): Next {
  const normal = inTurn(() => {
    const [angle, radius] = [2 * Math.PI * uniform(), Math.sqrt(-2 * Math.log(uniform()))];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  const logFactorials = [0];
  const logFactorial = (n: number) => {
    for (let k = logFactorials.length; k <= n; k++) logFactorials.push(logFactorials[k - 1] + Math.log(k));
    return logFactorials[n];
  };
  const edge = Math.sqrt(mean * Math.log((32 * mean) / Math.PI + 1));
  const [spread, slack] = [2 * mean + edge, 1 / (8 * mean)];
  const body = Math.sqrt(Math.PI * spread) * Math.exp(slack);
  const tail = (spread / edge) * Math.exp((-edge * (1 + edge)) / spread);
  const isUnderCurve = (offset: number, logHeight: number) =>
    logHeight < offset * Math.log(mean) - logFactorial(mean + offset) + logFactorial(mean);
  return () => {
    for (;;) {
      const area = uniform() * (body + tail + 1);
      if (area > body + tail) return mean;
      if (area > body) {
        const x = edge + (spread / edge) * exponential(uniform);
        if (isUnderCurve(Math.ceil(x), -exponential(uniform) - (edge * (x + 1)) / spread))
          return mean + Math.ceil(x);
        continue;
      }
      const z = normal();
      const x = z * Math.sqrt(spread / 2) - 0.5;
      if (x > edge || x < -mean) continue;
      const offset = x < 0 ? Math.floor(x) : Math.ceil(x);
      if (isUnderCurve(offset, slack - exponential(uniform) - (z * z) / 2)) return mean + offset;
    }
  };
}
