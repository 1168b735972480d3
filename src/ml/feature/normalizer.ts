import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { withoutNulls } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { entriesReader, inputVector, typeLike, withComputedVector } from "./computed-vector.ts";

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
  override extend(input: Plan, fields: readonly Field[], params: NormalizerParams): Plan {
    const { name, type } = inputVector(fields, params, this.name);
    return withComputedVector(input, fields, {
      stage: this.name,
      outputCol: params.outputCol,
      args: [withoutNulls(name, this.name)],
      type: typeLike(type),
      writer([data]) {
        const read = entriesReader(data, type);
        return (row, out) => {
          const { indices, values } = read(row);
          const norm = normOf(values, params.p);
          indices.forEach((feature, at) => out.add(feature, norm === 0 ? values[at] : values[at] / norm));
        };
      },
    });
  }
}

function normOf(values: readonly number[], p: number): number {
  if (p === Infinity) return values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  return values.reduce((total, value) => total + Math.abs(value) ** p, 0) ** (1 / p);
}

registerStage(Normalizer);
