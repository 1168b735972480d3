// Free text as the words that an explanation names.
import { mean, sum } from "../../core/numbers.ts";
import type { SqlType } from "../../data/types.ts";
import type { Value } from "../../frame/row.ts";
import type { Predictions } from "../../ml/trial.ts";
import type { ReadColumn } from "./explained-model.ts";

export type Tokenizing = "atSpaces" | "byLetters";

const PIECES: Record<Tokenizing, RegExp> = {
  atSpaces: /\S+/gu,
  byLetters: /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{Sc}!?]|[\p{L}\p{M}\p{N}_]+(?:['’]\p{L}+)?/gu,
};
const EDGE_MARKS = /^\p{P}+(?=\P{P})|(?<=\P{P})\p{P}+$/gu;
const LEAST_MEAN_WORDS = 3;
/** For importances: how many of the commonest words are tried, each in how many rows, and how many are listed. */
const [TRIED_WORDS, ROWS_A_WORD, LISTED_WORDS] = [500, 6, 20];
/** About how many characters those tries may score. */
const MOST_CHARACTERS = 1_500_000;

/** Text that SQL or a step takes first may be cut into words later, which only its length can tell. */
export function isFreeText({ role }: ReadColumn, type: SqlType, values: readonly Value[]): boolean {
  if (type.kind === "array") return role === "words" && type.element.kind === "string";
  if (type.kind !== "string" || role) return type.kind === "string" && role === "text";
  return mean(values.map((text) => String(text ?? "").split(/\s+/).length)) >= LEAST_MEAN_WORDS;
}

/** A text, or a list of words, from which words can be taken out. */
export class Words {
  /** In lower case, each once. */
  readonly distinct: string[];
  private readonly words: string[];
  /** Each word as it is written, with the marks and spaces after it. */
  private readonly pieces: readonly string[];

  constructor(
    private readonly value: Value,
    tokenizing: Tokenizing,
  ) {
    if (typeof value === "string") {
      const found = [...value.matchAll(PIECES[tokenizing])];
      this.words = found.map(([word]) => word.toLowerCase().replace(EDGE_MARKS, ""));
      this.pieces = found.map(({ index }, at) => value.slice(at && index, found[at + 1]?.index));
    } else this.pieces = this.words = (value ?? []) as string[];
    this.distinct = [...new Set(this.words)].filter(Boolean);
  }

  /** A value like this one, with one word. */
  alone(word: string): Value {
    return typeof this.value === "string" ? word : [word];
  }

  /** The value with only these words. */
  keeping(isKept: (word: string) => boolean): Value {
    const kept = this.words.map(isKept);
    if (kept.every(Boolean)) return this.value;
    if (typeof this.value !== "string") return this.pieces.filter((_, at) => kept[at]);
    const spaced = (piece: string, at: number) => (kept[at + 1] || /\s$/.test(piece) ? piece : `${piece} `);
    return this.pieces
      .map((piece, at) => (kept[at] ? spaced(piece, at) : ""))
      .join("")
      .trimEnd();
  }
}

export interface WordImportance {
  /** In lower case. */
  word: string;
  /** Its part of the column's importance. */
  importance: number;
}

/**
 * Divides a text column's importance among its commonest words, by how far predictions move without each, and gives the
 * largest. `score` predicts the rows at these places of `values`, with other texts in place of their own.
 */
export async function wordImportances(
  values: readonly Value[],
  tokenizing: Tokenizing,
  importance: number,
  score: (rows: number[], texts: Value[]) => Promise<Predictions>,
): Promise<WordImportance[]> {
  const all = values.map((value) => new Words(value, tokenizing));
  const rowsOf = new Map<string, number[]>();
  for (const [row, { distinct }] of all.entries())
    for (const word of distinct) (rowsOf.get(word) ?? rowsOf.set(word, []).get(word)!).push(row);
  const affordable = MOST_CHARACTERS / ROWS_A_WORD / mean(values.map((value) => String(value).length));
  const tried = [...rowsOf]
    .toSorted(([, a], [, b]) => b.length - a.length)
    .slice(0, Math.max(2 * LISTED_WORDS, Math.min(TRIED_WORDS, affordable)));
  const tries = tried.flatMap(([word, rows], at) =>
    rows.slice(0, ROWS_A_WORD).map((row) => ({ at, row, text: all[row].keeping((own) => own !== word) })),
  );
  if (tries.length === 0) return [];
  const whole = [...new Set(tries.map(({ row }) => row))];
  const scores = await score(
    [...tries.map(({ row }) => row), ...whole],
    [...tries.map(({ text }) => text), ...whole.map((row) => values[row])],
  );
  const placeOf = new Map(whole.map((row, at) => [row, tries.length + at]));
  const moves = tried.map(() => 0);
  for (const [place, { at, row }] of tries.entries()) {
    const move = sum(scores.map((own) => Math.abs(own[place] - own[placeOf.get(row)!]))) || 0;
    moves[at] += move * Math.max(1, tried[at][1].length / ROWS_A_WORD);
  }
  const total = sum(moves);
  return tried
    .map(([word], at) => ({ word, importance: (importance * moves[at]) / total }))
    .filter((own) => own.importance > 0)
    .toSorted((a, b) => b.importance - a.importance)
    .slice(0, LISTED_WORDS);
}
