// The predictions behind an AutoML run's headline, kept as Parquet, and what the report makes of them.
import type { AutoMLReport, HeldOut } from "../../automl/report.ts";
import { calibrationChart } from "../../charts/calibration.ts";
import { sampleOf } from "../../charts/chart-action.ts";
import { precisionRecallChart, rocChart } from "../../charts/curves.ts";
import { liftChart } from "../../charts/lift.ts";
import { predictionChart, residualsChart } from "../../charts/points.ts";
import type { ChartOutput } from "../../core/output.ts";
import { col, expr } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias, call, columnAt, literal, sortOrder } from "../../frame/expr/expression.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { saveFrame } from "../../frame/io/save-frame.ts";
import { scanFiles } from "../../frame/io/scan-files.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { collectRows } from "../../frame/results/collect.ts";
import type { Run } from "../../frame/run.ts";
import { smallTable } from "../../ml/small-table.ts";
import { distinctNames } from "../decisions/distinct-names.ts";
import { runPath } from "../paths.ts";

/** The slider's thresholds are multiples of 1 / THRESHOLD_STEPS. */
const THRESHOLD_STEPS = 100;

/** SQL for the first step whose threshold is at least p1. The comparison corrects rounding in the product. */
const FIRST_STEP_NOT_BELOW = `round(p1 * ${THRESHOLD_STEPS}) + int(p1 > round(p1 * ${THRESHOLD_STEPS}) / ${THRESHOLD_STEPS})`;

/** How many rows of a true class were predicted as a class. Classes are indexes. */
export type Confusion = [actual: number, predicted: number, rows: number][];

export interface Performance {
  charts: ChartOutput[];
  /** For two classes, one for each threshold from 0 to 1. For more, just one. */
  confusions: Confusion[];
}

/** Which held-out rows to show: those of one cell of the confusion matrix, or else all. */
export interface Cell {
  actual: number;
  predicted: number;
  threshold: number;
}

export function storeHeldOut(
  id: string,
  { positions, labels, weights, predictions }: HeldOut,
  run: Run,
): Promise<void> {
  const names = ["position", "label", "weight", ...predictions.map((_, at) => `p${at}`)];
  const table = smallTable(names, () => [positions, labels, weights ?? labels.map(() => 1), ...predictions]);
  return saveFrame(table.plan, runPath(id, "held-out"), { format: "parquet", mode: "overwrite" }, run);
}

export async function openHeldOut(id: string, run: Run): Promise<DataFrame> {
  return new DataFrame(await scanFiles([runPath(id, "held-out")], { format: "parquet" }, run));
}

/** SQL for the index of the likeliest class. Of equals, it is the first. */
function likeliest(classes: number): string {
  const all = Array.from({ length: classes }, (_, at) => `p${at}`).join(", ");
  return `array_position(array(${all}), greatest(${all})) - 1`;
}

const isAbove = (threshold: number) => `int(p1 > double("${threshold}"))`;

/** Of two classes, at a threshold that the slider does not have. */
export async function confusionAbove(heldOut: DataFrame, threshold: number, run: Run): Promise<Confusion> {
  const counted = heldOut.groupBy(col("label"), expr(isAbove(threshold)).alias("key")).count();
  const groups = (await collectRows(counted.plan, run)) as Record<"label" | "key" | "count", number>[];
  return groups.map(({ label, key, count }) => [label, key, count]);
}

/** The curves are of the class `positive` against all the others. */
export async function performanceOf(
  heldOut: DataFrame,
  { classes, labelCol }: AutoMLReport,
  positive: number,
  run: Run,
): Promise<Performance> {
  const sample = ({ plan }: DataFrame) => sampleOf(plan, run, "Performance");
  const charts: ChartOutput[] = [];
  if (classes.length === 0) {
    const named = sameName(labelCol, "prediction") ? "actual" : labelCol;
    const rows = await sample(heldOut.select("label", "p0").toDF(named, "prediction"));
    for (const draw of [predictionChart, residualsChart])
      charts.push((await draw(rows, { labelCol: named })).toOutput());
    return { charts, confusions: [] };
  }
  const frame = heldOut.selectExpr(
    `double(label = ${positive}) AS label`,
    `p${positive} AS rawPrediction`,
    "weight",
    `least(1D, greatest(0D, p${positive})) AS probability`,
  );
  if ((await run.count(frame.filter("weight > 0").select("label").distinct().plan)) === 2) {
    for (const draw of [rocChart, precisionRecallChart, liftChart, calibrationChart])
      charts.push((await draw(await sample(frame), { weightCol: "weight" })).toOutput());
  }

  const key = classes.length === 2 ? FIRST_STEP_NOT_BELOW : likeliest(classes.length);
  const counted = heldOut.groupBy(col("label"), expr(key).alias("key")).count();
  const groups = (await collectRows(counted.plan, run)) as Record<"label" | "key" | "count", number>[];
  if (classes.length > 2)
    return { charts, confusions: [groups.map(({ label, key, count }) => [label, key, count])] };
  const confusions = Array.from({ length: THRESHOLD_STEPS + 1 }, (_, step) => {
    const cells: Confusion = [0, 1, 2, 3].map((cell) => [cell >> 1, cell & 1, 0]);
    for (const { label, key, count } of groups) cells[2 * label + Number(key > step)][2] += count;
    return cells;
  });
  return { charts, confusions };
}

/** The search's rows, after the position by which a held-out row refers to each. */
function withPositions(rows: Plan, width: number, { guardrails }: AutoMLReport): Plan {
  const columns = Array.from({ length: width }, (_, at) => columnAt(at));
  const numbered = select(rows, [alias(call("monotonically_increasing_id"), "__place"), ...columns]);
  if (guardrails.some(({ kind }) => kind === "sample")) return numbered;
  // These numbers skip the rows that a step has filtered out. Only a sample's positions do so too.
  return new DataFrame(numbered).withColumn("__place", expr("row_number() OVER (ORDER BY __place) - 1")).plan;
}

/** Those of the search's rows that were held out, in their order. */
export async function heldOutOf(
  heldOut: DataFrame,
  rows: DataFrame,
  report: AutoMLReport,
  run: Run,
): Promise<Plan> {
  const { fields } = await run.analyze(rows.plan);
  const [left, right] = [heldOut.select("position").plan, withPositions(rows.plan, fields.length, report)];
  const input: Plan = { kind: "join", left, right, type: "inner", on: call("=", columnAt(0), columnAt(1)) };
  return select(
    { kind: "sort", input, orders: [sortOrder(columnAt(0))] },
    fields.map((_, at) => columnAt(2 + at)),
  );
}

/** The rows themselves, after their number and what was predicted. The worst or surest come first. */
export async function heldOutRows(
  heldOut: DataFrame,
  rows: DataFrame,
  report: AutoMLReport,
  cell: Cell | undefined,
  run: Run,
): Promise<Plan> {
  const { classes, headline } = report;
  let chosen = heldOut.selectExpr(
    "position",
    "p0 AS prediction",
    "label - p0 AS error",
    "abs(label - p0) AS rank",
  );
  if (cell) {
    const predicted = classes.length === 2 ? isAbove(cell.threshold) : likeliest(classes.length);
    const shown = classes.length === 2 ? 1 : cell.predicted;
    chosen = heldOut
      .filter(`label = ${cell.actual} AND ${predicted} = ${cell.predicted}`)
      .select(
        "position",
        col(`p${shown}`).alias(`probability_${classes[shown]}`),
        col(`p${cell.predicted}`).alias("rank"),
      );
  }
  const [own, { fields }] = [(await run.analyze(chosen.plan)).fields, await run.analyze(rows.plan)];
  const numbered = withPositions(rows.plan, fields.length, report);
  // A label in tiny units needs more places.
  const digits = Math.max(4, 2 - Math.floor(Math.log10(headline?.scores.rmse || 1)));
  const on = call("=", columnAt(0), columnAt(own.length));
  const joined: Plan = { kind: "join", left: chosen.plan, right: numbered, type: "inner", on };
  const figures = own.slice(1, -1);
  const names = distinctNames(
    ["row", ...figures.map(({ name }) => name)],
    fields.map(({ name }) => name),
  );
  const values = [
    call("+", columnAt(own.length), literal(1)),
    ...figures.map((_, at) => call("round", columnAt(at + 1), literal(digits))),
    ...fields.map((_, at) => columnAt(own.length + 1 + at)),
  ];
  return select(
    sorted(joined, own.length - 1),
    values.map((value, at) => alias(value, names[at])),
  );
}

function sorted(input: Plan, byColumn: number): Plan {
  return { kind: "sort", input, orders: [sortOrder(columnAt(byColumn), true), sortOrder(columnAt(0))] };
}
