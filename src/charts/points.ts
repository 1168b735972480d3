import { countOf } from "../core/errors.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { quantitative, textTooltip } from "./channels.ts";
import { frameChart, requireInRange } from "./chart-action.ts";
import {
  Chart,
  DASHED,
  diagonal,
  drawableNumber,
  leftOutNote,
  line,
  nothingToDraw,
  short,
  type ChartOptions,
} from "./chart.ts";
import { WITH_ROWS } from "./summary-mark.ts";

export interface PointOptions extends ChartOptions {
  /** With more rows than this, a sample is drawn, and the chart says so. Default: 2,000. */
  maxPoints?: number;
}

export interface ScatterOptions extends PointOptions {
  /** The number along the bottom. */
  x: string;
  /** The number up the side. */
  y: string;
  /** A number that sets the size of each dot. */
  size?: string;
}

export interface PredictionOptions extends PointOptions {
  /** The true value. Default: `"label"`. */
  labelCol?: string;
  /** The predicted value. Default: `"prediction"`. */
  predictionCol?: string;
}

export interface ActualVsPredictedOptions extends PredictionOptions {
  /** Whether to draw the least-squares line through all the rows. Default: false. */
  fittedLine?: boolean;
}

const CHANNELS = ["x", "y", "size"];

/**
 * One number against another, with a dot for each row.
 * @example
 * const rows = spark.range(200).selectExpr("id AS x", "id + 20 * randn(1) AS y");
 * await charts.scatter(rows, { x: "x", y: "y" });
 */
export function scatter(frame: DataFrame, options: ScatterOptions): Promise<Chart> {
  const known = [...CHANNELS, "maxPoints"];
  return frameChart(["charts.scatter", "Sampling"], frame, options, known, async (sample) => {
    const { x, y, size, title = `${y} against ${x}` } = options;
    const columns = size ? [x, y, size] : [x, y];
    const { values, drawable, notes } = await samplePoints(sample, columns, options);
    const description = `Scatter plot of ${y} against ${x}, for ${countOf(drawable, "row")}.`;
    return new Chart({ title, ...dots(values, columns), ...WITH_ROWS }, description, notes);
  });
}

/**
 * A model's predictions against the true values. A perfect model's dots lie on the dashed line.
 * @example
 * const predictions = spark.range(200).selectExpr("id + 10 * randn(1) AS label", "id AS prediction");
 * await charts.actualVsPredicted(predictions, { fittedLine: true });
 */
export function actualVsPredicted(
  predictions: DataFrame,
  options: ActualVsPredictedOptions = {},
): Promise<Chart> {
  const known = ["labelCol", "predictionCol", "fittedLine", "maxPoints"];
  return frameChart(["charts.actualVsPredicted", "Sampling"], predictions, options, known, predictionChart);
}

/** @internal */
export async function predictionChart(sample: Sample, options: ActualVsPredictedOptions): Promise<Chart> {
  const { labelCol = "label", predictionCol = "prediction", title = "Actual against predicted" } = options;
  const { values, drawable, notes, table } = await samplePoints(sample, [labelCol, predictionCol], options);
  const [[error, slope, intercept]] = await sample.run.queries.values<number[]>(
    `SELECT sqrt(avg((a0 - a1) * (a0 - a1))), regr_slope(a1, a0), regr_intercept(a1, a0) FROM ${table}`,
  );
  const all = values.flatMap(({ x, y }) => [x, y]).toSorted((a, b) => a - b);
  const layer = [
    dots(values, [`Actual (${labelCol})`, `Predicted (${predictionCol})`]),
    diagonal(all[0], all.at(-1)!),
  ];
  const actual = values.map(({ x }) => x).toSorted((a, b) => a - b);
  const hasLine = options.fittedLine === true && Number.isFinite(slope);
  if (hasLine)
    layer.push(
      line(
        [actual[0], actual.at(-1)!].map((x) => ({ x, y: intercept + slope * x })),
        { strokeWidth: 2 },
      ),
    );
  const fitted = hasLine
    ? `. The solid line is fitted, with slope ${short(slope)}; the dashed one is perfect`
    : "";
  const description = `Actual against predicted ${labelCol}, for ${countOf(drawable, "row")}. The root mean squared error is ${short(error)}.`;
  return new Chart(
    { title: { text: title, subtitle: `RMSE ${short(error)}, over all rows${fitted}` }, layer, ...WITH_ROWS },
    description,
    notes,
  );
}

/**
 * Each row's error, the true value less the prediction, against the prediction.
 * @example
 * const predictions = spark.range(200).selectExpr("id + 10 * randn(1) AS label", "id AS prediction");
 * await charts.residuals(predictions);
 */
export function residuals(predictions: DataFrame, options: PredictionOptions = {}): Promise<Chart> {
  const known = ["labelCol", "predictionCol", "maxPoints"];
  return frameChart(["charts.residuals", "Sampling"], predictions, options, known, residualsChart);
}

/** @internal */
export async function residualsChart(sample: Sample, options: PredictionOptions): Promise<Chart> {
  const { labelCol = "label", predictionCol = "prediction", title = "Residuals" } = options;
  const { values, drawable, notes, table } = await samplePoints(sample, [predictionCol, labelCol], options);
  const [[mean, deviation]] = await sample.run.queries.values<number[]>(
    `SELECT avg(a1 - a0), stddev_pop(a1 - a0) FROM ${table}`,
  );
  const errors = values.map(({ x, y }) => ({ x, y: y - x })).toSorted((a, b) => a.x - b.x);
  const zero = line(
    [errors[0], errors.at(-1)!].map(({ x }) => ({ x, y: 0 })),
    DASHED,
  );
  const layer = [dots(errors, [`Predicted (${predictionCol})`, `Actual less predicted (${labelCol})`]), zero];
  const figures = `Mean ${short(mean)} and deviation ${short(deviation)}`;
  const description = `Residuals of ${labelCol}, for ${countOf(drawable, "row")}. ${figures}.`;
  return new Chart(
    { title: { text: title, subtitle: `${figures}, over all rows` }, layer, ...WITH_ROWS },
    description,
    notes,
  );
}

async function samplePoints({ input, fields, run }: Sample, columns: string[], options: PointOptions) {
  const { maxPoints = 2000 } = options;
  requireInRange(maxPoints, "maxPoints", 1, 50_000);
  const items = columns.map((name, at) => drawableNumber(fields, name, `The chart's ${CHANNELS[at]}`));
  const table = await run.scratchTable((await run.select({ kind: "select", input, items })).sql);
  const complete = columns.map((_, at) => `a${at} IS NOT NULL`).join(" AND ");
  const [[rows, drawable]] = await run.queries.values<number[]>(
    `SELECT count(*), count(*) FILTER (${complete}) FROM ${table}`,
  );
  if (drawable === 0) throw nothingToDraw(rows, columns);

  const sample = await run.queries.values<number[]>(
    `FROM ${table} WHERE ${complete} ORDER BY hash(rowid + 1) LIMIT ${maxPoints}`,
  );
  const values = sample.map((point) => Object.fromEntries(point.map((value, at) => [CHANNELS[at], value])));
  const sampled =
    drawable > values.length &&
    `Showing a random sample of ${values.length.toLocaleString("en-US")} of ${countOf(drawable, "row")}.`;
  return { values, drawable, table, notes: [sampled, leftOutNote(rows - drawable)] };
}

function dots(values: object[], titles: string[]): Record<string, unknown> {
  const channels = titles.map((title, at) => quantitative(CHANNELS[at], title));
  const named = textTooltip(Object.fromEntries(titles.map((title, at) => [CHANNELS[at], title])));
  const scales = [{ zero: false }, { zero: false }, { range: [12, 160], zero: false }];
  return {
    data: { values },
    // Thousands of labelled dots would only slow a screen reader down.
    mark: { type: "circle", opacity: 0.4, size: 24, aria: false },
    encoding: {
      ...Object.fromEntries(
        channels.map((channel, at) => [channel.field, { ...channel, scale: scales[at] }]),
      ),
      tooltip: named.map((line) => ({ ...line, type: "quantitative", format: ",.6~r" })),
    },
  };
}
