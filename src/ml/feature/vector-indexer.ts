import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { featureNames, vectorSize, type VectorType, type VectorPart } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { requireVectorOfSize, withoutNulls } from "../columns.ts";
import { isSized } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type ModelAccessors } from "../params.ts";
import { SAVED_DOUBLE, SAVED_INT, savedMap } from "../persistence/data-types.ts";
import { savedDouble } from "../persistence/linear-algebra.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Transformer, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { entriesReader, inputVector, typeLike, withComputedVector } from "./computed-vector.ts";
import { VectorEstimator } from "./scaling.ts";
import type { HandleInvalid } from "./string-indexer.ts";

export interface VectorIndexerParams extends ColumnParams {
  /** A feature with no more distinct values than this is a category. Default: 20. */
  maxCategories: number;
  /** For a category's value that the fit never saw: fail, drop the row, or give it the next index. Default: `"error"`. */
  handleInvalid: HandleInvalid;
}

/** For each feature that is a category, the index of each of its values. */
export type CategoryMaps = ReadonlyMap<number, ReadonlyMap<number, number>>;

const [ESTIMATOR, MODEL] = kindsOf<VectorIndexerParams>("feature.VectorIndexer", {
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
  ESTIMATOR,
) {
  /** @internal */
  async learn(fitting: Fitting<VectorIndexerParams>): Promise<VectorIndexerModel> {
    const { fields, params, given } = fitting;
    const found = await this.measure("fewValuedFeatures", fitting, params.maxCategories);
    // 0 keeps the index 0, so that a sparse vector stays sparse.
    const rank = (value: number) => (value === 0 ? -Infinity : Number.isNaN(value) ? Infinity : value);
    const indexed = (values: number[]) =>
      new Map(values.toSorted((a, b) => rank(a) - rank(b)).map((value, at) => [value, at]));
    const categoryMaps = new Map([...found].map(([feature, values]) => [feature, indexed(values)]));
    const numFeatures = vectorSize(inputVector(fields, params, this.name).type.parts);
    return new VectorIndexerModel({ numFeatures, categoryMaps }, given, this.uid);
  }
}

export interface VectorIndexerModel extends ModelAccessors<VectorIndexerParams, VectorIndexerModel> {}

/** Replaces each category's value with its index, and leaves the other features alone. */
export class VectorIndexerModel extends Transformer<VectorIndexerParams> {
  /** How many features it reads. */
  readonly numFeatures: number;
  /** For each feature that is a category, the index of each of its values. */
  readonly categoryMaps: CategoryMaps;

  /** @internal */
  constructor(
    learned: { numFeatures: number; categoryMaps: CategoryMaps },
    params: Partial<VectorIndexerParams>,
    uid: string,
  ) {
    super(MODEL, params, uid);
    this.numFeatures = learned.numFeatures;
    this.categoryMaps = learned.categoryMaps;
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: VectorIndexerParams): Plan {
    const { outputCol, handleInvalid } = params;
    const { name } = inputVector(fields, params, this.name);
    const type = requireVectorOfSize(fields, name, "inputCol", this.numFeatures);
    const { categoryMaps } = this;
    const neverZero = [...categoryMaps].filter(([, indexes]) => !indexes.has(0)).map(([feature]) => feature);
    return withComputedVector(input, fields, {
      stage: this.name,
      outputCol,
      args: [withoutNulls(name, this.name)],
      type: this.indexedType(type, handleInvalid),
      dropsRows: handleInvalid === "skip",
      writer([data]) {
        const read = entriesReader(data, type);
        return (row, out) => {
          const { indices, values } = read(row);
          const entries = new Map(neverZero.map((feature) => [feature, 0]));
          indices.forEach((feature, at) => entries.set(feature, values[at]));
          for (const [feature, value] of [...entries].toSorted(([a], [b]) => a - b)) {
            const indexes = categoryMaps.get(feature);
            if (!indexes || indexes.has(value)) out.add(feature, indexes?.get(value) ?? value);
            else if (handleInvalid === "keep") out.add(feature, indexes.size);
            else if (handleInvalid === "skip") return false;
            else throw unseen(featureNames(type.parts)[feature], value);
          }
        };
      },
    });
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    await writer.data(
      { numFeatures: SAVED_INT, categoryMaps: savedMap(SAVED_INT, savedMap(SAVED_DOUBLE, SAVED_INT)) },
      { numFeatures: this.numFeatures, categoryMaps: this.categoryMaps },
    );
  }

  private indexedType(type: VectorType, handleInvalid: HandleInvalid): VectorType {
    if (!isSized(type) || this.numFeatures > MOST_LABELLED_FEATURES) return typeLike(type);
    const parts = featureNames(type.parts).map((name, feature): VectorPart => {
      const indexes = this.categoryMaps.get(feature);
      const levels =
        indexes && [...indexes].toSorted((a, b) => a[1] - b[1]).map(([value]) => javaDouble(value));
      if (handleInvalid === "keep") levels?.push("__unknown");
      return { kind: "number", name, levels };
    });
    return { ...type, parts };
  }
}

function unseen(feature: string, value: number): KindlingError {
  return new KindlingError(
    `The feature "${feature}" is ${value} in some row, which VectorIndexer never saw in its fit. ` +
      `Set handleInvalid to "keep" to give such values an index of their own, or to "skip" to drop those rows.`,
  );
}

registerStage(VectorIndexer);
registerLoader(MODEL, async (reader) => {
  const saved = await reader.data(
    v.object({ numFeatures: v.number(), categoryMaps: v.map(v.number(), v.map(savedDouble, v.number())) }),
  );
  return new VectorIndexerModel(saved, reader.params(), reader.uid);
});
