// Spark has no such stages, so it cannot load them.
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { alias, call, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import { MOST_CLASSES, requireField, requireFree, requireNumber, requireVector } from "../columns.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { ownKind, type Accessors, type Kind, type Params } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Predictor, type PredictorParams } from "../prediction/predictor.ts";
import { Estimator, type Fitting, type Transformer } from "../stage.ts";
import { TrainingData } from "../training-data.ts";
import { fitTrial, type SupervisedModel } from "../trial.ts";
import { balancingWeights, classIndex, labelText, orderClasses } from "./classes.ts";
import {
  readMembers,
  VotingClassificationModel,
  VotingRegressionModel,
  type FittedMembers,
} from "./voting-model.ts";
import {
  VOTING_CLASSIFIER_SPECS,
  VOTING_SPECS,
  type VotingClassifierParams,
  type VotingParams,
} from "./voting-params.ts";

const CLASSIFIER = ownKind("VotingClassifier", VOTING_CLASSIFIER_SPECS);
const REGRESSOR = ownKind("VotingRegressor", VOTING_SPECS);

/** @internal The columns that the members learn from. */
export const [MEMBER_LABEL, MEMBER_WEIGHT] = ["__label", "__weight"];

const finiteOrNull = defineExpr("finiteOrNull", ([column]) => {
  const { sql } = castTo(column, DOUBLE);
  return { sql: `CASE WHEN isfinite(${sql}) THEN ${sql} END`, type: DOUBLE, name: "" };
});

const classWeight = defineExpr("classWeight", ([index], _, weights: number[]) => ({
  sql: `[${weights.map(doubleLiteral).join(", ")}][${index.sql}::INTEGER + 1]`,
  type: DOUBLE,
  name: "",
}));

type Voter = Predictor<Transformer, PredictorParams>;
export type VotingOptions<P> = Partial<P> & {
  /** Each reads its own `featuresCol`. Their label and weight columns are the voting stage's. */
  estimators: readonly Estimator[];
};

/** An estimator that fits several others on the same rows. */
abstract class Voting<Model extends Transformer, P extends VotingParams> extends Estimator<Model, P> {
  private readonly estimators: readonly Voter[];

  /** @internal */
  constructor(kind: Kind<P>, options: VotingOptions<P>) {
    const { estimators, ...params } = options ?? {};
    super(kind, params as object);
    const isClassifier = "classes" in kind.specs;
    const votes = (own: unknown) =>
      own instanceof Predictor &&
      (isClassifier ? "probabilityCol" in own.kind.specs : !("rawPredictionCol" in own.kind.specs));
    const expected = `an array of ${isClassifier ? "classifiers that give probabilities" : "regressors"}`;
    requireThat(
      Array.isArray(estimators) && estimators.length > 0 && estimators.every(votes),
      `${this.name}'s estimators`,
      expected,
      estimators,
    );
    this.estimators = [...estimators] as unknown as Voter[];
  }

  /** The members, in order. */
  getEstimators(): Estimator[] {
    return [...this.estimators] as unknown as Estimator[];
  }

  /** Another one, with a copy of each member. A map of parameters reaches the members. */
  override copy(extra: object = {}): this {
    const estimators = this.estimators.map((own) => own.copy(extra instanceof Map ? extra : {}));
    return Object.assign(super.copy(extra), { estimators });
  }

  /** @internal */
  override get members(): Params[] {
    return [this as Params, ...this.estimators.flatMap((own) => own.members)];
  }

  /** @internal */
  outputs(fields: readonly Field[], { weights, weightCol, predictionCol }: P): Outlined[] {
    const count = this.estimators.length;
    const hasEach = (weights?.length ?? count) === count;
    requireThat(hasEach, "weights", `a number for each of the ${count} estimators`, weights);
    for (const { name, params } of this.estimators)
      requireVector(fields, params.featuresCol, `${name}'s featuresCol`);
    if (weightCol) requireNumber(fields, weightCol, `${this.name}'s weightCol`);
    requireFree(fields, predictionCol, this.name);
    return [{ name: predictionCol, type: DOUBLE }];
  }

  /** @internal Fits each member on the rows where `label` is not null. */
  async fitMembers(fitting: Fitting<P>, label: Expr, balance?: Expr): Promise<FittedMembers<P>> {
    const [{ weightCol }, { given, run }] = [fitting.params, fitting];
    const factors = [weightCol ? columnNamed(weightCol) : [], balance ?? []].flat();
    const weight = factors.length > 1 ? call("*", ...factors) : factors.at(0);
    const features = [...new Set(this.estimators.map(({ params }) => params.featuresCol))].map(columnNamed);
    const labelled: Plan = { kind: "filter", input: fitting.data.plan, condition: call("isnotnull", label) };
    const items = [
      ...features,
      alias(label, MEMBER_LABEL),
      ...(weight ? [alias(weight, MEMBER_WEIGHT)] : []),
    ];
    const data = TrainingData.ofPlan(select(labelled, items), run);
    try {
      const models: SupervisedModel[] = [];
      for (const [at, estimator] of this.estimators.entries()) {
        run.report({ fraction: at / this.estimators.length, detail: estimator.name });
        const own = estimator.copy({ labelCol: MEMBER_LABEL, ...(weight && { weightCol: MEMBER_WEIGHT }) });
        models.push(await fitTrial(own as unknown as Estimator, data, run));
      }
      return { models, given, uid: this.uid };
    } finally {
      data.free();
    }
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, { kindlingMembers: this.estimators.length });
    for (const [at, own] of this.estimators.entries()) await own.writeTo(writer.inside(`members/${at}`));
  }
}

export interface VotingRegressor extends Accessors<VotingParams> {}

/**
 * Fits several regressors on the same rows, and predicts their weighted mean.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const estimators = [new LinearRegression(), new DecisionTreeRegressor()];
 * const model = await new VotingRegressor({ estimators, weights: [1, 3] }).fit(frame);
 * await model.transform(frame).show();
 */
export class VotingRegressor extends Voting<VotingRegressionModel, VotingParams> {
  constructor(options: VotingOptions<VotingParams>) {
    super(REGRESSOR, options);
  }

  /** @internal */
  override outputs(fields: readonly Field[], params: VotingParams): Outlined[] {
    requireNumber(fields, params.labelCol, `${this.name}'s labelCol`);
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(fitting: Fitting<VotingParams>): Promise<VotingRegressionModel> {
    const label = finiteOrNull([columnNamed(fitting.params.labelCol)]);
    return new VotingRegressionModel(await this.fitMembers(fitting, label));
  }
}

export interface VotingClassifier extends Accessors<VotingClassifierParams> {}

/**
 * Fits several classifiers on the same rows, and averages their probabilities. The label may be text.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const estimators = [new LogisticRegression({ regParam: 0.1 }), new DecisionTreeClassifier()];
 * const model = await new VotingClassifier({ estimators }).fit(frame);
 * await model.transform(frame).show();
 */
export class VotingClassifier extends Voting<VotingClassificationModel, VotingClassifierParams> {
  constructor(options: VotingOptions<VotingClassifierParams>) {
    super(CLASSIFIER, options);
  }

  /** @internal */
  override outputs(fields: readonly Field[], params: VotingClassifierParams): Outlined[] {
    const { type } = requireField(fields, params.labelCol, `${this.name}'s labelCol`);
    const vectors = [params.rawPredictionCol, params.probabilityCol].filter(Boolean);
    for (const name of vectors) requireFree(fields, name, this.name);
    return [
      ...vectors.map((name) => ({ name, type: UNSIZED_VECTOR })),
      { ...super.outputs(fields, params)[0], type },
    ];
  }

  /** @internal */
  async learn(fitting: Fitting<VotingClassifierParams>): Promise<VotingClassificationModel> {
    const { data, fields, params, run } = fitting;
    const { type } = requireField(fields, params.labelCol, "labelCol");
    const { sql } = await run.select(select(data.plan, [labelText(params.labelCol)]));
    const query = `SELECT a0, count(*) AS n FROM (${sql}) WHERE a0 IS NOT NULL GROUP BY a0 ORDER BY n DESC LIMIT ${MOST_CLASSES + 1}`;
    const counts = new Map(await run.queries.values<[string, number]>(query));
    const classes = params.classes ?? orderClasses(counts, type);
    if (counts.size < 2 || classes.length > MOST_CLASSES)
      throw new KindlingError(
        `A classifier needs from 2 to ${MOST_CLASSES} classes, but "${params.labelCol}" has ${counts.size > 1 ? "more" : counts.size}. Check how the label is made. To predict an amount, use VotingRegressor.`,
      );
    const label = classIndex([labelText(params.labelCol)], classes);
    const weights = balancingWeights(classes.map((name) => counts.get(name) ?? 0));
    const balance = params.balanceClasses ? classWeight([label], weights) : undefined;
    return new VotingClassificationModel(await this.fitMembers(fitting, label, balance), classes, type.kind);
  }
}

for (const [kind, Stage] of [
  [CLASSIFIER, VotingClassifier],
  [REGRESSOR, VotingRegressor],
] as const)
  registerLoader(kind, async (reader) =>
    reader.restore(new Stage({ estimators: (await readMembers(reader)) as Estimator[] })),
  );
