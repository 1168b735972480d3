import { LETTERS } from "../expr/random.ts";
import { xorShift } from "./spark-random.ts";

/** The texts of Spark's randstr, each of so many letters and digits. */
export function randomTexts(seed: bigint, length: number): () => string {
  const next = xorShift(seed);
  return () => Array.from({ length }, () => LETTERS[Math.abs(next(32) % LETTERS.length)]).join("");
}
