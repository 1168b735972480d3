// Each fold's rows as the last estimator of a pipeline sees them.
import type { Enqueue } from "../../core/task-queue.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { Evaluator } from "../evaluation/evaluator.ts";
import { SQLTransformer } from "../feature/sql-transformer.ts";
import { asMatrix, newMatrices, type MatrixColumn } from "../matrices.ts";
import { poolOf } from "../pool.ts";
import { foldRows, type Folds } from "../splits/query-folds.ts";
import { Estimator, Transformer, type PipelineStage } from "../stage.ts";
import { TrainingData, type MatrixBuilder } from "../training-data.ts";

const FOLD_COLUMN = "__fold";

export interface FoldData {
  /** The stages before the last estimator, fitted on the training rows alone. */
  fitted: Transformer[];
  training: TrainingData;
  validation: TrainingData;
}

/** What all trials of a search share. */
export interface SearchContext {
  input: Plan;
  folds: Folds;
  evaluator: Evaluator;
  run: Run;
  /** Trials take turns at the query engine. */
  enqueue: Enqueue;
  /** Fitted stages, by fold and by `keyOf` the pipeline up to them. */
  models: Map<string, Transformer>;
}

/** Equal for stages with the same uids and parameters. */
export function keyOf(stages: readonly PipelineStage[]): string {
  const described = stages.flatMap(({ members }) => members.map(({ uid, params }) => [uid, params]));
  // JSON would write NaN and the infinities alike.
  return JSON.stringify(described, (_, value: unknown) =>
    typeof value === "number" ? String(value) : value,
  );
}

/** The folds for settings that share their first stages. Each is made on first use. */
export class FoldCache {
  private readonly open = new Map<number, Promise<FoldData>>();
  /** All rows and their fold numbers, if a fold's matrices can be copied from them inside the pool. */
  private readonly whole?: { data: TrainingData; folds: MatrixColumn };

  constructor(
    private readonly context: SearchContext,
    private readonly stages: readonly PipelineStage[],
  ) {
    if (context.folds.isByTime || !stages.every(isRowByRow)) return;
    let {
      input,
      folds: { key, value },
    } = context;
    if (stages.length > 0) {
      const numbered: Plan = { kind: "withColumns", input, columns: [{ name: FOLD_COLUMN, value }] };
      input = stages.reduce((frame, stage) => stage.transform(frame), new DataFrame(numbered)).plan;
      [key, value] = [FOLD_COLUMN, columnNamed(FOLD_COLUMN)];
    }
    this.whole = {
      data: TrainingData.ofPlan(input, context.run),
      folds: { name: FOLD_COLUMN, key, value: asMatrix([value]) },
    };
  }

  get(fold: number): Promise<FoldData> {
    const data = this.open.get(fold) ?? this.context.enqueue(() => this.make(fold));
    this.open.set(fold, data);
    return data;
  }

  async close(fold: number): Promise<void> {
    const data = await this.open.get(fold)?.catch(() => undefined);
    this.open.delete(fold);
    data?.training.free();
    data?.validation.free();
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.open.keys()].map((fold) => this.close(fold)));
    this.whole?.data.free();
  }

  private async make(fold: number): Promise<FoldData> {
    const { input, folds, run, enqueue, models } = this.context;
    const fitted: Transformer[] = [];
    let [training, validation] = [false, true].map(
      (isInside) => new DataFrame(foldRows(input, folds, fold, isInside)),
    );
    for (const [at, stage] of this.stages.entries()) {
      const key = `${fold}/${keyOf(this.stages.slice(0, at + 1))}`;
      if (stage instanceof Estimator && !models.has(key))
        models.set(key, await stage.learn(await stage.prepare(training.plan, run)));
      const model = models.get(key) ?? (stage as Transformer);
      fitted.push(model);
      [training, validation] = [model.transformTraining(training), model.transform(validation)];
    }
    const dataOf = ({ plan }: DataFrame, isInside: boolean) =>
      this.whole
        ? new TrainingData(plan, this.copier(fold, isInside), enqueue)
        : TrainingData.ofPlan(plan, run, enqueue);
    return { fitted, training: dataOf(training, false), validation: dataOf(validation, true) };
  }

  private copier(fold: number, isInside: boolean): MatrixBuilder {
    return async (columns, run) => {
      const [folds, ...sources] = (await this.whole!.data.load([this.whole!.folds, ...columns], run)).ids;
      return newMatrices(columns.length, run, (ids) =>
        poolOf(run).onLead(run.signal, (lead, jobId) =>
          lead.copyFold(jobId, ids, sources, folds, fold, isInside),
        ),
      );
    };
  }
}

/** Whether a row's result cannot depend on other rows, so that one pass over all of them serves every fold. */
function isRowByRow(stage: PipelineStage): stage is Transformer {
  return stage.members.every(
    (member) => member instanceof Transformer && !member.isUsersOwn && !(member instanceof SQLTransformer),
  );
}
