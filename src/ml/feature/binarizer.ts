import type { Field } from "../../frame/expr/scope.ts";
import { requireNumber } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_PAIR_SPECS, eachColumn, settingsByColumn, type ColumnPairParams } from "./column-pairs.ts";

export interface BinarizerParams extends ColumnPairParams {
  /** A value above this becomes 1, and any other 0. Default: 0. */
  threshold: number;
  /** A threshold for each of `inputCols`. */
  thresholds?: readonly number[];
}

const KIND = kindOf<BinarizerParams>("feature.Binarizer", {
  ...COLUMN_PAIR_SPECS,
  threshold: param.real(0),
  thresholds: {
    ...param.list(param.real(), "an array of numbers"),
    meaning: "the threshold for each input column",
  },
});

/**
 * Turns numbers, or the values of a vector, into 1 above a threshold and 0 elsewhere.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * const stage = new Binarizer({ inputCol: "x", outputCol: "isLarge", threshold: 5 });
 * await stage.transform(frame).show();
 */
export class Binarizer extends stageClass(Transformer<BinarizerParams>, KIND) {
  /** @internal */
  override rowOperations(params: BinarizerParams): Operation[] {
    const validate = (field: Field) =>
      field.type.kind === "vector" || requireNumber([field], field.name, "Binarizer's input");
    return eachColumn(
      params,
      this.name,
      { type: "number", role: "Binarizer's inputCol", validate },
      (value, at, count) => {
        const thresholds = settingsByColumn(
          params.threshold,
          params.thresholds,
          count,
          "Binarizer's thresholds",
        );
        return { ...R.greater(value, thresholds[at]), storage: "smaller", nullable: value.kind === "vector" };
      },
    );
  }
}

registerStage(Binarizer);
