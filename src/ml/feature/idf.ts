import * as v from "valibot";
import { DenseVector } from "../../frame/vector.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type ModelAccessors } from "../params.ts";
import { SAVED_LONG, SAVED_VECTOR, savedArray } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { ScalingModel, VectorEstimator, type Scaling } from "./scaling.ts";

export interface IDFParams extends ColumnParams {
  /** A term in fewer documents than this gets the weight 0. Default: 0. */
  minDocFreq: number;
}

const [ESTIMATOR, MODEL] = kindsOf<IDFParams>("feature.IDF", { ...COLUMN_SPECS, minDocFreq: param.count(0) });

/**
 * Learns a weight for each term of counted text: the fewer documents it is in, the more it weighs.
 * @example
 * const frame = spark.createDataFrame([{ tf: Vectors.dense(1, 2) }, { tf: Vectors.dense(3, 0) }]);
 * const model = await new IDF({ inputCol: "tf", outputCol: "tfidf" }).fit(frame);
 * await model.transform(frame).show(5, false);
 */
export class IDF extends stageClass(VectorEstimator<IDFModel, IDFParams>, ESTIMATOR) {
  /** @internal */
  async learn(fitting: Fitting<IDFParams>): Promise<IDFModel> {
    const { rows, positives } = await this.measure("featureRanges", fitting);
    const isKept = (count: number) => count >= fitting.params.minDocFreq;
    const idf = Array.from(positives, (count) => (isKept(count) ? Math.log((rows + 1) / (count + 1)) : 0));
    const docFreq = Array.from(positives, (count) => (isKept(count) ? count : 0));
    return new IDFModel({ idf, docFreq, numDocs: rows }, fitting.given, this.uid);
  }
}

export interface IDFModel extends ModelAccessors<IDFParams, IDFModel> {}

/** Multiplies each term's count by its weight. */
export class IDFModel extends ScalingModel<IDFParams> {
  /** Each term's weight: ln((documents + 1) / (documents that have it + 1)). */
  readonly idf: DenseVector;
  /** How many documents had each term. */
  readonly docFreq: readonly number[];
  /** How many documents the fit read. */
  readonly numDocs: number;

  /** @internal */
  constructor(
    learned: { idf: number[]; docFreq: number[]; numDocs: number },
    params: Partial<IDFParams>,
    uid: string,
  ) {
    super(MODEL, params, uid);
    this.idf = new DenseVector(learned.idf);
    this.docFreq = learned.docFreq;
    this.numDocs = learned.numDocs;
  }

  /** @internal */
  get learned(): Record<string, DenseVector> {
    return { idf: this.idf };
  }

  /** @internal */
  scaling(): Scaling {
    return { factors: this.idf.values };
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
registerLoader(MODEL, async (reader) => {
  const saved = await reader.data(
    v.object({ idf: savedVector, docFreq: v.array(v.number()), numDocs: v.number() }),
  );
  return new IDFModel(saved, reader.params(), reader.uid);
});
