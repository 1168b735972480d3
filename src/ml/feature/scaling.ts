import * as v from "valibot";
import type { LearnerName, ResultOf, SettingsOf } from "../../compute/algorithms.ts";
import type { VectorPart, VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { requireVector } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { vectorColumn } from "../matrices.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Estimator, Transformer, type Fitting } from "../stage.ts";
import { oneColumn, outlinesOf, type ColumnParams } from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";

/** A stage that learns something about each feature of one vector. */
export abstract class VectorEstimator<Model extends Transformer, P extends ColumnParams> extends Estimator<
  Model,
  P
> {
  /** @internal */
  outputs(fields: readonly Field[], params: P): Outlined[] {
    return outlinesOf(oneColumn(params, this.name, { type: "vector" }), fields, this.name, {
      type: UNSIZED_VECTOR,
    });
  }

  /** @internal The parts of the input, once `outputs` has checked it. */
  inputParts({ fields, params }: Pick<Fitting<P>, "fields" | "params">): readonly VectorPart[] {
    return requireVector(fields, params.inputCol!, "inputCol").parts;
  }

  /** @internal */
  measure<Name extends LearnerName>(
    name: Name,
    fitting: Fitting<P>,
    settings?: SettingsOf<Name>,
  ): Promise<ResultOf<Name>> {
    return learnInPool(name, fitting, { features: vectorColumn(fitting.params.inputCol!) }, settings);
  }
}

/** @internal Each value becomes (value - centre) · factor + offset. */
export interface Scaling {
  centres?: readonly number[];
  factors: readonly number[];
  offsets?: readonly number[];
  storage?: VectorType["storage"];
}

/** A model that shifts and stretches each feature. It learns vectors, under the names and in the order that Spark saves. */
export abstract class ScalingModel<P extends ColumnParams> extends FittedModel<
  P,
  Record<string, Iterable<number>>
> {
  /** @internal */
  abstract scaling(params: P): Scaling;

  /** @internal */
  override rowOperations(params: P): Operation[] {
    const { centres, factors, offsets, storage } = this.scaling(params);
    return oneColumn(params, this.name, { type: "vector", size: factors.length }, (vector) => {
      const scaled = R.multiply(centres ? R.subtract(vector, centres) : vector, factors);
      return { ...(offsets ? R.add(scaled, offsets) : scaled), storage };
    });
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const entries = Object.entries(this.learned);
    writer.metadata(this);
    await writer.data(
      Object.fromEntries(entries.map(([name]) => [name, SAVED_VECTOR])),
      Object.fromEntries(entries.map(([name, values]) => [name, denseVectorData(values)])),
    );
  }
}

/** @internal For `registerModel`: reads what `ScalingModel` saves. */
export function vectorsNamed(...names: string[]) {
  return async (reader: StageReader): Promise<[number, Record<string, number[]>]> => {
    const saved = await reader.data(v.object(Object.fromEntries(names.map((name) => [name, savedVector]))));
    const sizes = names.map((name) => saved[name].length);
    reader.require(new Set(sizes).size === 1, "its vectors differ in size");
    return [sizes[0], saved];
  };
}

/** @internal */
export function inverseOrZero(value: number): number {
  return value === 0 ? 0 : 1 / value;
}
