import * as v from "valibot";
import { vectorSize, type VectorPart } from "../../data/vector-type.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE, SAVED_INT, savedMap } from "../persistence/data-types.ts";
import { savedDouble } from "../persistence/linear-algebra.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import { unlessInvalid, type HandleInvalid, type Operation } from "../row/operation.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";
import { VectorEstimator } from "./scaling.ts";

export interface VectorIndexerParams extends ColumnParams {
  /** A feature with no more distinct values than this is a category. Default: 20. */
  maxCategories: number;
  /** For a category's value that the fit never saw: fail, drop the row, or give it the next index. Default: `"error"`. */
  handleInvalid: HandleInvalid;
}

/** For each feature that is a category, the index of each of its values. */
export type CategoryMaps = ReadonlyMap<number, ReadonlyMap<number, number>>;

const KIND = kindOf<VectorIndexerParams>("feature.VectorIndexer", {
  ...COLUMN_SPECS,
  maxCategories: param.count(20, 2),
  handleInvalid: param.choice("error", "skip", "keep"),
});

/** Up to this size, each feature of the result is a part of its own, which can carry its levels. */
const MOST_LABELLED_FEATURES = 1024;

/**
 * Finds the features of a vector that have few distinct values, and numbers those values from 0.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(10) }, { v: Vectors.dense(50) }]);
 * const model = await new VectorIndexer({ inputCol: "v", outputCol: "indexed" }).fit(frame);
 * await model.transform(frame).show();
 */
export class VectorIndexer extends stageClass(
  VectorEstimator<VectorIndexerModel, VectorIndexerParams>,
  KIND,
) {
  /** @internal */
  async learn(fitting: Fitting<VectorIndexerParams>): Promise<VectorIndexerModel> {
    const found = await this.measure("fewValuedFeatures", fitting, fitting.params.maxCategories);
    // 0 keeps the index 0, so that a sparse vector stays sparse.
    const rank = (value: number) => (value === 0 ? -Infinity : Number.isNaN(value) ? Infinity : value);
    const indexed = (values: number[]) =>
      new Map(values.toSorted((a, b) => rank(a) - rank(b)).map((value, at) => [value, at]));
    const categoryMaps = new Map([...found].map(([feature, values]) => [feature, indexed(values)]));
    const numFeatures = vectorSize(this.inputParts(fitting));
    return new VectorIndexerModel(this.originOf(fitting), { numFeatures, categoryMaps });
  }
}

/** Replaces each category's value with its index, and leaves the other features alone. */
export class VectorIndexerModel extends modelClass(
  FittedModel<VectorIndexerParams, { numFeatures: number; categoryMaps: CategoryMaps }>,
  KIND,
) {
  /** How many features it reads. */
  readonly numFeatures: number = this.learned.numFeatures;
  /** For each feature that is a category, the index of each of its values. */
  readonly categoryMaps: CategoryMaps = this.learned.categoryMaps;

  /** @internal */
  override get shownFacts(): object {
    return { numFeatures: this.numFeatures, handleInvalid: this.params.handleInvalid };
  }

  /** @internal */
  override rowOperations({ handleInvalid, ...params }: VectorIndexerParams): Operation[] {
    const { numFeatures: size, categoryMaps } = this;
    return oneColumn(params, this.name, { type: "vector", size }, (vector) => {
      const indexed = R.recode(vector, categoryMaps);
      const unseenIndexes = Float64Array.from({ length: size }, (_, at) => categoryMaps.get(at)?.size ?? NaN);
      const explain = (value: string | null, rows: string, feature: number) =>
        `The feature "${R.namesOf(vector)[feature]}" is ${value} in ${rows}, which VectorIndexer never saw in its fit. ` +
        `Set handleInvalid to "keep" to give such values an index of their own, or to "skip" to drop those rows.`;
      const parts =
        size <= MOST_LABELLED_FEATURES ? this.partsOf(R.namesOf(vector), handleInvalid) : undefined;
      return {
        ...unlessInvalid(indexed, handleInvalid, R.equal(indexed, unseenIndexes), vector, explain),
        parts,
      };
    });
  }

  /** @internal */
  override readonly savedColumns = {
    numFeatures: SAVED_INT,
    categoryMaps: savedMap(SAVED_INT, savedMap(SAVED_DOUBLE, SAVED_INT)),
  };

  private partsOf(names: readonly string[], handleInvalid: HandleInvalid): VectorPart[] {
    return names.map((name, feature) => {
      const indexes = this.categoryMaps.get(feature);
      const levels =
        indexes && [...indexes].toSorted((a, b) => a[1] - b[1]).map(([value]) => javaDouble(value));
      if (handleInvalid === "keep") levels?.push("__unknown");
      return { kind: "number", name, levels };
    });
  }
}

registerStage(VectorIndexer);
registerModel(VectorIndexerModel, async (reader) => {
  const saved = await reader.data(
    v.object({ numFeatures: v.number(), categoryMaps: v.map(v.number(), v.map(savedDouble, v.number())) }),
  );
  return [saved.numFeatures, saved];
});
