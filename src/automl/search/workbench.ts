// Features fitted on some rows, and their matrices in the pool, which every fit on those rows shares.
import { DOUBLE } from "../../data/types.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { ONE_ROW } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import {
  matricesFrom,
  MatrixLender,
  vectorColumn,
  type MatrixColumn,
  type PoolMatrix,
} from "../../ml/matrices.ts";
import { taskQueue } from "../../core/task-queue.ts";
import type { PredictorParams } from "../../ml/prediction/predictor.ts";
import type { Estimator, Fitting, Transformer } from "../../ml/stage.ts";
import { predictionsOf, type Member, type Predictions } from "../../ml/voting/member-scores.ts";
import { MEMBER_LABEL, MEMBER_WEIGHT } from "../../ml/voting/voting.ts";
import { fitFeatures } from "../features/fit-features.ts";
import type { FittedFeatures } from "../features/feature-spec.ts";
import {
  doubles,
  featureBatches,
  partsOf,
  vectorBatch,
  type RawRows,
  type View,
} from "../features/write-features.ts";
import type { Problem } from "../problem.ts";
import { joined, picked } from "../rows.ts";

const IS_JUDGED = "__judged";
const NUMBER: VectorPart[] = [{ kind: "number", name: "" }];

export interface FitOptions {
  isAside: boolean;
  signal: AbortSignal;
  /** Boosting keeps the trees that it has after this long. */
  mostSeconds(): number;
  /** Whether boosting watches the judged rows, to learn how many trees help. */
  watches?: boolean;
}

export class Workbench {
  readonly features: FittedFeatures;
  /** How long this thread took to make each view's matrix of the training rows. */
  readonly seconds = { features: 0, plain: 0, scaled: 0 };
  private readonly parts: Record<View, VectorPart[]>;
  private readonly raw: RawRows;
  private readonly isTraining: Uint8Array;
  private readonly lenders: Record<"training" | "watched" | "scored", MatrixLender>;

  constructor(
    private readonly problem: Problem,
    private readonly columns: Record<View, string>,
    private readonly run: Run,
    readonly training: Uint32Array,
    judged: Uint32Array = new Uint32Array(),
    held: Uint32Array = new Uint32Array(),
  ) {
    const start = performance.now();
    this.features = fitFeatures(problem, training);
    this.seconds.features = (performance.now() - start) / 1000;
    const { spec, outOfFold } = this.features;
    this.parts = { plain: partsOf(spec, "plain"), scaled: partsOf(spec, "scaled") };
    this.isTraining = new Uint8Array(problem.innerFolds.length);
    for (const row of training) this.isTraining[row] = 1;
    const innerFoldOf = (row: number) => (this.isTraining[row] ? problem.innerFolds[row] : -1);
    this.raw = { table: problem.table, training: { outOfFold, innerFoldOf } };
    this.lenders = {
      training: this.lenderOf(training),
      watched: this.lenderOf(joined(training, judged)),
      scored: this.lenderOf(joined(judged, held)),
    };
  }

  async fit(
    estimator: Estimator,
    { isAside, signal, mostSeconds, watches }: FitOptions,
  ): Promise<{ model: Member; seconds: number }> {
    const { problem, columns, parts, run } = this;
    const own = estimator.copy({
      labelCol: MEMBER_LABEL,
      weightCol: problem.trainingWeights && MEMBER_WEIGHT,
    });
    const fields: Field[] = [
      ...(["plain", "scaled"] as const).map((view): Field => ({
        id: view,
        name: columns[view],
        type: { kind: "vector", parts: parts[view], storage: "smaller" },
      })),
      { id: "label", name: MEMBER_LABEL, type: DOUBLE, levels: problem.target.classes },
    ];
    const isBoosting = "earlyStoppingRounds" in own.params;
    const isWatched = isBoosting && watches;
    const shared = { lender: this.lenders[isWatched ? "watched" : "training"], isAside, signal };
    const { featuresCol } = own.params as PredictorParams;
    await shared.lender.lend([vectorColumn(featuresCol)], run);
    const params = {
      ...own.params,
      ...(isBoosting && { mostSeconds: mostSeconds() }),
      ...(isWatched && { validationIndicatorCol: IS_JUDGED }),
    };
    const start = performance.now();
    const model: Transformer = await own.learn({
      stage: own.name,
      input: ONE_ROW,
      fields,
      params,
      given: own.given,
      run,
      shared,
    } as unknown as Fitting<object>);
    // It has no frame to summarise.
    Object.assign(model, { trainingSummary: undefined });
    return { model: model as Member, seconds: (performance.now() - start) / 1000 };
  }

  /** For the judged rows, and then the held ones. */
  async predict(model: Member, isAside: boolean): Promise<Predictions> {
    const { featuresCol }: PredictorParams = model.params;
    const { ids } = await this.lenders.scored.lend([vectorColumn(featuresCol)], this.run);
    const parts = this.parts[featuresCol === this.columns.plain ? "plain" : "scaled"];
    return predictionsOf(model, { id: ids[0], parts }, this.run, isAside);
  }

  free(): void {
    for (const lender of Object.values(this.lenders)) lender.free();
  }

  private lenderOf(rows: Uint32Array): MatrixLender {
    const make = async (wanted: readonly MatrixColumn[]) => {
      const made: PoolMatrix[] = [];
      try {
        for (const { key } of wanted) made.push(await this.matrixOf(key, rows));
        return made;
      } catch (error) {
        for (const matrix of made) matrix.free();
        throw error;
      }
    };
    return new MatrixLender(make, taskQueue());
  }

  private async matrixOf(key: string, rows: Uint32Array): Promise<PoolMatrix> {
    const { problem, run } = this;
    const view = (["plain", "scaled"] as const).find((own) => vectorColumn(this.columns[own]).key === key);
    if (view) {
      const start = performance.now();
      const [matrix] = await matricesFrom(
        [this.parts[view]],
        featureBatches(this.features.spec, [view], this.raw, rows),
        run,
      );
      if (this.isTraining[rows[0]]) this.seconds[view] = (performance.now() - start) / 1000;
      return matrix;
    }
    const values = key.endsWith(IS_JUDGED)
      ? Float64Array.from(rows, (row) => 1 - this.isTraining[row])
      : picked(key.endsWith(MEMBER_LABEL) ? problem.target.labels : problem.trainingWeights!, rows);
    return (await matricesFrom([NUMBER], [vectorBatch([doubles(values)])], run))[0];
  }
}
