// Features fitted on some training rows, as data in memory that every fit on those rows shares.
import { take, concat } from "../../data/row-lists.ts";
import { DOUBLE } from "../../data/types.ts";
import type { VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Run } from "../../frame/run.ts";
import { matricesFrom, vectorColumn } from "../../ml/matrices.ts";
import { TrainingData, vectorField } from "../../ml/training-data.ts";
import { fitTrial, predict, type Predictions, type SupervisedModel } from "../../ml/trial.ts";
import { MEMBER_LABEL, MEMBER_WEIGHT } from "../../ml/voting/voting.ts";
import { vectorNames, viewOf, estimatorOf } from "../families.ts";
import type { FittedFeatures } from "../features/feature-spec.ts";
import { fitFeatures } from "../features/fit-features.ts";
import { doubles, featureBatches, partsOf, vectorBatch, type View } from "../features/write-features.ts";
import type { Problem } from "../problem.ts";
import type { Trial } from "../report.ts";

const IS_VALIDATION = "__validation";
const VIEWS = ["plain", "scaled"] as const;

export interface FitOptions {
  onOneWorker: boolean;
  /** Cancels this fit alone. */
  signal?: AbortSignal;
  /** Boosting stops adding trees after this long. */
  mostSeconds?(): number;
  /** Whether boosting stops early, by its loss on the validation rows. */
  stopsEarly?: boolean;
}

export interface FoldFit {
  model: SupervisedModel;
  /** For the validation rows, and then the fold's other rows. */
  predictions: Predictions;
  /** The time of the fit alone. */
  seconds: number;
}

export class FeaturizedFold {
  readonly features: FittedFeatures;
  /** The time taken to fit the features, and to build each vector for the training rows. */
  readonly seconds = { features: 0, plain: 0, scaled: 0 };
  /** A vector for each of `VIEWS`, and then the columns of numbers. */
  private readonly fields: Field[];
  private readonly vectors: Record<View, string>;
  private readonly isTraining: Uint8Array;
  private readonly data: Record<"training" | "withValidation" | "predicted", TrainingData>;

  constructor(
    private readonly problem: Problem,
    private readonly run: Run,
    readonly training: Uint32Array,
    validation: Uint32Array,
    others: Uint32Array = new Uint32Array(),
  ) {
    const start = performance.now();
    this.features = fitFeatures(problem, training);
    this.seconds.features = (performance.now() - start) / 1000;
    this.vectors = vectorNames(problem.params.labelCol, problem.uses);
    this.fields = [
      ...VIEWS.map((view) => vectorField(this.vectors[view], partsOf(this.features.spec, view))),
      { id: MEMBER_LABEL, name: MEMBER_LABEL, type: DOUBLE, levels: problem.target.classes },
      ...[MEMBER_WEIGHT, IS_VALIDATION].map((name) => ({ id: name, name, type: DOUBLE })),
    ];
    this.isTraining = new Uint8Array(problem.innerFolds.length);
    for (const row of training) this.isTraining[row] = 1;
    this.data = {
      training: this.dataOf(training),
      withValidation: this.dataOf(concat(Uint32Array, [training, validation])),
      predicted: this.dataOf(concat(Uint32Array, [validation, others])),
    };
  }

  async fit(trial: Pick<Trial, "family" | "model" | "params">, options: FitOptions): Promise<FoldFit> {
    const { run } = this;
    const { onOneWorker, signal = run.signal, mostSeconds } = options;
    const own = estimatorOf(trial, this.vectors).copy({
      labelCol: MEMBER_LABEL,
      weightCol: this.problem.trainingWeights && MEMBER_WEIGHT,
    });
    const isBoosting = trial.family === "boosting";
    const stopsEarly = isBoosting && options.stopsEarly;
    const data = this.data[stopsEarly ? "withValidation" : "training"];
    // Other fits share the features, so loading them is neither timed nor cancelled with this one.
    await data.load([vectorColumn(this.vectors[viewOf(trial.family)])], run);
    const settings = {
      ...(isBoosting && { mostSeconds: mostSeconds?.() }),
      ...(stopsEarly && { validationIndicatorCol: IS_VALIDATION }),
    };
    const start = performance.now();
    const model = await run.session.run(
      { signal: AbortSignal.any([run.signal, signal]), parent: run },
      (step) => fitTrial(own, data, step, onOneWorker, settings),
    );
    const seconds = (performance.now() - start) / 1000;
    return { model, seconds, predictions: await this.predict(model, onOneWorker) };
  }

  predict(model: SupervisedModel, onOneWorker = false): Promise<Predictions> {
    return predict(model, this.data.predicted, this.run, onOneWorker);
  }

  free(): void {
    for (const data of Object.values(this.data)) data.free();
  }

  private dataOf(rows: Uint32Array): TrainingData {
    const { problem, fields, isTraining } = this;
    const { spec, outOfFold } = this.features;
    const innerFoldOf = (row: number) => (isTraining[row] ? problem.innerFolds[row] : -1);
    return new TrainingData({ fields }, async ([{ name }], run) => {
      const at = fields.findIndex((field) => field.name === name);
      if (at >= VIEWS.length) {
        const values =
          name === IS_VALIDATION
            ? Float64Array.from(rows, (row) => 1 - isTraining[row])
            : take(name === MEMBER_LABEL ? problem.target.labels : problem.trainingWeights!, rows);
        return matricesFrom([[{ kind: "number", name }]], [vectorBatch([doubles(values)])], run);
      }
      const start = performance.now();
      const batches = featureBatches(
        spec,
        [VIEWS[at]],
        { table: problem.table, training: { outOfFold, innerFoldOf } },
        rows,
      );
      const matrices = await matricesFrom([(fields[at].type as VectorType).parts], batches, run);
      if (isTraining[rows[0]]) this.seconds[VIEWS[at]] = (performance.now() - start) / 1000;
      return matrices;
    });
  }
}
