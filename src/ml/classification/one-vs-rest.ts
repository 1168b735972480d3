import { makeVector, Struct, Field as ArrowField, Float64, makeData } from "apache-arrow";
import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { columnsToIpc } from "../../data/memory-source.ts";
import { DOUBLE } from "../../data/types.ts";
import { mapBatches } from "../../frame/callbacks.ts";
import { call, cast, columnNamed, literal } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { CLASS_LABEL, noRows, requireVectorOfSize } from "../columns.ts";
import { matricesFrom, type MatrixColumn, type PoolMatrix } from "../matrices.ts";
import type { Outlined } from "../outline.ts";
import type { ParamMap } from "../param-map.ts";
import { param } from "../param-specs.ts";
import { kindOf, type Accessors, type ModelAccessors, type Params, type ParamSpecs } from "../params.ts";
import { registerLoader, type StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { poolOf } from "../pool.ts";
import { addedColumns, trainingColumns } from "../prediction/model-columns.ts";
import {
  PredictionModel,
  Predictor,
  PREDICTOR_SPECS,
  type PredictorParams,
  type WeightParams,
} from "../prediction/predictor.ts";
import { byClass, plainScore, scoreNames, withOutputs, type ScoreOutput } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer, type Estimator, type Fitting } from "../stage.ts";
import { TrainingData, vectorField } from "../training-data.ts";
import { fitTrial, scoreInPool, type SupervisedModel } from "../trial.ts";
import { winners } from "./class-scores.ts";

export interface OneVsRestModelParams extends PredictorParams, WeightParams {
  /** The score that each class gets from its own model. Default: `"rawPrediction"`. Empty text leaves the column out. */
  rawPredictionCol: string;
}

export interface OneVsRestParams extends OneVsRestModelParams {
  /** Is kept for Spark. Each fit here uses the whole pool. */
  parallelism: number;
}

export interface OneVsRestClassifier {
  /** What is fitted for each class. Its columns are those of the `OneVsRest`. */
  classifier?: Estimator;
}

const MODEL_SPECS: ParamSpecs<OneVsRestModelParams> = {
  ...PREDICTOR_SPECS,
  rawPredictionCol: param.column("rawPrediction"),
};
const MODEL = kindOf("classification.OneVsRestModel", MODEL_SPECS);
const KIND = kindOf<OneVsRestParams>("classification.OneVsRest", {
  ...MODEL_SPECS,
  parallelism: param.count(1, 1),
});

/** The label that each class's model learns: 1 in the rows of that class. */
const IS_CLASS = "__isClass";

export interface OneVsRest extends Accessors<OneVsRestParams> {}

/**
 * Tells many classes apart with a classifier of two: it fits one model for each class against all others, and predicts
 * the class whose model scores highest.
 * @example
 * const frame = spark.createDataFrame([[0, 0, 0], [1, 0, 1], [0, 1, 2]].map((row) => ({ features: Vectors.dense(row[0], row[1]), label: row[2] })));
 * const model = await new OneVsRest({ classifier: new LinearSVC({ regParam: 0.01 }) }).fit(frame);
 * await model.transform(frame).show();
 */
export class OneVsRest extends Predictor<OneVsRestModel, OneVsRestParams> {
  // Declared only, since `setParams` has set it by the time that fields get their values.
  declare private inner?: Estimator;

  constructor(options: Partial<OneVsRestParams> & OneVsRestClassifier = {}) {
    super(KIND, options);
  }

  /** Sets several parameters. */
  override setParams(params: Partial<OneVsRestParams> & OneVsRestClassifier): this {
    if (!params?.classifier) return super.setParams(params);
    const { classifier, ...rest } = params;
    const gives =
      classifier instanceof Predictor &&
      "rawPredictionCol" in classifier.kind.specs &&
      !(classifier instanceof OneVsRest);
    requireThat(
      gives,
      "OneVsRest's classifier",
      "a classifier, such as a LogisticRegression or a LinearSVC",
      classifier,
    );
    this.inner = classifier;
    return super.setParams(rest);
  }

  /** What is fitted for each class. */
  getClassifier(): Estimator {
    if (this.inner) return this.inner;
    throw new KindlingError("OneVsRest needs a classifier, such as a LogisticRegression or a LinearSVC.");
  }

  /** Sets what is fitted for each class. */
  setClassifier(classifier: Estimator): this {
    return this.setParams({ classifier });
  }

  /** A copy, with a copy of its classifier. A map of parameters reaches the classifier. */
  override copy(extra: (Partial<OneVsRestParams> & OneVsRestClassifier) | ParamMap = {}): this {
    const copy = super.copy(extra);
    return Object.assign(copy, { inner: copy.inner?.copy(extra instanceof Map ? extra : {}) });
  }

  /** @internal */
  override get innerStages() {
    return { classifier: this.inner };
  }

  /** @internal */
  override get members(): Params[] {
    return [this as Params, ...(this.inner?.members ?? [])];
  }

  /** @internal */
  override outputs(fields: readonly Field[], params: OneVsRestParams): Outlined[] {
    this.getClassifier();
    return super.outputs(fields, params);
  }

  /** @internal The features are loaded once, for all classes. */
  async learn(fitting: Fitting<OneVsRestParams>): Promise<OneVsRestModel> {
    const { data, params, run, trial } = fitting;
    const classifier = this.getClassifier();
    const isWeighted = params.weightCol && "weightCol" in classifier.kind.specs;
    if (params.weightCol && !isWeighted)
      run.notice(`${classifier.name} takes no weights, so OneVsRest counts all rows alike.`);
    const weight = isWeighted ? { weightCol: params.weightCol } : {};
    const member = classifier.copy({ featuresCol: params.featuresCol, labelCol: IS_CLASS, ...weight });
    const { labels, features, weights } = trainingColumns(params, CLASS_LABEL);
    try {
      const { ids, rows } = await data.load([labels!, features, ...(weights ? [weights] : [])], run);
      if (rows === 0) throw noRows(this.name);
      const classOfRow = await poolOf(run).onLead(run.signal, (lead) => lead.column(ids[0]));
      const classes = classOfRow.reduce((a, b) => Math.max(a, b)) + 1;
      const models: SupervisedModel[] = [];
      for (let own = 0; own < classes; own++) {
        if (!trial) run.report({ fraction: own / classes, detail: `Class ${own + 1} of ${classes}` });
        const rowsOfClass = againstRest(fitting, classOfRow, own);
        models.push(
          await fitTrial(member, rowsOfClass, run, trial?.onOneWorker).finally(() => rowsOfClass.free()),
        );
      }
      const { parallelism: _, ...given } = fitting.given;
      return new OneVsRestModel({ models, classifier, given, uid: this.uid });
    } finally {
      if (!trial) data.free();
    }
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    await this.getClassifier().writeTo(writer.inside("classifier"));
  }
}

/** The rows with the label `IS_CLASS`. They borrow every other matrix. */
function againstRest(
  { data, fields, params }: Fitting<OneVsRestParams>,
  classOfRow: Float64Array,
  own: number,
): TrainingData {
  const value = cast(call("=", columnNamed(params.labelCol), literal(own)), DOUBLE);
  const source: Plan | { fields: Field[] } = data.hasPlan
    ? { kind: "withColumns", input: data.plan, columns: [{ name: IS_CLASS, value }] }
    : { fields: [...fields, { id: IS_CLASS, name: IS_CLASS, type: DOUBLE }] };
  const build = async (column: MatrixColumn, run: Run): Promise<PoolMatrix[]> => {
    if (column.name !== IS_CLASS) {
      const { ids, rows } = await data.load([column], run);
      return [{ id: ids[0], rows, free: () => undefined }];
    }
    const labels = makeData({ type: new Float64(), data: classOfRow.map((label) => Number(label === own)) });
    const type = new Struct([new ArrowField("p0", labels.type)]);
    const batch = columnsToIpc([makeVector(makeData({ type, length: labels.length, children: [labels] }))]);
    return matricesFrom([[{ kind: "number", name: IS_CLASS }]], [batch], run);
  };
  return new TrainingData(source, ([column], run) => build(column, run));
}

interface Fitted {
  models: readonly SupervisedModel[];
  classifier: Estimator;
  given: Partial<OneVsRestModelParams>;
  uid: string;
}

export interface OneVsRestModel extends ModelAccessors<OneVsRestModelParams> {}

/** A fitted model for each class. `transform` adds their scores as `rawPrediction`, and the best class as `prediction`. */
export class OneVsRestModel extends Transformer<OneVsRestModelParams> {
  /** For each class, the model that tells it from the others. */
  readonly models: readonly SupervisedModel[];
  private readonly classifier: Estimator;

  /** @internal */
  constructor({ models, classifier, given, uid }: Fitted) {
    super(MODEL, given, uid);
    [this.models, this.classifier] = [models, classifier];
  }

  /** How many classes it tells apart. */
  get numClasses(): number {
    return this.models.length;
  }

  /** How many features it reads. */
  get numFeatures(): number {
    return this.models[0].numFeatures;
  }

  /** What was fitted for each class. */
  getClassifier(): Estimator {
    return this.classifier;
  }

  /** @internal */
  override get shownFacts(): object {
    return { classifier: this.classifier.uid, numClasses: this.numClasses, numFeatures: this.numFeatures };
  }

  /** @internal */
  override rowOperations({
    featuresCol,
    labelCol,
    rawPredictionCol,
    predictionCol,
  }: OneVsRestModelParams): Operation[] {
    const compute = (features: R.Input) => {
      const raw = R.concat(
        this.models.map((model) => R.element(model.predictRow(features, model.params).raw!, 1)),
      );
      return [raw, undefined, R.argMax(raw)];
    };
    const inputs = [{ name: featuresCol, type: "vector", size: this.numFeatures } as const];
    return [
      {
        inputs,
        outputs: [rawPredictionCol, "", predictionCol],
        predicts: { labelCol, numClasses: this.numClasses },
        compute,
      },
    ];
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: OneVsRestModelParams): Plan {
    const { featuresCol, rawPredictionCol, predictionCol } = params;
    const { parts } = requireVectorOfSize(fields, featuresCol, "The model's featuresCol", this.numFeatures);
    addedColumns(fields, params, "OneVsRest");
    const width = this.numClasses + 1;
    const scored = mapBatches({
      input,
      args: [columnNamed(featuresCol)],
      outputs: scoreNames(width).map((name) => ({ name, type: DOUBLE })),
      compute: async (batch, run) => {
        const matrices = await matricesFrom([parts], [batch], run);
        const data = new TrainingData({ fields: [vectorField(featuresCol, parts)] }, async () => matrices);
        try {
          const raw: Float64Array[] = [];
          for (const model of this.models) {
            const settings = { ...model.params, featuresCol, rawPredictionCol: IS_CLASS };
            const scoring = model.scoring(parts, settings);
            const [, , ofClassOne] = scoring.outputs.find(([name]) => name === IS_CLASS)!;
            raw.push(ofClassOne!(await scoreInPool(scoring, data, run, false)));
          }
          return [...raw, winners(raw)].map((column) => makeVector(column));
        } finally {
          matrices[0].free();
        }
      },
    });
    const outputs: ScoreOutput[] = [
      [rawPredictionCol, (scores) => byClass(...scores.slice(0, -1))],
      plainScore(predictionCol, this.numClasses),
    ];
    return withOutputs(scored, fields, { width, outputs });
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, { labelMetadata: "{}", numClasses: this.numClasses });
    await this.classifier.writeTo(writer.inside("classifier"));
    for (const [at, model] of this.models.entries()) await model.writeTo(writer.inside(`model_${at}`));
  }
}

const readClassifier = (reader: StageReader) => reader.stage("classifier") as Promise<Estimator>;

registerLoader(KIND, async (reader) =>
  reader.restore(new OneVsRest({ classifier: await readClassifier(reader) })),
);
registerLoader(MODEL, async (reader) => {
  const { numClasses } = reader.facts(v.object({ numClasses: v.pipe(v.number(), v.minValue(1)) }));
  const models: SupervisedModel[] = [];
  for (let at = 0; at < numClasses; at++) models.push((await reader.stage(`model_${at}`)) as SupervisedModel);
  const agrees = (model: SupervisedModel) =>
    model instanceof PredictionModel &&
    model.numClasses !== undefined &&
    model.numFeatures === models[0].numFeatures;
  reader.require(models.every(agrees), "its classes' models do not agree");
  return new OneVsRestModel({
    models,
    classifier: await readClassifier(reader),
    given: reader.params(),
    uid: reader.uid,
  });
});
