import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

export interface NGramParams extends ColumnParams {
  /** The number of words in each n-gram. Default: 2. */
  n: number;
}

const KIND = kindOf<NGramParams>("feature.NGram", { ...COLUMN_SPECS, n: param.count(2, 1) });

/**
 * Turns words into every run of `n` neighbours, joined by spaces.
 * @example
 * const frame = spark.createDataFrame([{ words: ["to", "be", "or", "not", "to", "be"] }]);
 * const stage = new NGram({ inputCol: "words", outputCol: "pairs", n: 2 });
 * await stage.transform(frame).show(5, false);
 */
export class NGram extends stageClass(Transformer<NGramParams>, KIND) {
  /** @internal */
  override rowOperations({ n, ...params }: NGramParams): Operation[] {
    const nGrams = (words: string[]) => words.slice(n - 1).map((_, at) => words.slice(at, at + n).join(" "));
    const sql = (column: string) => {
      const words = `list_filter(${column}, lambda word: word IS NOT NULL)`;
      return `list_transform(range(1, len(${words}) - ${n} + 2), lambda place: array_to_string(list_slice(${words}, place, place + ${n - 1}), ' '))`;
    };
    return oneColumn(params, this.name, { type: "words", required: true }, (words) =>
      R.script([words], nGrams, R.WORDS, sql),
    );
  }
}

registerStage(NGram);
