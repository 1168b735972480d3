import { criticalValue } from "../compute/distributions.ts";
import { countOf } from "../core/errors.ts";
import { requireKnownOptions } from "../core/options.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { groupMoments, type GroupMoments } from "../ml/stat/group-moments.ts";
import { statistic } from "../ml/stat/statistic.ts";
import { nominal, quantitative } from "./channels.ts";
import { Chart, leftOutNote, nothingToDraw, short, type ChartOptions } from "./chart.ts";

export interface GroupMeansOptions extends ChartOptions {
  /** The column of groups. */
  x: string;
  /** The number to compare. */
  y: string;
}

const NAME = "charts.groupMeans";

/**
 * Each group's mean of a number, with its 95% confidence interval.
 * @example
 * const rows = spark.range(300).selectExpr("id % 3 AS group", "id % 3 + randn(1) AS value");
 * await charts.groupMeans(rows, { x: "group", y: "value" });
 */
export function groupMeans(frame: DataFrame, options: GroupMeansOptions): Promise<Chart> {
  requireKnownOptions(options, ["x", "y", "title"], NAME);
  const { x, y } = options;
  return statistic(NAME, frame, { x, y }, async (sample) =>
    meansChart(await groupMoments(sample, y, x), options),
  );
}

/** @internal */
export function meansChart(
  { groups, leftOut }: { groups: GroupMoments[]; leftOut: number },
  { x, y, title = `Mean ${y} by ${x}` }: GroupMeansOptions,
): Chart {
  if (groups.length === 0) throw nothingToDraw(leftOut, [y]);
  const values = groups.map(({ group, rows, mean, variance }) => {
    const margin = rows > 1 ? criticalValue(rows - 1) * Math.sqrt(variance / rows) : 0;
    return { group, rows, mean, lower: mean - margin, upper: mean + margin, text: short(mean) };
  });
  const along = (field: string) => quantitative(field, `Mean ${y}`, { scale: { zero: false, padding: 24 } });
  const figures = Object.entries({ mean: "Mean", lower: "From", upper: "To", rows: "Rows" });
  const spec = {
    title: { text: title, subtitle: "Each line spans the 95% confidence interval of the mean" },
    data: { values },
    height: Math.max(140, (groups.length > 12 ? 28 : 44) * groups.length),
    encoding: {
      y: nominal("group", x, { scale: { domain: groups.map(({ group }) => group) } }),
      tooltip: [
        { field: "group", title: "Group" },
        ...figures.map(([field, label]) => ({ field, title: label, format: ",.4~f" })),
      ],
    },
    layer: [
      { mark: { type: "rule", strokeWidth: 2 }, encoding: { x: along("lower"), x2: { field: "upper" } } },
      { mark: { type: "circle", size: 70, opacity: 1 }, encoding: { x: along("mean") } },
      {
        mark: { type: "text", dy: -12, aria: false },
        encoding: { x: along("mean"), text: { field: "text" } },
      },
    ],
  };
  const means = groups.map(({ mean }) => mean);
  return new Chart(
    spec,
    `Mean ${y} for ${countOf(groups.length, "value")} of ${x}, from ${short(Math.min(...means))} to ${short(Math.max(...means))}.`,
    [leftOutNote(leftOut)],
  );
}
