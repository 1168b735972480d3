import { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { SQLTransformer } from "../feature/sql-transformer.ts";
import { lenderOf, loadMatrices, MatrixLender } from "../matrices.ts";
import type { Enqueue } from "../../core/task-queue.ts";
import { Estimator, Transformer, type PipelineStage } from "../stage.ts";
import { foldLender, foldRows, type Folds } from "./folds.ts";

const FOLD_COLUMN = "__fold";

export interface Rows {
  frame: DataFrame;
  lender: MatrixLender;
}

/** One fold's rows as the last estimator sees them. */
export interface Split {
  /** The stages before it, fitted on the training rows alone. */
  fitted: Transformer[];
  training: Rows;
  held: Rows;
}

/** What a search's splits have in common. */
export interface Source {
  input: Plan;
  folds: Folds;
  run: Run;
  /** The query engine serves one trial at a time. */
  enqueue: Enqueue;
  /** By fold and `keyOf` the stages up to each. */
  models: Map<string, Transformer>;
}

/** Equal for stages that do the same. */
export function keyOf(stages: readonly PipelineStage[]): string {
  const described = stages.flatMap(({ members }) => members.map(({ uid, params }) => [uid, params]));
  return JSON.stringify(described, (_, value: unknown) =>
    typeof value === "number" ? String(value) : value,
  );
}

/** The splits of the settings that share their first stages. Each is made when it is first wanted. */
export class Splits {
  private readonly open = new Map<number, Promise<Split>>();
  private readonly whole?: { lender: MatrixLender; folds: Folds };

  constructor(
    private readonly source: Source,
    private readonly stages: readonly PipelineStage[],
  ) {
    const { input, folds, run } = source;
    if (stages.length === 0) this.whole = { lender: lenderOf(input, run), folds };
    else if (stages.every(isRowByRow)) {
      const numbered: Plan = {
        kind: "withColumns",
        input,
        columns: [{ name: FOLD_COLUMN, value: folds.number.value }],
      };
      const { plan } = stages.reduce((frame, stage) => stage.transform(frame), new DataFrame(numbered));
      const number = { key: FOLD_COLUMN, value: columnNamed(FOLD_COLUMN) };
      this.whole = { lender: lenderOf(plan, run), folds: { ...folds, number } };
    }
  }

  get(fold: number): Promise<Split> {
    if (!this.open.has(fold))
      this.open.set(
        fold,
        this.source.enqueue(() => this.make(fold)),
      );
    return this.open.get(fold)!;
  }

  async close(fold: number): Promise<void> {
    const split = await this.open.get(fold)?.catch(() => undefined);
    this.open.delete(fold);
    split?.training.lender.free();
    split?.held.lender.free();
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.open.keys()].map((fold) => this.close(fold)));
    if (!this.whole?.lender.isKept) this.whole?.lender.free();
  }

  private async make(fold: number): Promise<Split> {
    const { input, folds, run, enqueue, models } = this.source;
    const fitted: Transformer[] = [];
    let [training, held] = [false, true].map((isInside) => foldRows(input, folds, fold, isInside));
    for (const [at, stage] of this.stages.entries()) {
      const key = `${fold}/${keyOf(this.stages.slice(0, at + 1))}`;
      if (stage instanceof Estimator && !models.has(key))
        models.set(key, await stage.learn(await stage.prepare(training.plan, run)));
      const model = models.get(key) ?? (stage as Transformer);
      fitted.push(model);
      [training, held] = [model.transformTraining(training), model.transform(held)];
    }
    const rowsOf = (frame: DataFrame, isInside: boolean): Rows => ({
      frame,
      lender: this.whole
        ? foldLender(this.whole.lender, this.whole.folds, fold, isInside, enqueue)
        : new MatrixLender((columns) => loadMatrices(frame.plan, columns, run), enqueue),
    });
    return { fitted, training: rowsOf(training, false), held: rowsOf(held, true) };
  }
}

/** Whether a row's result cannot depend on other rows, so that one pass over all of them serves every fold. */
function isRowByRow(stage: PipelineStage): stage is Transformer {
  return stage.members.every(
    (member) => member instanceof Transformer && !member.isUsersOwn && !(member instanceof SQLTransformer),
  );
}
