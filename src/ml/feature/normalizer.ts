import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

export interface NormalizerParams extends ColumnParams {
  /** The norm: 1 sums the sizes, 2 is the length, and `Infinity` is the largest size. Default: 2. */
  p: number;
}

const KIND = kindOf<NormalizerParams>("feature.Normalizer", {
  ...COLUMN_SPECS,
  p: param.real(2, "a number, 1 or more", (p) => p >= 1),
});

/**
 * Scales each row's vector to a norm of 1. A vector of zeros stays as it is.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(3, 4) }]);
 * const stage = new Normalizer({ inputCol: "v", outputCol: "unit" });
 * await stage.transform(frame).show();
 */
export class Normalizer extends stageClass(Transformer<NormalizerParams>, KIND) {
  /** @internal */
  override rowOperations({ p, ...params }: NormalizerParams): Operation[] {
    return oneColumn(params, this.name, { type: "vector" }, (vector) => R.normalize(vector, p));
  }
}

registerStage(Normalizer);
