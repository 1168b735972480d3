import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { noRows, withoutNulls } from "../columns.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_STRING, savedArray } from "../persistence/data-types.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { addCounts, RowVector } from "../row/row-vector.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, outlinesOf, type ColumnParams } from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";

export interface CountVectorizerParams extends ColumnParams {
  /** The most terms to keep, the commonest first. Default: 262,144. */
  vocabSize: number;
  /** The fewest documents that a term must be in. Below 1 it is their share. Default: 1. */
  minDF: number;
  /** The most documents that a term may be in. Below 1 it is their share. By default there is no limit. */
  maxDF: number;
  /** The fewest times that a term must be in a document to count there. Below 1 it is a share of its words. Default: 1. */
  minTF: number;
  /** Whether every count above 0 becomes 1. Default: false. */
  binary: boolean;
}

const KIND = kindOf<CountVectorizerParams>("feature.CountVectorizer", {
  ...COLUMN_SPECS,
  vocabSize: param.count(2 ** 18, 1),
  minDF: param.number(1),
  maxDF: param.number(2 ** 63),
  minTF: param.number(1),
  binary: param.flag(false),
});

const countOrShare = (limit: number, whole: number): number => (limit >= 1 ? limit : limit * whole);

/**
 * Learns a vocabulary from arrays of words, so that each word gets a place of its own in a vector of counts.
 * @example
 * const frame = spark.createDataFrame([{ words: ["to", "be", "or", "not", "to", "be"] }]);
 * const model = await new CountVectorizer({ inputCol: "words", outputCol: "counts" }).fit(frame);
 * console.log(model.vocabulary);
 * await model.transform(frame).show(5, false);
 */
export class CountVectorizer extends stageClass(
  Estimator<CountVectorizerModel, CountVectorizerParams>,
  KIND,
) {
  /** @internal */
  outputs(fields: readonly Field[], params: CountVectorizerParams): Outlined[] {
    return outlinesOf(oneColumn(params, this.name, { type: "words" }), fields, this.name, {
      type: UNSIZED_VECTOR,
    });
  }

  /** @internal */
  async learn(fitting: Fitting<CountVectorizerParams>): Promise<CountVectorizerModel> {
    const { data, params, run } = fitting;
    const { sql } = await run.select({
      kind: "select",
      input: data.plan,
      items: [withoutNulls(params.inputCol!, this.name)],
    });
    const documents = await run.queries.rowCount(sql);
    if (documents === 0) throw noRows(this.name);
    const [fewest, most] = [params.minDF, params.maxDF].map((limit) =>
      doubleLiteral(countOrShare(limit, documents)),
    );
    const terms = await run.queries.values<[string]>(
      `SELECT term FROM (SELECT unnest(a0) AS term, document FROM (SELECT a0, row_number() OVER () AS document FROM (${sql})))
       WHERE term IS NOT NULL GROUP BY term HAVING count(DISTINCT document) BETWEEN ${fewest} AND ${most}
       ORDER BY count(*) DESC, term LIMIT ${params.vocabSize}`,
    );
    if (terms.length > 0)
      return new CountVectorizerModel(this.originOf(fitting), { vocabulary: terms.flat() });
    throw new KindlingError(
      `No word of "${params.inputCol}" is in enough documents, and few enough, to be counted. Lower minDF, or raise maxDF.`,
    );
  }
}

/** Counts the words of each row that are in its vocabulary. The features are named after the words. */
export class CountVectorizerModel extends modelClass(
  FittedModel<CountVectorizerParams, { vocabulary: string[] }>,
  KIND,
) {
  /** The words in the order of their places: the commonest first, and ties alphabetically. */
  readonly vocabulary: readonly string[] = this.learned.vocabulary;

  /** @internal */
  override get shownFacts(): object {
    return { vocabularySize: this.vocabulary.length };
  }

  /** @internal */
  override rowOperations({ minTF, binary, ...params }: CountVectorizerParams): Operation[] {
    return oneColumn(params, this.name, { type: "words", required: true }, (column) => {
      const { vocabulary: names } = this;
      const places = new Map(names.map((term, at) => [term, at]));
      const counts = new RowVector(names.length);
      const count = (words: string[]) => {
        const fewest = countOrShare(minTF, words.length);
        const found = words.flatMap((word) => places.get(word) ?? []);
        return addCounts(counts.clear(), found, (times) => (times < fewest ? 0 : binary ? 1 : times));
      };
      return { ...R.script([column], count, R.vectorOf(names.length)), names, storage: "sparse" };
    });
  }

  /** @internal */
  override readonly savedColumns = { vocabulary: savedArray(SAVED_STRING) };
}

registerStage(CountVectorizer);
registerModel(CountVectorizerModel, async (reader) => [
  0,
  await reader.data(v.object({ vocabulary: v.array(v.string()) })),
]);
