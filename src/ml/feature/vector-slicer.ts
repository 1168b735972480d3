import { KindlingError, countOf, didYouMean, listNames } from "../../core/errors.ts";
import { featureNames, type VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { withoutNulls } from "../columns.ts";
import { isSized, withOutlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { computedType, entriesReader, inputVector, withComputedVector } from "./computed-vector.ts";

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
  override extend(input: Plan, fields: readonly Field[], params: VectorSlicerParams): Plan {
    const { name, type } = inputVector(fields, params, this.name);
    if (params.indices.length + params.names.length === 0)
      throw new KindlingError("VectorSlicer needs indices or names, with at least one feature.");
    if (!isSized(type)) return withOutlined(input, [{ name: params.outputCol, type }]);
    const chosen = chosenFeatures(params, featureNames(type.parts), name);
    return withSlice(input, fields, { stage: this.name, name, type, outputCol: params.outputCol }, chosen);
  }
}

/** @internal Adds a vector of the chosen features of the column `name`. */
export function withSlice(
  input: Plan,
  fields: readonly Field[],
  { stage, name, type, outputCol }: { stage: string; name: string; type: VectorType; outputCol: string },
  chosen: readonly number[],
): Plan {
  const names = featureNames(type.parts);
  const places = new Map(chosen.map((feature, place) => [feature, place]));
  return withComputedVector(input, fields, {
    stage,
    outputCol,
    args: [withoutNulls(name, stage)],
    type: computedType(
      chosen.map((feature) => names[feature]),
      type.storage,
    ),
    writer([data]) {
      const read = entriesReader(data, type);
      return (row, out) => {
        const { indices, values } = read(row);
        const kept = indices.flatMap((feature, at) =>
          places.has(feature) ? [[places.get(feature)!, values[at]]] : [],
        );
        for (const [place, value] of kept.toSorted(([a], [b]) => a - b)) out.add(place, value);
      };
    },
  });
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
