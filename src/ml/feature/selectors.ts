import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import { SAVED_INT, savedArray } from "../persistence/data-types.ts";
import type { StageReader } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { outlinesOf } from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";

export interface SelectorParams {
  /** The vector to choose from. Default: `"features"`. */
  featuresCol: string;
  /** The column to add. */
  outputCol: string;
}

/** @internal */
export const SELECTOR_SPECS: ParamSpecs<SelectorParams> = {
  featuresCol: param.column("features"),
  outputCol: param.output(),
};

/** @internal */
export function selectorOutputs(fields: readonly Field[], params: SelectorParams, stage: string): Outlined[] {
  return outlinesOf([columnsOf(params, stage)], fields, stage, { type: UNSIZED_VECTOR });
}

function columnsOf({ featuresCol, outputCol }: SelectorParams, stage: string): Operation {
  return {
    inputs: [{ name: featuresCol, type: "vector", role: `${stage}'s featuresCol` }],
    outputs: [outputCol],
  };
}

type Selected = { selectedFeatures: number[] };

/** A model that keeps some of a vector's features, in their order. */
export abstract class SelectorModel<P extends SelectorParams> extends FittedModel<P, Selected> {
  /** The places of the features that it keeps, from 0. */
  readonly selectedFeatures: readonly number[] = this.learned.selectedFeatures;

  /** @internal */
  override get shownFacts(): object {
    return { numSelectedFeatures: this.selectedFeatures.length };
  }

  /** @internal */
  override rowOperations(params: P): Operation[] {
    const chosen = this.selectedFeatures.toSorted((a, b) => a - b);
    const compute = (vector: R.Input) => {
      if (!(chosen.at(-1)! >= vector.size)) return R.gather(vector, chosen);
      throw new KindlingError(
        `The model keeps the feature at ${chosen.at(-1)}, but "${vector.name}" has only ${vector.size}. Make the features with the same fitted stages as in training, as a Pipeline does.`,
      );
    };
    return [{ ...columnsOf(params, this.name), compute }];
  }

  /** @internal */
  override readonly savedColumns = { selectedFeatures: savedArray(SAVED_INT) };
}

/** @internal For `registerModel`. A saved selector does not say how many features it was fitted on. */
export async function readSelected(reader: StageReader): Promise<[number, Selected]> {
  const places = v.array(v.pipe(v.number(), v.integer(), v.minValue(0)));
  return [0, await reader.data(v.object({ selectedFeatures: places }))];
}
