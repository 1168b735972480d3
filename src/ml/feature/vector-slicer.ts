import { KindlingError, countOf, didYouMean, listNames } from "../../core/errors.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

export interface VectorSlicerParams extends ColumnParams {
  /** The places of the features to keep, from 0. They come first in the result. */
  indices: readonly number[];
  /** The names of the features to keep. */
  names: readonly string[];
}

const KIND = kindOf<VectorSlicerParams>("feature.VectorSlicer", {
  ...COLUMN_SPECS,
  indices: { ...param.list(param.count(0), "an array of whole numbers, 0 or more"), default: [] },
  names: param.texts([]),
});

/**
 * Keeps some of a vector's features, chosen by place or by name.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(10, 20, 30) }]);
 * const stage = new VectorSlicer({ inputCol: "v", outputCol: "ends", indices: [0, 2] });
 * await stage.transform(frame).show();
 */
export class VectorSlicer extends stageClass(Transformer<VectorSlicerParams>, KIND) {
  /** @internal */
  override rowOperations(params: VectorSlicerParams): Operation[] {
    return oneColumn(params, this.name, { type: "vector" }, (vector) => {
      if (params.indices.length + params.names.length === 0)
        throw new KindlingError("VectorSlicer needs indices or names, with at least one feature.");
      if (!Number.isNaN(vector.size))
        return R.gather(vector, chosenFeatures(params, R.namesOf(vector), vector.name));
      // The features are not known in a pipeline's outline, nor those of an array that an app gives.
      if (params.names.length === 0) return R.gather(vector, params.indices);
      const refuse = () => {
        throw new KindlingError(
          `The features of "${vector.name}" have no names here. Choose them by their indices.`,
        );
      };
      return R.script([], refuse, R.vectorOf(NaN));
    });
  }
}

function chosenFeatures(
  { indices, names }: VectorSlicerParams,
  known: readonly string[],
  column: string,
): number[] {
  const beyond = indices.find((index) => index >= known.length);
  if (beyond !== undefined) {
    throw new KindlingError(
      `"${column}" has ${countOf(known.length, "feature")}, so there is none at ${beyond}. Use indices from 0 to ${known.length - 1}.`,
    );
  }
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new KindlingError(
      `"${column}" has no feature "${unknown}".${didYouMean(unknown, known)} Its features are ${listNames(known)}.`,
    );
  }
  const chosen = [...indices, ...names.map((name) => known.indexOf(name))];
  if (new Set(chosen).size === chosen.length) return chosen;
  throw new KindlingError(
    "VectorSlicer is given a feature twice. List each once, by its index or by its name.",
  );
}

registerStage(VectorSlicer);
