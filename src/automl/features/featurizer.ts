import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { isTexts, type Column } from "../../data/memory-columns.ts";
import { everyRow, rowsWhere } from "../../data/row-lists.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed, type Expr } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../../frame/handle.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { columnOf, MOST_READ_VALUES } from "../../frame/results/read-columns.ts";
import { definePlan } from "../../frame/rules.ts";
import { noRows, requireField, requireFree } from "../../ml/columns.ts";
import { withComputedVector } from "../../ml/feature/computed-vector.ts";
import { UNSIZED_VECTOR, type Outlined } from "../../ml/outline.ts";
import { param } from "../../ml/param-specs.ts";
import { ownKind, type ModelAccessors, type ParamSpecs } from "../../ml/params.ts";
import { SAVED_STRING } from "../../ml/persistence/data-types.ts";
import { registerLoader, registerStage } from "../../ml/persistence/load.ts";
import type { StageWriter } from "../../ml/persistence/save.ts";
import { isFlag } from "../../ml/preparation/column-summary.ts";
import type { Operation } from "../../ml/row/operation.ts";
import { randomDraw } from "../../ml/splits/query-folds.ts";
import { stageClass } from "../../ml/stage-class.ts";
import { Estimator, Transformer, type Fitting } from "../../ml/stage.ts";
import { labelText } from "../../ml/voting/classes.ts";
import { CLASSES_SPEC } from "../../ml/voting/voting-params.ts";
import { copiesIn } from "../guardrails/repeats.ts";
import { inputExpr, requireInputs, readableInputs, ROLES, readTable, type Input } from "../inputs.ts";
import { classTarget } from "../target.ts";
import { featureOperation } from "./feature-operation.ts";
import { FeatureSpec, type FittedFeatures } from "./feature-spec.ts";
import { fitFeatures } from "./fit-features.ts";
import { flagText } from "./flag-text.ts";
import { assignInnerFolds, drawnFold } from "./inner-folds.ts";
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

const inputsOf = (params: AutoFeaturizerParams): Input[] =>
  ROLES.flatMap((role) => params[`${role}Cols`].map((name) => ({ name, role })));

/**
 * Turns raw columns into two vectors, as AutoML does. It accepts nulls and new categories.
 * @example
 * const frame = spark.createDataFrame([["Oslo", 3, 900], ["Lima", null, 400]], ["city", "rooms", "rent"]);
 * const featurizer = new AutoFeaturizer({ categoryCols: ["city"], numberCols: ["rooms"], labelCol: "rent" });
 * const model = await featurizer.fit(frame);
 * await model.transform(frame).show();
 */
export class AutoFeaturizer extends stageClass(
  Estimator<AutoFeaturizerModel, AutoFeaturizerParams>,
  ESTIMATOR,
) {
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
  async learn(fitting: Fitting<AutoFeaturizerParams>): Promise<AutoFeaturizerModel> {
    const { data, fields, params, given, run } = fitting;
    const { labelCol, weightCol, classes, seed } = params;
    const [plans, inputs] = [[withoutRepeats(data.plan, params)], inputsOf(params)];
    type Extras = { labels: Column; draws: Float64Array; weights?: Float64Array };
    const { table, labels, draws, weights } = await readTable<Extras>(plans, inputs, run, {
      labels: classes ? labelText(labelCol) : inputExpr({ name: labelCol, role: "number" }),
      draws: randomDraw(seed, "innerFolds"),
      weights: weightCol ? inputExpr({ name: weightCol, role: "number" }) : undefined,
    });
    const target = isTexts(labels) ? classTarget(labels, classes!) : { classes: [], labels };
    const isUsed = (row: number) => !Number.isNaN(target.labels[row]) && weights?.[row] !== 0;
    const rows = rowsWhere(everyRow(draws.length), isUsed);
    if (rows.length === 0) throw noRows(this.name);
    const copies = await copiesIn({ inputs, table, target }, rows, async () => {
      const others = readableInputs(fields)
        .filter(({ name }) => ![labelCol, ...table.keys()].some((own) => sameName(own, name)))
        .slice(0, MOST_READ_VALUES / draws.length);
      const more = others.length > 0 ? (await readTable(plans, others, run)).table.values() : [];
      return [...table.values(), ...more, target.labels];
    });
    const examples = { inputs, table, target, ...assignInnerFolds(draws, rows, copies) };
    return new AutoFeaturizerModel(fitFeatures(examples, rows), given, this.uid);
  }
}

function withoutRepeats(input: Plan, { dropRepeatedRows }: AutoFeaturizerParams): Plan {
  return dropRepeatedRows ? { kind: "distinct", input } : input;
}

export interface AutoFeaturizerModel extends ModelAccessors<AutoFeaturizerParams> {}

/** A fitted featuriser. `transform` adds `features` and `scaledFeatures`. */
export class AutoFeaturizerModel extends Transformer<AutoFeaturizerParams> {
  /** @internal */
  readonly features: FittedFeatures;

  /** @internal */
  constructor(features: FittedFeatures, given: Partial<AutoFeaturizerParams>, uid?: string) {
    super(MODEL, given, uid);
    this.features = features;
  }

  /** @internal */
  get spec(): FeatureSpec {
    return this.features.spec;
  }

  /** The raw columns that it reads. */
  get inputs(): Input[] {
    return structuredClone(this.spec.inputs);
  }

  /** @internal */
  override rowOperations(params: AutoFeaturizerParams): Operation[] {
    return [featureOperation(this.spec, params)];
  }

  /** @internal */
  override transformTraining({ plan }: DataFrame): DataFrame {
    return new DataFrame(this.withVectors(withoutRepeats(plan, this.params), this.params, true));
  }

  /** @internal */
  override extend(input: Plan, _fields: readonly Field[], params: AutoFeaturizerParams): Plan {
    return this.withVectors(input, params, false);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    // Saved models name the column "recipe".
    return writer.data({ recipe: SAVED_STRING }, { recipe: JSON.stringify(this.spec) });
  }

  private withVectors(input: Plan, params: AutoFeaturizerParams, isTraining: boolean): Plan {
    const fitted = handleOf(this.features);
    const draw = isTraining ? randomDraw(params.seed, "innerFolds") : undefined;
    const plain = withVector(input, fitted, "plain", params.featuresCol, draw);
    return withVector(plain, fitted, "scaled", params.scaledFeaturesCol, draw);
  }
}

/** With `draw`, the rows are the training rows, and get their features out of fold. */
const withVector = definePlan(
  "autoFeatures",
  (input, fields, fitted: Handle<FittedFeatures>, view: View, outputCol: string, draw?: Expr) => {
    const [{ spec, outOfFold, foldOfDraw = drawnFold }, stage] = [targetOf(fitted), "AutoFeaturizerModel"];
    requireInputs(fields, spec.inputs);
    requireFree(fields, outputCol, stage);
    const values = spec.inputs.map((own, at) =>
      inputExpr(isFlag(spec.summary?.[at]) ? { ...own, value: flagText(columnNamed(own.name)) } : own),
    );
    return withComputedVector(input, fields, {
      stage,
      outputCol,
      args: draw ? [...values, draw] : values,
      type: { kind: "vector", parts: partsOf(spec, view), storage: view === "plain" ? "dense" : "sparse" },
      writer(batch) {
        const table = new Map(spec.inputs.map(({ name }, at) => [name, columnOf(batch[at])]));
        const innerFoldOf = (row: number) => foldOfDraw(batch.at(-1)!.values[row]);
        return rowWriter(spec, view, { table, training: draw && { outOfFold, innerFoldOf } });
      },
    });
  },
);

registerStage(AutoFeaturizer);
registerLoader(MODEL, async (reader) => {
  const { recipe: spec } = await reader.data(
    v.object({ recipe: v.pipe(v.string(), v.parseJson(), FeatureSpec) }),
  );
  return new AutoFeaturizerModel({ spec, outOfFold: new Map() }, reader.params(), reader.uid);
});
