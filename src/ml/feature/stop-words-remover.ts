import { requireThat } from "../../core/options.ts";
import { quoteText } from "../../data/sql-text.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_PAIR_SPECS, eachColumn, type ColumnPairParams } from "./column-pairs.ts";
import { ENGLISH_STOP_WORDS } from "./english-stop-words.ts";

export interface StopWordsRemoverParams extends ColumnPairParams {
  /** The words to remove. Default: Spark's English list. */
  stopWords: readonly string[];
  /** Whether a word must match in case too. Default: false. */
  caseSensitive: boolean;
  /** Kept for Spark. Case is ignored in the same way for every locale. */
  locale: string;
}

const KIND = kindOf<StopWordsRemoverParams>("feature.StopWordsRemover", {
  ...COLUMN_PAIR_SPECS,
  stopWords: param.texts(ENGLISH_STOP_WORDS),
  caseSensitive: param.flag(false),
  locale: param.text("en_US"),
});

/**
 * Takes words that say little, such as "the" and "and", out of an array of words.
 * @example
 * const frame = spark.createDataFrame([{ words: ["the", "taxi", "is", "late"] }]);
 * const stage = new StopWordsRemover({ inputCol: "words", outputCol: "kept" });
 * await stage.transform(frame).show(5, false);
 */
export class StopWordsRemover extends stageClass(Transformer<StopWordsRemoverParams>, KIND) {
  /** The built-in list, to add words of your own to. There is one for English only. */
  static loadDefaultStopWords(language: "english"): string[] {
    requireThat(language === "english", "The language", '"english" (give stopWords for any other)', language);
    return [...ENGLISH_STOP_WORDS];
  }

  /** @internal */
  override rowOperations({ stopWords, caseSensitive, ...params }: StopWordsRemoverParams): Operation[] {
    const folded = (word: string) => (caseSensitive ? word : word.toLowerCase());
    const removed = new Set(stopWords.map(folded));
    const remove = (words: string[]) => words.filter((word) => !removed.has(folded(word)));
    const foldedSql = (word: string) => (caseSensitive ? word : `lower(${word})`);
    const list = `[${stopWords.map((word) => foldedSql(quoteText(word))).join(", ")}]::VARCHAR[]`;
    const sql = (words: string) =>
      `list_filter(${words}, lambda word: list_contains(${list}, ${foldedSql("word")}) IS NOT TRUE)`;
    return eachColumn(
      params,
      this.name,
      { type: "words", role: "StopWordsRemover's inputCol", required: true },
      (words) => R.script([words], remove, R.WORDS, sql),
    );
  }
}

registerStage(StopWordsRemover);
