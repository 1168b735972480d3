import { countOf } from "../core/errors.ts";
import { doubleLiteral } from "../data/sql-text.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { quantitative, tooltipLines } from "./channels.ts";
import { frameChart, requireInRange } from "./chart-action.ts";
import { Chart, drawableNumber, leftOutNote, nothingToDraw, short, type ChartOptions } from "./chart.ts";

export interface HistogramOptions extends ChartOptions {
  /** How many bars of equal width. Default: 25. */
  bins?: number;
}

const NAME = "charts.histogram";

/**
 * How a number is spread, counted over all rows.
 * @example
 * const rows = spark.range(300).selectExpr("id % 3 AS group", "id % 3 + randn(1) AS value");
 * await charts.histogram(rows, "value", { bins: 20 });
 */
export function histogram(frame: DataFrame, column: string, options: HistogramOptions = {}): Promise<Chart> {
  const { bins: wanted = 25, title = `Histogram of ${column}` } = options ?? {};
  requireInRange(wanted, "The number of bins", 1, 1000);
  return frameChart([NAME, "Counting"], frame, options, ["bins"], async ({ input, fields, run }) => {
    const item = drawableNumber(fields, column, "The histogram's column");
    const table = await run.scratchTable((await run.select({ kind: "select", input, items: [item] })).sql);
    const [[rows, drawn, least, most]] = await run.queries.values<number[]>(
      `SELECT count(*), count(a0), min(a0), max(a0) FROM ${table}`,
    );
    if (drawn === 0) throw nothingToDraw(rows, [column]);

    const [bins, low, high] = least === most ? [1, least - 0.5, most + 0.5] : [wanted, least, most];
    const width = high / bins - low / bins || 1;
    // A value on an edge belongs to the upper bar. The 1e-9 absorbs rounding error.
    const place = `floor(a0 / ${doubleLiteral(width)} - ${doubleLiteral(low / width)} + 1e-9)`;
    const counts = new Map(
      await run.queries.values<[number, number]>(
        `SELECT greatest(least(${place}, ${bins - 1}), 0)::INTEGER, count(*) FROM ${table} WHERE a0 IS NOT NULL GROUP BY 1`,
      ),
    );
    const values = Array.from({ length: bins }, (_, at) => ({
      from: low + at * width,
      to: low + (at + 1) * width,
      rows: counts.get(at) ?? 0,
    }));
    const tallest = values.reduce((best, bin) => (bin.rows > best.rows ? bin : best));
    const spec = {
      title,
      data: { values },
      mark: { type: "bar", binSpacing: bins > 100 ? 0 : 1 },
      encoding: {
        x: quantitative("from", column, { bin: { binned: true } }),
        x2: { field: "to" },
        y: quantitative("rows", "Rows"),
        tooltip: tooltipLines({ from: ["From", ",.4~r"], to: ["To", ",.4~r"], rows: ["Rows", ","] }),
      },
    };
    const description =
      `Histogram of ${column} over ${countOf(drawn, "row")}, from ${short(least)} to ${short(most)}. ` +
      `The tallest bar, ${short(tallest.from)} to ${short(tallest.to)}, has ${countOf(tallest.rows, "row")}.`;
    return new Chart(spec, description, [leftOutNote(rows - drawn)]);
  });
}
