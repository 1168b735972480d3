import { KindlingError } from "../../core/errors.ts";
import { mean, sum } from "../../core/numbers.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { DenseMatrix } from "../../frame/vector.ts";
import { MOST_CLASSES } from "../columns.ts";
import {
  comparedQuery,
  requireWeight,
  type ComparedColumns,
  type ComparedValues,
} from "./compared-columns.ts";

/** Total weights of rows, for one class. */
interface ClassCounts {
  label: number;
  /** Whether it is some row's label, even if that row has no weight. */
  occurs: boolean;
  actual: number;
  truePositives: number;
  falsePositives: number;
}

const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);
const precisionOf = (own: ClassCounts) => ratio(own.truePositives, own.truePositives + own.falsePositives);
const recallOf = (own: ClassCounts) => ratio(own.truePositives, own.actual);

function fMeasureOf(own: ClassCounts, beta: number): number {
  const [precision, recall] = [precisionOf(own), recallOf(own)];
  return ratio((1 + beta ** 2) * precision * recall, beta ** 2 * precision + recall);
}

/** A row for each true class and a column for each predicted one, with the weight of the rows in each cell. */
export class ConfusionMatrix extends DenseMatrix {
  /** The class of each row, and of each column. */
  readonly labels: readonly number[];

  /** @internal */
  constructor(classes: readonly number[], { labels, values, weights }: ComparedValues) {
    const cells = classes.map(() => classes.map(() => 0));
    labels.forEach((label, row) => (cells[label][values[row]] += weights?.[row] ?? 1));
    super(cells);
    this.labels = classes;
  }
}

/** @internal Metrics of predicted classes. Those "by label" have a value for each class that occurs, as in Spark. */
export class ClassMetrics {
  private readonly counts: ClassCounts[];
  private readonly occurring: ClassCounts[];
  private readonly weight: number;

  /** The labels and values of `rows` are indexes in `classes`. */
  constructor(
    private readonly classes: readonly number[],
    private readonly rows: ComparedValues,
  ) {
    const { labels, values, weights } = rows;
    const counts = classes.map((label) => ({
      label,
      occurs: false,
      actual: 0,
      truePositives: 0,
      falsePositives: 0,
    }));
    for (let row = 0; row < labels.length; row++) {
      const weight = weights ? weights[row] : 1;
      const own = counts[labels[row]];
      own.occurs = true;
      own.actual += weight;
      if (values[row] === labels[row]) own.truePositives += weight;
      else counts[values[row]].falsePositives += weight;
    }
    this.counts = counts;
    this.occurring = counts.filter(({ occurs }) => occurs);
    this.weight = sum(counts.map(({ actual }) => actual));
  }

  /** The query groups equal rows, and each group then counts as one weighted row. */
  static async of(plan: Plan, columns: ComparedColumns, owner: string, run: Run): Promise<ClassMetrics> {
    const sql = await comparedQuery(plan, columns, owner, run);
    const cells = await run.queries.values<[label: number, prediction: number, weight: number]>(
      `SELECT a0, a1, sum(a2) FROM (${sql}) GROUP BY ALL ORDER BY ALL LIMIT ${MOST_CLASSES ** 2 + 1}`,
    );
    const weights = Float64Array.from(cells, ([, , weight]) => weight);
    requireWeight(cells.length, sum(weights), owner);
    const classes = [...new Set(cells.flatMap((cell) => cell.slice(0, 2)))].toSorted((a, b) => a - b);
    if (classes.length > MOST_CLASSES)
      throw new KindlingError(
        `"${columns.labelCol}" and "${columns.predictionCol}" hold more than ${MOST_CLASSES} distinct values, so they are no classes. Measure amounts with RegressionEvaluator.`,
      );
    const [labels, values] = [0, 1].map((at) =>
      Float64Array.from(cells, (cell) => classes.indexOf(cell[at])),
    );
    return new ClassMetrics(classes, { labels, values, weights });
  }

  /** Undefined unless the classes are numbered from 0, and the rows have some weight. */
  static ofValues(rows: ComparedValues): ClassMetrics | undefined {
    let last = 0;
    for (const column of [rows.labels, rows.values]) {
      for (const value of column) {
        if (!Number.isInteger(value) || value < 0 || value >= MOST_CLASSES) return undefined;
        last = Math.max(last, value);
      }
    }
    const metrics = new ClassMetrics([...Array(last + 1).keys()], rows);
    return metrics.weight > 0 ? metrics : undefined;
  }

  get labels(): number[] {
    return this.occurring.map(({ label }) => label);
  }

  get confusionMatrix(): ConfusionMatrix {
    return new ConfusionMatrix(this.classes, this.rows);
  }

  get accuracy(): number {
    return ratio(sum(this.counts.map(({ truePositives }) => truePositives)), this.weight);
  }

  /** The mean recall of the classes that have some weight. */
  get balancedAccuracy(): number {
    return mean(this.counts.filter(({ actual }) => actual > 0).map(recallOf));
  }

  /** The mean F1 of the classes that occur or are predicted. */
  get macroF1(): number {
    return mean(
      this.counts.filter((own) => own.actual + own.falsePositives > 0).map((own) => fMeasureOf(own, 1)),
    );
  }

  /** The F1 of the second of two classes. */
  get binaryF1(): number {
    return fMeasureOf(this.counts[1], 1);
  }

  get precisionByLabel(): number[] {
    return this.occurring.map(precisionOf);
  }

  get recallByLabel(): number[] {
    return this.occurring.map(recallOf);
  }

  get falsePositiveRateByLabel(): number[] {
    return this.occurring.map(({ falsePositives, actual }) => ratio(falsePositives, this.weight - actual));
  }

  fMeasureByLabel(beta: number): number[] {
    return this.occurring.map((own) => fMeasureOf(own, beta));
  }

  /** The mean of a metric over the classes, each counting by its share of the rows. */
  weighted(byLabel: readonly number[]): number {
    return sum(this.occurring.map(({ actual }, at) => byLabel[at] * ratio(actual, this.weight)));
  }
}
