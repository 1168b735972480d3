import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { DOUBLE } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { cast, columnNamed, literal } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { derive, type Plan } from "../../frame/plan/plan.ts";
import { noRows, requireField, requireFree } from "../../ml/columns.ts";
import { withComputedVector } from "../../ml/feature/computed-vector.ts";
import { UNSIZED_VECTOR, type Outlined } from "../../ml/outline.ts";
import { param } from "../../ml/param-specs.ts";
import { ownKind, type Accessors, type ModelAccessors, type ParamSpecs } from "../../ml/params.ts";
import { SAVED_STRING } from "../../ml/persistence/data-types.ts";
import { registerLoader } from "../../ml/persistence/load.ts";
import type { StageWriter } from "../../ml/persistence/save.ts";
import { isFlag } from "../../ml/preparation/column-summary.ts";
import { Estimator, Transformer, type Fitting } from "../../ml/stage.ts";
import { labelText } from "../../ml/voting/classes.ts";
import { CLASSES_SPEC } from "../../ml/voting/voting-params.ts";
import { everyRow } from "../rows.ts";
import { inputExpr, readColumns, requireInputs, tableOf, type Input, type Texts } from "../table.ts";
import { classTarget } from "../target.ts";
import { fitFeatures } from "./fit-features.ts";
import { flagText } from "./flag-text.ts";
import { innerFoldExpr } from "./label-means.ts";
import { FeatureSpec, type OutOfFold } from "./feature-spec.ts";
import { partsOf, rowWriter, type View } from "./write-features.ts";

export interface AutoFeaturizerParams {
  /** Filled in with their median, with a flag. Two that move together also give their ratio or gap. */
  numberCols: readonly string[];
  /** One with many values becomes the label's mean for each, out of fold. */
  categoryCols: readonly string[];
  /** Each gives its month, day, weekday and hour, and the time to the others. */
  dateCols: readonly string[];
  /** Their words are hashed. */
  textCols: readonly string[];
  /** The true value. Default: `"label"`. */
  labelCol: string;
  /** The label's classes as text. Without them, the label is a number. */
  classes?: readonly string[];
  /** Rows where it is 0 are not learned from. */
  weightCol?: string;
  /** The vector to add for trees. Default: `"features"`. */
  featuresCol: string;
  /** The vector to add for linear models and networks. Default: `"scaledFeatures"`. */
  scaledFeaturesCol: string;
  /** Whether it and the later stages of its pipeline learn from only the first of rows that are equal. Default: false. */
  dropRepeatedRows: boolean;
  /** Where the random numbers start. Default: 0. */
  seed: number;
}

const columns = (meaning: string) => ({ ...param.columns(), default: [], meaning });
const SPECS: ParamSpecs<AutoFeaturizerParams> = {
  numberCols: columns("the columns of numbers"),
  categoryCols: columns("the columns of categories"),
  dateCols: columns("the columns of dates or times"),
  textCols: columns("the columns of free text"),
  labelCol: param.column("label"),
  classes: CLASSES_SPEC,
  weightCol: { ...param.column(), meaning: "the weights, of which 0 leaves a row out" },
  featuresCol: { ...param.column("features"), meaning: "the vector to add for trees" },
  scaledFeaturesCol: {
    ...param.column("scaledFeatures"),
    meaning: "the vector to add for linear models and networks",
  },
  dropRepeatedRows: { ...param.flag(false), meaning: "whether only the first of equal rows is learned from" },
  seed: param.seed(),
};
const ESTIMATOR = ownKind("AutoFeaturizer", SPECS);
const MODEL = ownKind("AutoFeaturizerModel", SPECS);

/** @internal In the order of the features. */
export const ROLES = ["number", "date", "category", "text"] as const;

const inputsOf = (params: AutoFeaturizerParams): Input[] =>
  ROLES.flatMap((role) => params[`${role}Cols`].map((name) => ({ name, role })));

export interface AutoFeaturizer extends Accessors<AutoFeaturizerParams, AutoFeaturizer> {}

/**
 * Turns raw columns into two vectors, as AutoML does. Nulls and new categories are welcome.
 * @example
 * const frame = spark.createDataFrame([["Oslo", 3, 900], ["Lima", null, 400]], ["city", "rooms", "rent"]);
 * const featurizer = new AutoFeaturizer({ categoryCols: ["city"], numberCols: ["rooms"], labelCol: "rent" });
 * const model = await featurizer.fit(frame);
 * await model.transform(frame).show();
 */
export class AutoFeaturizer extends Estimator<AutoFeaturizerModel, AutoFeaturizerParams> {
  constructor(params: Partial<AutoFeaturizerParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  outputs(fields: readonly Field[], params: AutoFeaturizerParams): Outlined[] {
    if (inputsOf(params).length === 0)
      throw new KindlingError(
        "AutoFeaturizer has no columns. Name some in numberCols, categoryCols, dateCols or textCols.",
      );
    requireInputs(fields, inputsOf(params));
    requireField(fields, params.labelCol, "AutoFeaturizer's labelCol");
    const added = [params.featuresCol, params.scaledFeaturesCol];
    for (const name of added) requireFree(fields, name, this.name);
    return added.map((name) => ({ name, type: UNSIZED_VECTOR }));
  }

  /** @internal */
  async learn({ input, params, given, run }: Fitting<AutoFeaturizerParams>): Promise<AutoFeaturizerModel> {
    const { labelCol, weightCol, classes, seed } = params;
    const inputs = inputsOf(params);
    const label = classes ? labelText(labelCol) : inputExpr({ name: labelCol, role: "number" });
    const read = await readColumns(
      [withoutRepeats(input, params)],
      [
        label,
        innerFoldExpr(seed),
        weightCol ? inputExpr({ name: weightCol, role: "number" }) : cast(literal(1), DOUBLE),
        ...inputs.map(inputExpr),
      ],
      run,
    );
    const [labels, innerFolds, weights, ...raw] = read.columns;
    const target = classes
      ? classTarget(labels as Texts, classes)
      : { classes: [], labels: labels as Float64Array };
    const rows = everyRow(read.rows[0]).filter(
      (row) => !Number.isNaN(target.labels[row]) && (weights as Float64Array)[row] !== 0,
    );
    if (rows.length === 0) throw noRows(this.name);
    const table = new Map(inputs.map(({ name }, at) => [name, raw[at]]));
    const { spec, outOfFold } = fitFeatures(
      { inputs, table, target, innerFolds: innerFolds as Float64Array },
      rows,
    );
    return new AutoFeaturizerModel(spec, given, this.uid, outOfFold);
  }
}

function withoutRepeats(input: Plan, { dropRepeatedRows }: AutoFeaturizerParams): Plan {
  return dropRepeatedRows ? { kind: "distinct", input } : input;
}

export interface AutoFeaturizerModel extends ModelAccessors<AutoFeaturizerParams, AutoFeaturizerModel> {}

/** A fitted featuriser. `transform` adds `features` and `scaledFeatures`. */
export class AutoFeaturizerModel extends Transformer<AutoFeaturizerParams> {
  /** @internal */
  readonly spec: FeatureSpec;
  /** @internal It is not saved. */
  readonly outOfFold: OutOfFold;

  /** @internal */
  constructor(
    spec: FeatureSpec,
    given: Partial<AutoFeaturizerParams>,
    uid?: string,
    outOfFold: OutOfFold = new Map(),
  ) {
    super(MODEL, given, uid);
    this.spec = spec;
    this.outOfFold = outOfFold;
  }

  /** The raw columns that it reads. */
  get inputs(): Input[] {
    return structuredClone(this.spec.inputs);
  }

  /** @internal */
  override transformTraining({ plan }: DataFrame): DataFrame {
    const { params } = this;
    const input = withoutRepeats(plan, params);
    return new DataFrame(derive(input, (fields) => this.withVectors(input, fields, params, true)));
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: AutoFeaturizerParams): Plan {
    return this.withVectors(input, fields, params, false);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    // Saved models name the column "recipe".
    return writer.data({ recipe: SAVED_STRING }, { recipe: JSON.stringify(this.spec) });
  }

  private withVectors(
    input: Plan,
    fields: readonly Field[],
    params: AutoFeaturizerParams,
    isTraining: boolean,
  ): Plan {
    const { spec, outOfFold } = this;
    const { inputs } = spec;
    requireInputs(fields, inputs);
    const values = inputs.map((own, at) => {
      const value = inputExpr(own);
      return isFlag(spec.summary?.[at]) ? { ...value, args: [flagText(columnNamed(own.name))] } : value;
    });
    const add = (before: Plan, view: View, outputCol: string): Plan =>
      derive(before, (all) => {
        requireFree(all, outputCol, this.name);
        return withComputedVector(before, all, {
          stage: this.name,
          outputCol,
          args: [...values, ...(isTraining ? [innerFoldExpr(params.seed)] : [])],
          type: {
            kind: "vector",
            parts: partsOf(spec, view),
            storage: view === "plain" ? "dense" : "sparse",
          },
          writer(batch) {
            const training = isTraining
              ? { outOfFold, innerFoldOf: (row: number) => batch.at(-1)!.values[row] }
              : undefined;
            return rowWriter(spec, view, { table: tableOf(inputs, batch), training });
          },
        });
      });
    return add(add(input, "plain", params.featuresCol), "scaled", params.scaledFeaturesCol);
  }
}

registerLoader(ESTIMATOR, (reader) => reader.restore(new AutoFeaturizer()));
registerLoader(MODEL, async (reader) => {
  const { recipe: spec } = await reader.data(
    v.object({ recipe: v.pipe(v.string(), v.parseJson(), FeatureSpec) }),
  );
  return new AutoFeaturizerModel(spec, reader.params(), reader.uid);
});
