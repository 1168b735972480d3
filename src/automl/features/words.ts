import { murmur3 } from "../../compute/murmur.ts";
import type { Texts } from "../../data/memory-columns.ts";

/** Words are hashed into this many buckets. */
const BUCKETS = 2 ** 20;
const WORD = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{Sc}!?]|\p{N}+|[\p{L}\p{M}]+/gu;
const encoder = new TextEncoder();
const hashed = new WeakMap<Texts, (Uint32Array | undefined)[]>();
const NONE = new Uint32Array();

/** In lower case. A long number is reduced to its length, since its value is unlikely to recur. */
export function wordsOf(text: string): string[] {
  return (text.toLowerCase().match(WORD) ?? []).map((word) =>
    /^\d{4}/.test(word) ? "0".repeat(word.length) : word,
  );
}

/** The buckets of a row's words, each once. */
export function bucketsAt(column: Texts, row: number): Uint32Array {
  const code = column.codes[row];
  if (code < 0) return NONE;
  if (!hashed.has(column)) hashed.set(column, Array(column.values.length).fill(undefined));
  return (hashed.get(column)![code] ??= Uint32Array.from(
    new Set(wordsOf(column.values[code]).map((word) => murmur3(encoder.encode(word)) & (BUCKETS - 1))),
  ));
}
