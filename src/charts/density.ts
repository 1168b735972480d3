import { countOf } from "../core/errors.ts";
import { requireKnownOptions, requireThat } from "../core/options.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { alias, call, columnNamed } from "../frame/expr/expression.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { FINITE } from "../ml/columns.ts";
import { learnInPool } from "../ml/learn.ts";
import { numberColumn } from "../ml/matrices.ts";
import { statistic } from "../ml/stat/statistic.ts";
import { quantitative } from "./channels.ts";
import { Chart, drawableNumber, leftOutNote, nothingToDraw, short, type ChartOptions } from "./chart.ts";

export interface DensityOptions extends ChartOptions {
  /** The deviation of the bell that stands on each value. By default it follows Silverman's rule. */
  bandwidth?: number;
}

const NAME = "charts.density";
const POINTS = 256;

/**
 * A kernel density estimate of a number. The axis leaves out the furthest half per cent on each side.
 * @example
 * const rows = spark.range(300).selectExpr("id % 3 AS group", "id % 3 + randn(1) AS value");
 * await charts.density(rows, "value");
 */
export function density(frame: DataFrame, column: string, options: DensityOptions = {}): Promise<Chart> {
  requireKnownOptions(options, ["bandwidth", "title"], NAME);
  const { bandwidth: given, title = `Density of ${column}` } = options;
  requireThat(
    given === undefined || (Number.isFinite(given) && given > 0),
    "The bandwidth",
    "a number above 0",
    given,
  );
  return statistic(NAME, frame, { column }, async ({ input, fields, run, stage }) => {
    const numbers: Plan = {
      kind: "select",
      input,
      items: [alias(drawableNumber(fields, column, "The column"), "value")],
    };
    const [[rows, drawn, deviation, low, q1, q3, high]] = await run.queries.values<number[]>(
      `SELECT all_rows, drawn, deviation, q[1], q[2], q[3], q[4] FROM (SELECT count(*) AS all_rows, count(a0) AS drawn, ` +
        `stddev_pop(a0) AS deviation, quantile_disc(a0, [0.005, 0.25, 0.75, 0.995]) AS q FROM (${(await run.select(numbers)).sql}))`,
    );
    if (drawn === 0) throw nothingToDraw(rows, [column]);
    const silverman = 0.9 * Math.min(deviation, (q3 - q1) / 1.34 || deviation) * drawn ** -0.2;
    // A kernel narrower than the grid's spacing could fall between two points and be missed.
    const bandwidth = given ?? (Math.max(silverman, (high - low) / POINTS) || 1);
    const [first, width] = [low - 3 * bandwidth, high - low + 6 * bandwidth];
    const points = new Float64Array(POINTS).map((_, at) => first + (width * at) / (POINTS - 1));
    const present: Plan = {
      kind: "filter",
      input: numbers,
      condition: call("isnotnull", columnNamed("value")),
    };
    const columns = { features: numberColumn("value", FINITE) };
    const heights = await learnInPool("kernelDensity", { input: present, run, stage }, columns, {
      points,
      bandwidth,
    });
    const spec = {
      title: { text: title, subtitle: `Bandwidth ${short(bandwidth)}` },
      data: { values: Array.from(points, (x, at) => ({ x, y: heights[at] })) },
      mark: { type: "area", line: true, opacity: 0.35 },
      encoding: {
        x: quantitative("x", column, { scale: { nice: false, zero: false } }),
        y: quantitative("y", "Density"),
      },
    };
    const peak = points[heights.indexOf(Math.max(...heights))];
    return new Chart(
      spec,
      `Density of ${column}, for ${countOf(drawn, "row")}. It is highest near ${short(peak)}.`,
      [leftOutNote(rows - drawn)],
    );
  });
}
