import { ROW_ID } from "../../data/source.ts";

/** Independent streams of numbers from one seed. */
export const STREAMS = { sample: 0, rand: 1, randnRadius: 2, randnAngle: 3 };

export const LETTERS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

export function newSeed(): number {
  return Math.floor(Math.random() * 2 ** 31);
}

/** SplitMix64's step. */
function mix(state: bigint): bigint {
  let value = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
  value = BigInt.asUintN(64, (value ^ (value >> 30n)) * 0xbf58476d1ce4e5b9n);
  value = BigInt.asUintN(64, (value ^ (value >> 27n)) * 0x94d049bb133111ebn);
  return value ^ (value >> 31n);
}

/**
 * A hash of the row's number, so that every action sees the same draw. `epoch` changes after each step that
 * drops rows: without it, a split that reuses a sample's seed would see only the draws that the sample kept.
 */
function hashSql(seed: number | bigint, epoch: number, stream: number): string {
  const key = mix(mix(mix(BigInt(seed)) + BigInt(epoch)) + BigInt(stream));
  return `hash(xor(hash(${ROW_ID}), ${key}::UBIGINT))`;
}

export function uniformSql(...draw: Parameters<typeof hashSql>): string {
  return `((${hashSql(...draw)} >> 11)::BIGINT::DOUBLE / ${2 ** 53})`;
}

/** Whether `uniformSql` is from `low` up to `high`. Comparing the hash itself is quicker, and the engine does it first. */
export function uniformBetweenSql(low: number, high: number, ...draw: Parameters<typeof hashSql>): string {
  const [first, end] = [low, Math.min(high, 1)].map((share) => BigInt(Math.ceil(share * 2 ** 53)) << 11n);
  return first < end ? `${hashSql(...draw)} BETWEEN ${first}::UBIGINT AND ${end - 1n}::UBIGINT` : "false";
}

/** The same for `rand`, or for `randn` by the Box-Muller transform. */
export function hashedSql(kind: "rand" | "randn", seed: number | bigint, epoch: number): string {
  if (kind === "rand") return uniformSql(seed, epoch, STREAMS.rand);
  const [radius, angle] = [STREAMS.randnRadius, STREAMS.randnAngle].map((own) =>
    uniformSql(seed, epoch, own),
  );
  return `(sqrt(-2 * ln(1 - ${radius})) * cos(2 * pi() * ${angle}))`;
}
