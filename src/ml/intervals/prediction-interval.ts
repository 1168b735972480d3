import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { concat, everyRow, rowsWhere, take } from "../../data/row-lists.ts";
import { DOUBLE } from "../../data/types.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { call, cast, columnNamed, literal, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import type { Run } from "../../frame/run.ts";
import { checkedColumn, findField, requireFree, requireNumber, WEIGHT } from "../columns.ts";
import { loadMatrices, vectorColumn } from "../matrices.ts";
import { withOutlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { ownKind, type Accessors, type Params } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { PipelineModel } from "../pipeline.ts";
import { partsOfModel } from "../preparation/whole-model.ts";
import { KEY_SPECS, keyedFolds, keyOf, type KeyParams } from "../splits/keyed-folds.ts";
import { foldRows, randomFolds } from "../splits/query-folds.ts";
import { Estimator, Transformer, type Fitting } from "../stage.ts";
import { limitsOf } from "./bands.ts";
import { calibrate, shapeFolds, shrinkageOf, usefulRows, type Evidence } from "./calibrate.ts";
import { INTERVAL_SPECS, PredictionIntervalModel, type IntervalColumns } from "./interval-model.ts";

/** No further fold is fitted once there are this many errors. */
const ENOUGH_ERRORS = 8000;
const [ROW, KEY] = ["__row", "__key"];

export interface PredictionIntervalParams extends IntervalColumns, KeyParams {
  /** The share of new rows whose label the interval is to hold. Default: 0.9. */
  level: number;
  /** How many parts the rows are divided into. On a large table only the first few are held out. Default: 5. */
  numFolds: number;
  /** The same seed divides the rows in the same way. Default: 0. */
  seed: number;
}

export interface PredictionIntervalOptions extends Partial<PredictionIntervalParams> {
  /** A regressor, or a pipeline or search that ends with one. It is fitted without each fold, and then on all rows. */
  estimator?: Estimator;
  /** In place of `estimator`, a fitted model. `fit` must then be given rows that the model has never seen. */
  model?: Transformer;
}

const KIND = ownKind<PredictionIntervalParams>("PredictionInterval", {
  level: { ...param.properShare(0.9), meaning: "the share of new rows whose label the interval is to hold" },
  numFolds: param.count(5, 2),
  ...KEY_SPECS,
  ...INTERVAL_SPECS,
  seed: param.seed(),
});

/** The columns of a model's last regressor. */
function regressorOf(model: Transformer) {
  const stage = model.leafStages.findLast(({ params }) => "predictionCol" in params);
  const { predictionCol, labelCol, weightCol, rawPredictionCol } = (stage?.params ?? {}) as Record<
    string,
    string | undefined
  >;
  if (!predictionCol || !labelCol || rawPredictionCol !== undefined)
    throw new KindlingError(
      `An interval is for a model that predicts a number from its label, but ${(stage ?? model).name} does not. End the pipeline with a regressor.`,
    );
  const featuresCol = stage!
    .rowOperations(stage!.params)?.[0]
    .inputs.find(({ type }) => type === "vector")?.name;
  return { predictionCol, labelCol, weightCol, featuresCol };
}

const scoredBy = (model: Transformer, rows: Plan) => model.transform(new DataFrame(rows)).plan;
const asNumber = (name: string) => cast(columnNamed(name), DOUBLE);

/** A row's number and key are NaN where SQL in the model has left their columns out. */
interface Scored {
  rows: Float64Array;
  keys: Float64Array;
  predictions: Float64Array;
  labels: Float64Array;
  weights: Float64Array;
}

async function readScored(model: Transformer, plan: Plan, run: Run): Promise<Scored> {
  const { predictionCol, labelCol, weightCol } = regressorOf(model);
  const { fields } = await run.analyze(plan);
  requireNumber(fields, labelCol, "The regressor's labelCol");
  const orElse = (name: string | undefined, value: number | null, read: (name: string) => Expr = asNumber) =>
    name && findField(fields, name) ? read(name) : cast(literal(value), DOUBLE);
  const weight = orElse(weightCol, 1, (name) => checkedColumn(name, WEIGHT));
  const items = [orElse(ROW, null), orElse(KEY, null), asNumber(predictionCol), asNumber(labelCol), weight];
  const [rows, keys, predictions, labels, weights] = (await readColumns([plan], items, run))
    .columns as Float64Array[];
  return { rows, keys, predictions, labels, weights };
}

export interface PredictionInterval extends Accessors<PredictionIntervalParams> {}

/**
 * Gives any regression a calibrated interval, by conformal prediction. The result is the fitted pipeline with one more
 * stage, which adds `prediction_lower` and `prediction_upper`. Widths follow the prediction and the row's features.
 * @example
 * const frame = spark.range(500).selectExpr("id % 50 AS miles", "(id % 50) * (2 + 0.2 * randn(1)) AS fare");
 * const stages = [new RFormula({ formula: "fare ~ miles" }), new LinearRegression()];
 * const model = await new PredictionInterval({ estimator: new Pipeline({ stages }), level: 0.9 }).fit(frame);
 * await model.transform(frame).select("fare", "prediction_lower", "prediction", "prediction_upper").show(5);
 */
export class PredictionInterval extends Estimator<PipelineModel, PredictionIntervalParams> {
  private readonly held?: Estimator | Transformer;

  constructor(options: PredictionIntervalOptions = {}) {
    const { estimator, model, ...params } = options ?? {};
    super(KIND, params);
    if (estimator && model)
      throw new KindlingError("PredictionInterval takes an estimator or a model. Leave one of them out.");
    if (model)
      requireThat(model instanceof Transformer, "PredictionInterval's model", "a fitted model", model);
    else if (estimator !== undefined)
      requireThat(
        estimator instanceof Estimator,
        "PredictionInterval's estimator",
        "a regressor or pipeline that is not yet fitted (a fitted one goes in model)",
        estimator,
      );
    this.held = model ?? estimator;
  }

  /** Another one, with a copy of its estimator. A map of parameters reaches that. */
  override copy(extra: object = {}): this {
    return Object.assign(super.copy(extra), { held: this.held?.copy(extra instanceof Map ? extra : {}) });
  }

  /** @internal */
  override get innerStages() {
    return { [this.held instanceof Transformer ? "model" : "estimator"]: this.held };
  }

  /** @internal */
  override get members(): Params[] {
    return [this as Params, ...(this.held?.members ?? [])];
  }

  /** @internal */
  override get progressLabel(): string {
    return "Calibrating intervals";
  }

  /** @internal */
  outputs(fields: readonly Field[], { lowerCol, upperCol }: PredictionIntervalParams) {
    for (const name of [lowerCol, upperCol]) requireFree(fields, name, this.name);
    return [lowerCol, upperCol].map((name) => ({ name, type: DOUBLE }));
  }

  /** @internal */
  override outline(frame: DataFrame): DataFrame {
    return new DataFrame(withOutlined(this.inner.outline(frame).plan, this.outputs([], this.params)));
  }

  /** @internal */
  async learn(fitting: Fitting<PredictionIntervalParams>): Promise<PipelineModel> {
    const { data, fields, params, given, run } = fitting;
    const [inner, { level, timeCol, seed }, input] = [this.inner, params, data.plan];
    const key = keyOf(fields, params, this.name) ?? literal(null);
    if (inner instanceof Transformer) requireCalibrable(inner, given);
    // As the first fit may be long, a mistake in the later columns shows before it.
    this.outputs((await run.analyze(inner.outline(new DataFrame(input)).plan)).fields, params);
    const model = inner instanceof Estimator ? await inner.fitIn(run, input) : inner;
    const { predictionCol, featuresCol } = regressorOf(model);
    const type =
      featuresCol && findField((await run.analyze(scoredBy(model, input))).fields, featuresCol)?.type;
    const parts = type && type.kind === "vector" ? type.parts : undefined;

    const count = await run.count(input);
    const folds = inner instanceof Estimator ? await this.foldsOf(fitting) : undefined;
    // By time every period counts, and none can stand for the others.
    const tried = Math.min(
      folds?.count ?? 1,
      timeCol ? Infinity : Math.ceil((ENOUGH_ERRORS * (folds?.count ?? 1)) / count),
    );
    const heldShare = folds ? (tried / folds.count) * (timeCol ? 0.5 : 1) : 1;
    const share = usefulRows(parts ? vectorSize(parts) : 1) / (heldShare * count);
    const marks = [
      { name: ROW, value: call("monotonically_increasing_id") },
      { name: KEY, value: key },
    ];
    const marked: Plan = { kind: "withColumns", input, columns: marks };
    const sampled = (rows: Plan): Plan =>
      share < 1 ? { kind: "sample", input: rows, from: 0, to: share, seed } : rows;
    const ownPlan = scoredBy(model, sampled(marked));
    const own = await readScored(model, ownPlan, run);

    const byFold = folds ? [] : [own];
    for (let fold = 0; folds && fold < tried; fold++) {
      run.report({ fraction: (fold + 1) / (tried + 1), detail: `Holding out fold ${fold + 1} of ${tried}` });
      const fitted = await (inner as Estimator).fitIn(run, foldRows(input, folds, fold, false));
      byFold.push(
        await readScored(fitted, scoredBy(fitted, sampled(foldRows(marked, folds, fold, true))), run),
      );
    }
    const joined = (name: keyof Scored) =>
      concat(
        Float64Array,
        byFold.map((scored) => scored[name]),
      );
    const unseen = {
      rows: joined("rows"),
      keys: joined("keys"),
      predictions: joined("predictions"),
      labels: joined("labels"),
      weights: joined("weights"),
    };

    // The features are the delivered model's, in the order of its rows. A row that was not held out weighs nothing.
    const hasFeatures = parts !== undefined && !own.rows.some(Number.isNaN);
    const placeOf = new Map(Array.from(unseen.rows, (row, at) => [row, at]));
    const places = hasFeatures
      ? Uint32Array.from(own.rows, (row) => placeOf.get(row) ?? unseen.rows.length)
      : everyRow(unseen.rows.length);
    const [predictions, labels, weights, keys] = [
      unseen.predictions,
      unseen.labels,
      unseen.weights,
      unseen.keys,
    ].map((values) => take(values, places));
    const errors = labels.map((label, row) => label - predictions[row]);
    const known = rowsWhere(everyRow(errors.length), (row) => !Number.isNaN(errors[row]) && weights[row] > 0);
    if (known.length === 0)
      throw new KindlingError(
        "No held-out row has both a label and a prediction, so there is nothing to calibrate on. Give it more rows.",
      );
    const evidence: Evidence = {
      predictions: predictions.map((value) => value || 0),
      errors: errors.map((value) => value || 0),
      weights: weights.map((weight, row) => (Number.isNaN(errors[row]) ? 0 : weight)),
      folds: shapeFolds(keys, known, Boolean(timeCol)),
      features: hasFeatures
        ? {
            name: featuresCol!,
            parts,
            load: (step) => loadMatrices(ownPlan, [vectorColumn(featuresCol!)], step),
          }
        : undefined,
    };
    const fitted = own.labels.map((label, row) => label - own.predictions[row]).filter(Number.isFinite);
    const some = { predictions: take(predictions, known), errors: take(errors, known) };
    const shrinkage = folds && !timeCol ? shrinkageOf(some, fitted, 1 - 1 / folds.count) : 1;
    const { shape } = await calibrate(evidence, level, shrinkage, run);
    const { lowerCol, upperCol } = given;
    const limits = limitsOf(own.labels.filter(Number.isFinite));
    const interval = new PredictionIntervalModel(
      { level, predictionCol, ...limits, shapes: [shape] },
      { lowerCol, upperCol },
      this.uid,
    );
    return new PipelineModel([
      ...(model instanceof PipelineModel ? (model.stages as Transformer[]) : [model]),
      interval as Transformer,
    ]);
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, { kindlingIsFitted: this.inner instanceof Transformer });
    await this.inner.writeTo(writer.inside("inner"));
  }

  private get inner(): Estimator | Transformer {
    if (this.held) return this.held;
    throw new KindlingError(
      "PredictionInterval has nothing to calibrate. Give it an estimator, or a fitted model.",
    );
  }

  private async foldsOf(fitting: Fitting<PredictionIntervalParams>) {
    const { numFolds, seed } = fitting.params;
    return (await keyedFolds(fitting, numFolds)) ?? randomFolds(seed || undefined, numFolds);
  }
}

function requireCalibrable(model: Transformer, given: Partial<PredictionIntervalParams>): void {
  if (given.numFolds !== undefined)
    throw new KindlingError(
      "numFolds is for an estimator. A fitted model is calibrated on all the rows, so leave it out.",
    );
  if (partsOfModel(model).inverse)
    throw new KindlingError(
      "This model learned a changed label, and gives its predictions their units back. Calibrate the model that was fitted, and then call withSteps on the result.",
    );
}

registerLoader(KIND, async (reader) => {
  const { kindlingIsFitted } = reader.facts(v.object({ kindlingIsFitted: v.boolean() }));
  const inner = await reader.stage("inner");
  return reader.restore(new PredictionInterval({ [kindlingIsFitted ? "model" : "estimator"]: inner }));
});
