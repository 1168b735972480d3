import * as v from "valibot";
import type { IsotonicModel } from "../../compute/isotonic.ts";
import { requireThat } from "../../core/options.ts";
import { DOUBLE, isNumeric, typeName } from "../../data/types.ts";
import { vectorSize } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { DenseVector } from "../../frame/vector.ts";
import { FINITE, requireField, requireFree, requireNumber, unsuitable } from "../columns.ts";
import { FittedModel } from "../feature/fitted-model.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn } from "../matrices.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_BOOLEAN, SAVED_DOUBLE, savedArray } from "../persistence/data-types.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import { PREDICTOR_SPECS, type PredictorParams, type WeightParams } from "../prediction/predictor.ts";
import { evaluator } from "../row/evaluate.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { withOperations } from "../row/to-plan.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";

export interface IsotonicRegressionParams extends PredictorParams, WeightParams {
  /** A vector of features, or one number. Default: `"features"`. */
  featuresCol: string;
  /** Whether the prediction rises with the feature. Otherwise it falls. Default: true. */
  isotonic: boolean;
  /** The place of the feature in a vector, from 0. Default: 0. */
  featureIndex: number;
}

const KIND = kindOf<IsotonicRegressionParams>("regression.IsotonicRegression", {
  ...PREDICTOR_SPECS,
  isotonic: { ...param.flag(true), meaning: "whether the prediction rises with the feature, or falls" },
  featureIndex: { ...param.count(0), meaning: "the place of the feature in a vector" },
});

const ROLE = "IsotonicRegression's featuresCol";

function requireFeature({ name, type }: Field, index: number): void {
  if (type.kind !== "vector" && !isNumeric(type))
    throw unsuitable(
      `${ROLE} must be a vector or a number, but "${name}" is ${typeName(type)}. Use cast("double").`,
    );
  if (type.kind === "vector" && index >= vectorSize(type.parts))
    throw unsuitable(
      `featureIndex is ${index}, but "${name}" has the size ${vectorSize(type.parts)}. Its first feature is at 0.`,
    );
}

/**
 * Learns the line that comes closest to the label while it never falls, or never rises, as one feature grows.
 * @example
 * const frame = spark.createDataFrame([[1, 1], [2, 4], [3, 2], [4, 6]], ["dose", "label"]);
 * const model = await new IsotonicRegression({ featuresCol: "dose" }).fit(frame);
 * await model.transform(frame).show();
 */
export class IsotonicRegression extends stageClass(
  Estimator<IsotonicRegressionModel, IsotonicRegressionParams>,
  KIND,
) {
  /** @internal */
  outputs(fields: readonly Field[], params: IsotonicRegressionParams): Outlined[] {
    requireFeature(requireField(fields, params.featuresCol, ROLE), params.featureIndex);
    requireNumber(fields, params.labelCol, `${this.name}'s labelCol`);
    if (params.weightCol) requireNumber(fields, params.weightCol, `${this.name}'s weightCol`);
    requireFree(fields, params.predictionCol, this.name);
    return [{ name: params.predictionCol, type: DOUBLE }];
  }

  /** @internal */
  async learn(fitting: Fitting<IsotonicRegressionParams>): Promise<IsotonicRegressionModel> {
    const { fields, params } = fitting;
    const { type } = requireField(fields, params.featuresCol, ROLE);
    const columns = trainingColumns(params, FINITE);
    if (type.kind !== "vector") columns.features = numberColumn(params.featuresCol, FINITE);
    const [index, size] = type.kind === "vector" ? [params.featureIndex, vectorSize(type.parts)] : [0];
    const line = await learnInPool("fitIsotonic", fitting, columns, { ...params, index });
    const input =
      type.kind === "vector" ? ({ type: "vector", size } as const) : ({ type: "number" } as const);
    return new IsotonicRegressionModel(this.originOf(fitting), { ...line, isotonic: params.isotonic, input });
  }
}

/** What the feature's column was in the fit. Spark does not save it. */
const Input = v.object({ type: v.picklist(["vector", "number"]), size: v.optional(v.number()) });
type Learned = IsotonicModel & { isotonic: boolean; input: v.InferOutput<typeof Input> };

/** The line's height at `x`. It is level beyond its ends, and as in Spark NaN lies beyond the last. */
function heightAt(x: R.RowExpr, { boundaries, predictions }: IsotonicModel): R.RowExpr {
  const inside = R.where(R.isNaN(x), boundaries.at(-1)!, R.clamp(x, boundaries[0], boundaries.at(-1)!));
  const piece = R.subtract(R.search(inside, boundaries), 1);
  const rises = predictions.map((height, at) => (predictions[at + 1] ?? height) - height);
  const widths = boundaries.map((start, at) => (boundaries[at + 1] ?? start) - start || 1);
  const along = R.subtract(inside, R.pick(piece, boundaries));
  return R.add(
    R.pick(piece, predictions),
    R.divide(R.multiply(R.pick(piece, rises), along), R.pick(piece, widths)),
  );
}

/** A fitted isotonic regression. `transform` adds `prediction`, on the straight line between the two nearest boundaries. */
export class IsotonicRegressionModel extends modelClass(
  FittedModel<IsotonicRegressionParams, Learned>,
  KIND,
) {
  /** The feature's values at the line's corners, rising. */
  readonly boundaries: DenseVector = new DenseVector(this.learned.boundaries);
  /** The prediction at each of `boundaries`. */
  readonly predictions: DenseVector = new DenseVector(this.learned.predictions);
  /** It reads one feature. */
  readonly numFeatures: number = 1;
  private evaluate?: ReturnType<typeof evaluator>;

  /** The prediction for one value of the feature. */
  predict(value: number): number {
    requireThat(typeof value === "number", "The value to predict for", "a number", value);
    const x: R.Input = { op: "input", at: 0, name: "value", type: DOUBLE, kind: "number", size: 1, args: [] };
    this.evaluate ??= evaluator([heightAt(x, this.learned)], String);
    return this.evaluate([value])![0] as number;
  }

  /** @internal */
  override get shownFacts(): object {
    return { numFeatures: this.numFeatures };
  }

  /** @internal */
  override rowOperations({
    featuresCol,
    featureIndex,
    labelCol,
    predictionCol,
  }: IsotonicRegressionParams): Operation[] {
    const validate = (field: Field) => requireFeature(field, featureIndex);
    const compute = (given: R.Input) => {
      // As a vector, a number too is looked up outside SQL, whose text would grow with the boundaries.
      const x = given.kind === "vector" ? R.element(given, featureIndex) : R.element(R.concat([given]), 0);
      return [undefined, undefined, heightAt(x, this.learned)];
    };
    const input = { ...this.learned.input, name: featuresCol, role: ROLE, required: true, validate };
    return [{ inputs: [input], outputs: ["", "", predictionCol], predicts: { labelCol }, compute }];
  }

  /** @internal As in Spark, it takes a number or a vector of any size, whichever the fit had. */
  override extend(input: Plan, fields: readonly Field[], params: IsotonicRegressionParams): Plan {
    const [operation] = this.rowOperations(params);
    const inputs = operation.inputs.map((own) => ({ ...own, size: undefined }));
    return withOperations(input, fields, [{ ...operation, inputs }], "IsotonicRegression");
  }

  /** @internal */
  override readonly savedColumns = {
    boundaries: savedArray(SAVED_DOUBLE),
    predictions: savedArray(SAVED_DOUBLE),
    isotonic: SAVED_BOOLEAN,
  };

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return super.writeTo(writer, { kindlingInput: this.learned.input });
  }
}

registerPair(IsotonicRegression, IsotonicRegressionModel, async (reader) => {
  const numbers = v.pipe(v.array(v.number()), v.minLength(1));
  const line = await reader.data(
    v.object({ boundaries: numbers, predictions: numbers, isotonic: v.boolean() }),
  );
  reader.require(line.boundaries.length === line.predictions.length, "its boundaries are incomplete");
  const { kindlingInput } = reader.facts(v.object({ kindlingInput: v.optional(Input, { type: "vector" }) }));
  return [0, { ...line, input: kindlingInput }];
});
