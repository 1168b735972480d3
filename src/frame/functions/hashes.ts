// Spark's hash() and xxhash64(), which fold each value into the hash of those before it.
import { BIGINT, INT, type SqlType } from "../../data/types.ts";
import { wrongType } from "../expr/coercion.ts";
import { mapList } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import { byRow } from "./by-row.ts";
import { unscaled } from "./decimals.ts";
import type { FunctionDefinition } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const SEED = 42;

/** The SQL that fetches a value, and `read`, which turns it into the byte arrays that Spark hashes in turn. */
interface Pieces {
  sql: string;
  type: SqlType;
  read(value: never): Uint8Array[];
}

function littleEndian(size: number, write: (view: DataView) => void): Uint8Array[] {
  const view = new DataView(new ArrayBuffer(size));
  write(view);
  return [new Uint8Array(view.buffer)];
}

/** As Java's BigInteger.toByteArray. */
function shortestBytes(value: bigint): Uint8Array {
  let size = 1;
  while (BigInt.asIntN(size * 8, value) !== value) size++;
  return Uint8Array.from({ length: size }, (_, at) =>
    Number(BigInt.asUintN(8, value >> BigInt(8 * (size - 1 - at)))),
  );
}

const readAll = (pieces: Pieces, value: unknown) => (value === null ? [] : pieces.read(value as never));

function piecesOf(sql: string, type: SqlType): Pieces | undefined {
  const int = (value: string): Pieces => ({
    sql: `${value}::INTEGER`,
    type: INT,
    read: (number: number) => littleEndian(4, (view) => view.setInt32(0, number, true)),
  });
  const long = (value: string): Pieces => ({
    sql: `${value}::BIGINT`,
    type: BIGINT,
    read: (number: number) => littleEndian(8, (view) => view.setBigInt64(0, BigInt(number), true)),
  });
  switch (type.kind) {
    case "void":
    case "boolean":
    case "tinyint":
    case "smallint":
    case "int":
      return int(sql);
    case "date":
      return int(`(${sql} - DATE '1970-01-01')`);
    case "bigint":
      return long(sql);
    case "timestamp":
      return long(`epoch_us(${sql})`);
    case "float":
      return {
        sql,
        type,
        read: (number: number) =>
          littleEndian(4, (view) =>
            Number.isNaN(number) ? view.setUint32(0, 0x7fc00000, true) : view.setFloat32(0, number + 0, true),
          ),
      };
    case "double":
      return {
        sql,
        type,
        read: (number: number) =>
          littleEndian(8, (view) =>
            Number.isNaN(number) ? view.setUint32(4, 0x7ff80000, true) : view.setFloat64(0, number + 0, true),
          ),
      };
    case "decimal":
      if (type.precision <= 18) return long(unscaled({ sql, type }));
      return {
        sql: `${unscaled({ sql, type })}::VARCHAR`,
        type: { kind: "string" },
        read: (digits: string) => [shortestBytes(BigInt(digits))],
      };
    case "string":
    case "binary":
      return {
        sql: type.kind === "string" ? `encode(${sql})` : sql,
        type: { kind: "binary" },
        read: (bytes: Uint8Array) => [bytes],
      };
    case "array": {
      let item: Pieces | undefined;
      const list = mapList(sql, (value) => (item = piecesOf(value, type.element))?.sql ?? "");
      return (
        item && {
          sql: list,
          type: { kind: "array", element: item.type },
          read: (items: unknown[]) => items.flatMap((value) => readAll(item!, value)),
        }
      );
    }
    case "struct": {
      const members = type.fields.flatMap((field) => piecesOf(memberSql(sql, field.name), field.type) ?? []);
      if (members.length < type.fields.length) return undefined;
      return {
        sql: `struct_pack(${members.map((member, at) => `m${at} := ${member.sql}`).join(", ")})`,
        type: {
          kind: "struct",
          fields: members.map((member, at) => ({ name: `m${at}`, type: member.type })),
        },
        read: (struct: Record<string, unknown>) =>
          members.flatMap((member, at) => readAll(member, struct[`m${at}`])),
      };
    }
    default:
      return undefined;
  }
}

/** Spark's variant of MurmurHash3, which mixes each trailing byte as if it were a whole word. */
function murmur(seed: number, bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const rotated = (bits: number, by: number) => (bits << by) | (bits >>> (32 - by));
  let hash = seed;
  for (let at = 0; at < bytes.length;) {
    const isWord = at + 4 <= bytes.length;
    const word = isWord ? view.getInt32(at, true) : view.getInt8(at);
    hash =
      Math.imul(rotated(hash ^ Math.imul(rotated(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593), 13), 5) +
      0xe6546b64;
    at += isWord ? 4 : 1;
  }
  hash ^= bytes.length;
  for (const [shift, factor] of [
    [16, 0x85ebca6b],
    [13, 0xc2b2ae35],
  ])
    hash = Math.imul(hash ^ (hash >>> shift), factor);
  return hash ^ (hash >>> 16);
}

const [P1, P2, P3, P4, P5] = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];
const low64 = (value: bigint) => BigInt.asUintN(64, value);
const rotated64 = (value: bigint, by: bigint) => low64((low64(value) << by) | (low64(value) >> (64n - by)));
const round64 = (total: bigint, word: bigint) => low64(rotated64(total + word * P2, 31n) * P1);

function xxhash(seed: bigint, bytes: Uint8Array): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [at, hash] = [0, seed + P5];
  if (bytes.length >= 32) {
    let lanes = [seed + P1 + P2, seed + P2, seed, seed - P1];
    for (; at + 32 <= bytes.length; at += 32)
      lanes = lanes.map((lane, place) => round64(lane, view.getBigUint64(at + 8 * place, true)));
    hash = [1n, 7n, 12n, 18n].reduce((sum, by, place) => sum + rotated64(lanes[place], by), 0n);
    for (const lane of lanes) hash = low64((hash ^ round64(0n, lane)) * P1 + P4);
  }
  hash += BigInt(bytes.length);
  for (; at + 8 <= bytes.length; at += 8)
    hash = rotated64(hash ^ round64(0n, view.getBigUint64(at, true)), 27n) * P1 + P4;
  for (; at + 4 <= bytes.length; at += 4)
    hash = rotated64(hash ^ (BigInt(view.getUint32(at, true)) * P1), 23n) * P2 + P3;
  for (; at < bytes.length; at++) hash = rotated64(hash ^ (BigInt(bytes[at]) * P5), 11n) * P1;
  for (const [shift, factor] of [
    [33n, P2],
    [29n, P3],
    [32n, 1n],
  ])
    hash = (low64(hash) ^ (low64(hash) >> shift)) * factor;
  return BigInt.asIntN(64, hash);
}

const hashing = (type: SqlType, fold: (pieces: Uint8Array[]) => number | bigint): FunctionDefinition => ({
  arity: [1, Infinity],
  build(values, site) {
    const args = values.map((value) => {
      const pieces = piecesOf(value.sql, value.type);
      if (!pieces) throw wrongType(value, "numbers, text, times, arrays or structs", `${site.name}()`);
      return { ...pieces, name: value.name };
    });
    return byRow(site, {
      args,
      type,
      apply: (row) => fold(args.flatMap((arg, at) => readAll(arg, row[at]))),
    });
  },
});

export const HASHES = {
  /** Spark's 32-bit hash of the columns. */
  hash: define("*cols")(
    hashing(INT, (pieces) => pieces.reduce(murmur, SEED)),
    "never",
  ),
  /** Spark's 64-bit hash of the columns. */
  xxhash64: define("*cols")(
    hashing(BIGINT, (pieces) => pieces.reduce(xxhash, BigInt(SEED))),
    "never",
  ),
} satisfies FunctionTable;
