import * as v from "valibot";
import { DenseVector } from "../../frame/vector.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_LONG, SAVED_VECTOR, savedArray } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import { registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";
import { VectorEstimator } from "./scaling.ts";

export interface IDFParams extends ColumnParams {
  /** A term in fewer documents than this gets the weight 0. Default: 0. */
  minDocFreq: number;
}

const KIND = kindOf<IDFParams>("feature.IDF", { ...COLUMN_SPECS, minDocFreq: param.count(0) });

/**
 * Learns a weight for each term of counted text: the fewer documents it is in, the more it weighs.
 * @example
 * const frame = spark.createDataFrame([{ tf: Vectors.dense(1, 2) }, { tf: Vectors.dense(3, 0) }]);
 * const model = await new IDF({ inputCol: "tf", outputCol: "tfidf" }).fit(frame);
 * await model.transform(frame).show(5, false);
 */
export class IDF extends stageClass(VectorEstimator<IDFModel, IDFParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<IDFParams>): Promise<IDFModel> {
    const { rows, positives } = await this.measure("featureRanges", fitting);
    const isKept = (count: number) => count >= fitting.params.minDocFreq;
    const idf = Array.from(positives, (count) => (isKept(count) ? Math.log((rows + 1) / (count + 1)) : 0));
    const docFreq = Array.from(positives, (count) => (isKept(count) ? count : 0));
    return new IDFModel(this.originOf(fitting), { idf, docFreq, numDocs: rows });
  }
}

/** Multiplies each term's count by its weight. */
export class IDFModel extends modelClass(
  FittedModel<IDFParams, { idf: number[]; docFreq: number[]; numDocs: number }>,
  KIND,
) {
  /** Each term's weight: ln((documents + 1) / (documents that have it + 1)). */
  readonly idf: DenseVector = new DenseVector(this.learned.idf);
  /** How many documents had each term. */
  readonly docFreq: readonly number[] = this.learned.docFreq;
  /** How many documents the fit read. */
  readonly numDocs: number = this.learned.numDocs;

  /** @internal */
  override get shownFacts(): object {
    return { numDocs: this.numDocs, numFeatures: this.idf.size };
  }

  /** @internal */
  override rowOperations(params: IDFParams): Operation[] {
    const { idf } = this.learned;
    return oneColumn(params, this.name, { type: "vector", size: idf.length }, (counts) =>
      R.multiply(counts, idf),
    );
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    await writer.data(
      { idf: SAVED_VECTOR, docFreq: savedArray(SAVED_LONG), numDocs: SAVED_LONG },
      {
        idf: denseVectorData(this.idf.values),
        docFreq: this.docFreq.map(BigInt),
        numDocs: BigInt(this.numDocs),
      },
    );
  }
}

registerStage(IDF);
registerModel(IDFModel, async (reader) => {
  const saved = await reader.data(
    v.object({ idf: savedVector, docFreq: v.array(v.number()), numDocs: v.number() }),
  );
  return [saved.idf.length, saved];
});
