import { KindlingError } from "../../core/errors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { DenseMatrix } from "../../frame/vector.ts";
import { MOST_CLASSES } from "../columns.ts";
import { comparedQuery, requireWeight, type ComparedColumns } from "./compared-columns.ts";
import type { Judged } from "./evaluator.ts";

type Cell = [label: number, prediction: number, weight: number];

const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);

/** A row for each true class and a column for each predicted one, with the weight of the rows in each cell. */
export class ConfusionMatrix extends DenseMatrix {
  /** The class of each row, and of each column. */
  readonly labels: readonly number[];

  /** @internal */
  constructor(cells: readonly Cell[]) {
    const labels = classesIn(cells);
    const rows = labels.map(() => labels.map(() => 0));
    for (const [label, prediction, weight] of cells)
      rows[labels.indexOf(label)][labels.indexOf(prediction)] = weight;
    super(rows);
    this.labels = labels;
  }
}

function classesIn(cells: readonly Cell[]): number[] {
  return [...new Set(cells.flatMap(([label, prediction]) => [label, prediction]))].toSorted((a, b) => a - b);
}

/** @internal Spark's metrics of hard predictions. Those "by label" have a value for each class that occurs. */
export class ClassMetrics {
  readonly labels: number[];

  private constructor(private readonly cells: readonly Cell[]) {
    this.labels = [...new Set(cells.map(([label]) => label))].toSorted((a, b) => a - b);
  }

  static async of(plan: Plan, columns: ComparedColumns, owner: string, run: Run): Promise<ClassMetrics> {
    const sql = await comparedQuery(plan, columns, owner, run);
    const cells = await run.queries.values<Cell>(
      `SELECT a0, a1, sum(a2) FROM (${sql}) GROUP BY ALL ORDER BY ALL LIMIT ${MOST_CLASSES ** 2 + 1}`,
    );
    requireWeight(
      cells.length,
      cells.reduce((sum, [, , weight]) => sum + weight, 0),
      owner,
    );
    if (classesIn(cells).length <= MOST_CLASSES) return new ClassMetrics(cells);
    throw new KindlingError(
      `"${columns.labelCol}" and "${columns.predictionCol}" hold more than ${MOST_CLASSES} distinct values, so they are no classes. Measure amounts with RegressionEvaluator.`,
    );
  }

  /** Undefined unless the rows hold a few classes, numbered from 0, and some weight. */
  static ofValues({ values, labels, weights }: Judged): ClassMetrics | undefined {
    const isClass = (value: number) => Number.isInteger(value) && value >= 0 && value < MOST_CLASSES;
    const totals = new Map<number, number>();
    for (let row = 0; row < labels.length; row++) {
      if (!isClass(labels[row]) || !isClass(values[row])) return undefined;
      const cell = labels[row] * MOST_CLASSES + values[row];
      totals.set(cell, (totals.get(cell) ?? 0) + (weights?.[row] ?? 1));
    }
    const cells = [...totals].map(([cell, weight]): Cell => [
      Math.floor(cell / MOST_CLASSES),
      cell % MOST_CLASSES,
      weight,
    ]);
    return cells.some(([, , weight]) => weight > 0) ? new ClassMetrics(cells) : undefined;
  }

  get confusionMatrix(): ConfusionMatrix {
    return new ConfusionMatrix(this.cells);
  }

  get accuracy(): number {
    return this.share(
      ([label, prediction]) => label === prediction,
      () => true,
    );
  }

  get precisionByLabel(): number[] {
    return this.labels.map((own) =>
      this.share(
        ([label]) => label === own,
        ([, prediction]) => prediction === own,
      ),
    );
  }

  get recallByLabel(): number[] {
    return this.labels.map((own) =>
      this.share(
        ([, prediction]) => prediction === own,
        ([label]) => label === own,
      ),
    );
  }

  get falsePositiveRateByLabel(): number[] {
    return this.labels.map((own) =>
      this.share(
        ([, prediction]) => prediction === own,
        ([label]) => label !== own,
      ),
    );
  }

  fMeasureByLabel(beta: number): number[] {
    const recall = this.recallByLabel;
    return this.precisionByLabel.map((precision, at) =>
      ratio((1 + beta ** 2) * precision * recall[at], beta ** 2 * precision + recall[at]),
    );
  }

  /** The mean of a metric over the classes, each counting by its share of the rows. */
  weighted(byLabel: readonly number[]): number {
    return this.labels.reduce(
      (sum, own, at) =>
        sum +
        byLabel[at] *
          this.share(
            ([label]) => label === own,
            () => true,
          ),
      0,
    );
  }

  private share(counts: (cell: Cell) => boolean, among: (cell: Cell) => boolean): number {
    const weightOf = (cells: readonly Cell[]) => cells.reduce((sum, [, , weight]) => sum + weight, 0);
    const all = this.cells.filter(among);
    return ratio(weightOf(all.filter(counts)), weightOf(all));
  }
}
