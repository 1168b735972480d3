import { countOf, KindlingError } from "../../core/errors.ts";
import { vectorSize } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Vector } from "../../frame/vector.ts";
import { requireVector, unsuitable } from "../columns.ts";
import { isSized } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

export interface ElementwiseProductParams extends ColumnParams {
  /** What each feature is multiplied by. */
  scalingVec?: readonly number[] | Vector;
}

const KIND = kindOf<ElementwiseProductParams>("feature.ElementwiseProduct", {
  ...COLUMN_SPECS,
  scalingVec: { ...param.vector(Number.isFinite), meaning: "what each feature is multiplied by" },
});

/**
 * Multiplies each feature of a vector by a weight of its own.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(3, 4) }]);
 * const stage = new ElementwiseProduct({ inputCol: "v", outputCol: "scaled", scalingVec: [2, 0.5] });
 * await stage.transform(frame).show();
 */
export class ElementwiseProduct extends stageClass(Transformer<ElementwiseProductParams>, KIND) {
  /** @internal */
  override rowOperations(params: ElementwiseProductParams): Operation[] {
    const weights = params.scalingVec as number[] | undefined;
    if (!weights) throw new KindlingError(`${this.name} needs scalingVec, with a weight for each feature.`);
    const validate = (field: Field) => {
      const type = requireVector([field], field.name, `${this.name}'s inputCol`);
      if (!isSized(type) || vectorSize(type.parts) === weights.length) return;
      throw unsuitable(
        `scalingVec has ${countOf(weights.length, "weight")}, but "${field.name}" has ${countOf(vectorSize(type.parts), "feature")}. Give it one for each.`,
      );
    };
    const input = { type: "vector", size: weights.length, validate } as const;
    return oneColumn(params, this.name, input, (vector) => R.multiply(vector, weights));
  }
}

registerStage(ElementwiseProduct);
