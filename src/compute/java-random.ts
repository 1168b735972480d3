import { inTurn } from "../frame/execute/spark-random.ts";

const HALF = 2 ** 24;
/** The halves of the multiplier 0x5DEECE66D. */
const [HIGH, LOW] = [0x5de, 0xece66d];

/** The numbers of `java.util.Random`, from which Spark draws hash functions and starting weights. */
export class JavaRandom {
  /** The 48 bits of state, in halves whose products a double holds exactly. */
  private high: number;
  private low: number;

  constructor(seed: number) {
    const bits = Number(BigInt.asUintN(48, BigInt(seed)));
    [this.high, this.low] = [Math.floor(bits / HALF) ^ HIGH, (bits % HALF) ^ LOW];
  }

  /** A whole number from 0 to below `bound`, which must not be a power of two. */
  below(bound: number): number {
    for (;;) {
      const bits = this.next(31);
      if (bits - (bits % bound) + bound <= 2 ** 31) return bits % bound;
    }
  }

  /** A standard normal number, by the polar method. */
  readonly normal = inTurn(() => {
    for (;;) {
      const [x, y] = [2 * this.uniform() - 1, 2 * this.uniform() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      return [x * scale, y * scale];
    }
  });

  private uniform(): number {
    return (this.next(26) * 2 ** 27 + this.next(27)) / 2 ** 53;
  }

  private next(bits: number): number {
    const low = this.low * LOW + 11;
    this.high = (this.high * LOW + this.low * HIGH + Math.floor(low / HALF)) & (HALF - 1);
    this.low = low & (HALF - 1);
    return Math.floor((this.high * HALF + this.low) / 2 ** (48 - bits));
  }
}
