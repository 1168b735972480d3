// Free text as the words that an explanation names.
import { randomShare } from "../../compute/random.ts";
import { mean, sum } from "../../core/numbers.ts";
import type { SqlType } from "../../data/types.ts";
import type { Value } from "../../frame/row.ts";
import type { Predictions } from "../../ml/trial.ts";
import type { ReadColumn } from "./explained-model.ts";
import type { WordImportance } from "./results.ts";

export type Tokenizing = "atSpaces" | "byLetters";

const PIECES: Record<Tokenizing, RegExp> = {
  atSpaces: /\S+/gu,
  byLetters: /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{Sc}!?]|[\p{L}\p{M}\p{N}_]+(?:['’]\p{L}+)?/gu,
};
const EDGE_MARKS = /^\p{P}+(?=\P{P})|(?<=\P{P})\p{P}+$/gu;
const LEAST_MEAN_WORDS = 3;
/** For importances: how many of the commonest words are tried, each how often, and how many are listed. */
const [TRIED_WORDS, TRIES_A_WORD, LISTED_WORDS] = [400, 5, 20];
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
  const affordable = MOST_CHARACTERS / TRIES_A_WORD / mean(values.map((value) => String(value).length));
  const tried = [...rowsOf]
    .toSorted(([, a], [, b]) => b.length - a.length)
    .slice(0, Math.max(2 * LISTED_WORDS, Math.min(TRIED_WORDS, affordable)));
  // A whole text may be so clear that no one word matters, so a word is tried beside none of the others, and beside more and more.
  const tries = tried.flatMap(([word, rows], at) =>
    Array.from({ length: TRIES_A_WORD }, (_, turn) => {
      const row = rows[turn % rows.length];
      const others = new Set(
        all[row].distinct.filter((_, place) => randomShare(row, place) < turn / TRIES_A_WORD),
      );
      const textOf = (hasWord: boolean) =>
        all[row].keeping((own) => (own === word ? hasWord : others.has(own)));
      return { at, row, texts: [textOf(true), textOf(false)] };
    }),
  );
  if (tries.length === 0) return [];
  const scores = await score(
    tries.flatMap(({ row }) => [row, row]),
    tries.flatMap(({ texts }) => texts),
  );
  const changes = tried.map(() => scores.map(() => 0));
  for (const [place, { at }] of tries.entries())
    for (const [column, own] of scores.entries())
      changes[at][column] += own[2 * place] - own[2 * place + 1] || 0;
  // As for a standardised coefficient, a word's effect counts by the root of how often it occurs.
  const moves = tried.map(([, { length }], at) => sum(changes[at].map(Math.abs)) * Math.sqrt(length));
  const total = sum(moves);
  return tried
    .map(([word], at) => ({ word, importance: (importance * moves[at]) / total }))
    .filter((own) => own.importance > 0)
    .toSorted((a, b) => b.importance - a.importance)
    .slice(0, LISTED_WORDS);
}
