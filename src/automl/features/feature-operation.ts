// The featurizer for one row at a time, as an app's predictor runs it.
import type { Column } from "../../data/memory-columns.ts";
import { vectorSize } from "../../data/vector-type.ts";
import * as R from "../../ml/row/expr.ts";
import type { Operation } from "../../ml/row/operation.ts";
import { RowVector, type Cell } from "../../ml/row/row-vector.ts";
import { knownLevels, type FeatureSpec } from "./feature-spec.ts";
import { partsOf, rowWriter } from "./write-features.ts";

/** The spec behind a featurizer's operation, which ONNX is written from. Undefined for any other operation. */
export const featureSpecOf = (operation: Operation) => (operation as { spec?: FeatureSpec }).spec;

export function featureOperation(
  spec: FeatureSpec,
  params: { featuresCol: string; scaledFeaturesCol: string },
): Operation & { spec: FeatureSpec } {
  const columnOf = (value: Cell, at: number): Column =>
    /number|date/.test(spec.inputs[at].role)
      ? Float64Array.of(Number.isFinite(value) ? (value as number) : NaN)
      : { codes: Int32Array.of(value === null ? -1 : 0), values: [String(value)] };
  return {
    spec,
    inputs: spec.inputs.map(({ name, role }) => ({
      name,
      type: role,
      levels: knownLevels(spec, name)?.filter((level) => level !== null),
      summary: spec.summary?.find((own) => own.name === name),
    })),
    outputs: [params.featuresCol, params.scaledFeaturesCol],
    compute: (...inputs) =>
      (["plain", "scaled"] as const).map((view) => {
        const size = vectorSize(partsOf(spec, view));
        const write = (...values: Cell[]) => {
          const table = new Map(spec.inputs.map(({ name }, at) => [name, columnOf(values[at], at)]));
          const vector = new RowVector(size);
          rowWriter(spec, view, { table })(0, vector);
          return vector;
        };
        return R.script(inputs, write, R.vectorOf(size));
      }),
  };
}
