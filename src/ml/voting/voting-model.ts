import { makeVector } from "apache-arrow";
import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { DOUBLE, isNumeric, type SqlType } from "../../data/types.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { mapBatches } from "../../frame/callbacks.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { winners } from "../classification/class-scores.ts";
import { requireFree, requireVectorOfSize } from "../columns.ts";
import { matricesFrom } from "../matrices.ts";
import { ownKind, type Kind, type ModelAccessors } from "../params.ts";
import { registerLoader, type StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { PredictionModel } from "../prediction/predictor.ts";
import {
  byClass,
  regressionOutputs,
  scoreNames,
  withOutputs,
  type Finishing,
  type ScoreOutput,
} from "../prediction/scoring.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { TrainingData, vectorField } from "../training-data.ts";
import { predict, type Predictions, type SupervisedModel } from "../trial.ts";
import { blend, LEAST_VOTE } from "./blend.ts";
import { classAt } from "./classes.ts";
import {
  VOTING_CLASSIFIER_SPECS,
  VOTING_SPECS,
  type VotingClassifierParams,
  type VotingParams,
} from "./voting-params.ts";
import * as R from "../row/expr.ts";
import { softmax } from "../row/predictions.ts";

const CLASSIFICATION_MODEL = ownKind("VotingClassificationModel", VOTING_CLASSIFIER_SPECS);
const REGRESSION_MODEL = ownKind("VotingRegressionModel", VOTING_SPECS);
/** Keeps the logarithm in `rawPrediction` finite. */
const LEAST_PROBABILITY = 1e-300;
const LABEL_KINDS = [
  "string",
  "boolean",
  "tinyint",
  "smallint",
  "int",
  "bigint",
  "float",
  "double",
  "date",
  "timestamp",
] as const;

type Calibrated = Pick<VotingClassifierParams, "temperature">;

/** @internal */
export interface FittedMembers<P> {
  models: readonly SupervisedModel[];
  given: Partial<P>;
  uid?: string;
}

/** The weighted mean of several models' predictions. */
export abstract class VotingModel<P extends VotingParams = VotingParams> extends Transformer<P> {
  /** The fitted members. */
  readonly models: readonly SupervisedModel[];

  /** @internal */
  constructor(kind: Kind<P>, { models, given, uid }: FittedMembers<P>) {
    super(kind, given, uid);
    this.models = models;
  }

  /** How much each member counts. They add up to 1. */
  get weights(): number[] {
    const weights = this.params.weights ?? this.models.map(() => 1);
    return weights.map((weight) => weight / sum(weights));
  }

  /** A short description, with its uid. */
  override toString(): string {
    const members = this.models.map(({ name }, at) => `${this.weights[at].toFixed(2)} × ${name}`);
    return `${this.name}: uid=${this.uid}, ${members.join(" + ")}`;
  }

  /** @internal The vector columns that the members read. */
  get featureCols(): string[] {
    return [...new Set(this.models.map(({ params }) => params.featuresCol))];
  }

  /** @internal The mean prediction, from Arrow batches with a column for each of `featureCols`. */
  async vote(
    layouts: readonly (readonly VectorPart[])[],
    batches: Iterable<Uint8Array>,
    run: Run,
    { temperature }: P & Calibrated = this.params,
  ): Promise<Predictions> {
    const matrices = await matricesFrom(layouts, batches, run);
    const fields = this.featureCols.map((name, at) => vectorField(name, layouts[at]));
    const data = new TrainingData({ fields }, async ([{ name }]) => [
      matrices[this.featureCols.indexOf(name)],
    ]);
    try {
      const votes: Predictions[] = [];
      for (const member of this.models) votes.push(await predict(member, data, run));
      return blend(votes, this.weights, temperature);
    } finally {
      for (const matrix of matrices) matrix.free();
    }
  }

  /** @internal */
  abstract outputsOf(params: P): Finishing;

  /** @internal */
  override rowOperations({ labelCol, predictionCol }: P): Operation[] {
    const inputs = this.models.map(({ params, numFeatures }) => ({
      name: params.featuresCol,
      type: "vector" as const,
      size: numFeatures,
    }));
    const compute = (...vectors: R.Input[]) => [undefined, undefined, this.meanOfRow(vectors)];
    return [{ inputs, outputs: ["", "", predictionCol], predicts: { labelCol }, compute }];
  }

  /** @internal The members' mean prediction for one row, or their mean probabilities. Each reads its own vector. */
  meanOfRow(vectors: readonly R.RowExpr[], temperature?: number): R.RowExpr {
    const shares = this.models.map((member, at) => {
      const { probability, prediction } = member.predictRow(vectors[at], member.params);
      const own = temperature ? R.log(R.add(probability!, LEAST_VOTE)) : (probability ?? prediction);
      return R.multiply(own, this.weights[at]);
    });
    const mean = shares.reduce((total, share) => R.add(total, share));
    return temperature ? softmax(R.divide(mean, temperature)) : mean;
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    const layouts = this.featureCols.map((name) => {
      const { numFeatures } = this.models.find((model) => model.params.featuresCol === name)!;
      return requireVectorOfSize(fields, name, "A member's featuresCol", numFeatures).parts;
    });
    const { width, finish = (mean) => mean, outputs } = this.outputsOf(params);
    for (const [name] of outputs) if (name) requireFree(fields, name, this.name);
    const scored = mapBatches({
      input,
      args: this.featureCols.map(columnNamed),
      outputs: scoreNames(width).map((name) => ({ name, type: DOUBLE })),
      compute: async (batch, run) =>
        finish(await this.vote(layouts, [batch], run, params)).map((column) => makeVector(column)),
    });
    return withOutputs(scored, fields, { width, outputs });
  }

  /** @internal */
  get savedFacts(): object {
    return { kindlingMembers: this.models.length };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, this.savedFacts);
    for (const [at, model] of this.models.entries()) await model.writeTo(writer.inside(`members/${at}`));
  }
}

export interface VotingClassificationModel extends ModelAccessors<VotingClassifierParams> {}

/** Fitted classifiers that vote. `transform` adds `rawPrediction`, `probability`, and as `prediction` the label itself. */
export class VotingClassificationModel extends VotingModel<VotingClassifierParams> {
  /** The labels as text, in the order of the probabilities. */
  readonly classes: readonly string[];
  /** @internal The type of `prediction`. */
  readonly labelKind: (typeof LABEL_KINDS)[number];

  /** @internal */
  constructor(
    fitted: FittedMembers<VotingClassifierParams>,
    classes: readonly string[],
    labelKind: SqlType["kind"],
  ) {
    super(CLASSIFICATION_MODEL, fitted);
    this.classes = classes;
    this.labelKind =
      LABEL_KINDS.find((kind) => kind === labelKind) ?? (labelKind === "decimal" ? "double" : "string");
  }

  /** How many classes it tells apart. */
  get numClasses(): number {
    return this.classes.length;
  }

  /** @internal */
  outputsOf({ rawPredictionCol, probabilityCol, predictionCol, threshold }: VotingClassifierParams) {
    if (threshold !== undefined && this.numClasses !== 2)
      throw new KindlingError(
        `A threshold is for two classes, but there are ${this.numClasses}. Leave it out.`,
      );
    const chosen = (mean: Predictions) =>
      threshold === undefined ? winners(mean) : mean[1].map((share) => Number(share > threshold));
    const labelOf = (index: string) => castTo(classAt(index, this.classes), { kind: this.labelKind });
    const logarithm = (share: string) => `ln(greatest(${share}, ${LEAST_PROBABILITY}))`;
    const outputs: ScoreOutput[] = [
      [rawPredictionCol, (scores) => byClass(...scores.slice(0, -1).map(logarithm))],
      [probabilityCol, (scores) => byClass(...scores.slice(0, -1))],
      [predictionCol, (scores) => labelOf(scores.at(-1)!)],
    ];
    return { width: this.numClasses + 1, finish: (mean: Predictions) => [...mean, chosen(mean)], outputs };
  }

  /** @internal */
  override rowOperations(params: VotingClassifierParams): Operation[] {
    const { labelCol, rawPredictionCol, probabilityCol, predictionCol, threshold } = params;
    const { classes, labelKind: kind } = this;
    const labels = classes.map((text) =>
      kind === "boolean" ? text === "true" : isNumeric({ kind }) ? Number(text) : text,
    );
    const compute = (...vectors: R.Input[]) => {
      const mean = this.meanOfRow(vectors, params.temperature);
      const best = threshold === undefined ? R.argMax(mean) : R.greater(R.element(mean, 1), threshold);
      return [
        R.log(R.where(R.less(mean, LEAST_PROBABILITY), LEAST_PROBABILITY, mean)),
        mean,
        R.pick(best, labels),
      ];
    };
    const [{ inputs }] = super.rowOperations(params);
    const outputs = [rawPredictionCol, probabilityCol, predictionCol];
    return [{ inputs, outputs, predicts: { labelCol, classes }, compute }];
  }

  /** @internal */
  override get savedFacts(): object {
    return { ...super.savedFacts, kindlingClasses: this.classes, kindlingLabelKind: this.labelKind };
  }
}

export interface VotingRegressionModel extends ModelAccessors<VotingParams> {}

/** Fitted regressors that vote. `transform` adds `prediction`. */
export class VotingRegressionModel extends VotingModel {
  /** @internal */
  constructor(fitted: FittedMembers<VotingParams>) {
    super(REGRESSION_MODEL, fitted);
  }

  /** @internal */
  outputsOf({ predictionCol }: VotingParams) {
    return regressionOutputs(predictionCol);
  }
}

/** @internal The stages that were saved inside a voting stage. */
export async function readMembers(reader: StageReader): Promise<unknown[]> {
  const { kindlingMembers } = reader.facts(v.object({ kindlingMembers: v.pipe(v.number(), v.minValue(1)) }));
  const members = [];
  for (let at = 0; at < kindlingMembers; at++) members.push(await reader.stage(`members/${at}`));
  return members;
}

async function readFitted<P extends VotingParams>(
  reader: StageReader,
  classes?: number,
): Promise<FittedMembers<P>> {
  const [models, given] = [(await readMembers(reader)) as SupervisedModel[], reader.params<Partial<P>>()];
  const agree = models.every((model) => model instanceof PredictionModel && model.numClasses === classes);
  reader.require(agree && (given.weights ?? models).length === models.length, "its members do not agree");
  return { models, given, uid: reader.uid };
}

registerLoader(REGRESSION_MODEL, async (reader) => new VotingRegressionModel(await readFitted(reader)));
registerLoader(CLASSIFICATION_MODEL, async (reader) => {
  const { kindlingClasses: classes, kindlingLabelKind } = reader.facts(
    v.object({ kindlingClasses: v.array(v.string()), kindlingLabelKind: v.picklist(LABEL_KINDS) }),
  );
  return new VotingClassificationModel(await readFitted(reader, classes.length), classes, kindlingLabelKind);
});
