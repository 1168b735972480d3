import { requireThat } from "../core/options.ts";
import { formatAmount } from "./amounts.ts";
import { quantitative, tooltipLines } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, DASHED, line, percent, type ChartOptions } from "./chart.ts";

/** One way of acting. */
interface Point {
  /** How many rows are acted on. */
  actions: number;
  /** The profit for 1,000 rows. */
  perThousand: number;
}

/** What `profitCurve` gives. */
export interface Profits {
  /** The best threshold. */
  readonly threshold: number;
  /** Acting above it. */
  readonly best: Point;
  /** Acting on every row. */
  readonly everyone: Point;
  /** The curve. */
  readonly points: readonly (Point & { threshold: number })[];
}

/**
 * The profit of acting on more and more rows, the likeliest first, beside that of picking as many at random.
 * @example
 * const people = spark.range(600).selectExpr("id % 10 AS visits", "IF(10 * rand(1) < id % 10, 'yes', 'no') AS buys");
 * const [train, test] = people.randomSplit([0.6, 0.4], 1);
 * const model = await new AutoML({ labelCol: "buys", models: ["linear"], maxTrials: 1 }).fit(train);
 * await charts.profit(await profitCurve(model, test, { cost: 5, value: 12 }));
 */
export function profit(curve: Profits, options: ChartOptions = {}): Promise<Chart> {
  requireThat(Array.isArray(curve?.points), "The argument of charts.profit", "what profitCurve gave", curve);
  return modelChart("charts.profit", options, [], () => profitChart(curve, options));
}

/** @internal */
export function profitChart(
  { threshold, best, everyone, points }: Profits,
  options: ChartOptions = {},
): Chart {
  const at = ({ actions, perThousand }: Point) => ({ x: actions / everyone.actions, y: perThousand });
  const [nobody, peak, all] = [{ x: 0, y: 0 }, at(best), at(everyone)];
  const x = quantitative("x", "Rows acted on, likeliest first", { axis: { format: "%" } });
  const y = quantitative("y", "Profit per 1,000 rows", { scale: { padding: 24 } });
  const tooltip = tooltipLines({ threshold: "Threshold", x: ["Acted on", ".1%"], y: ["Profit", ",.2~f"] });
  const values = points.map((point) => ({ ...at(point), threshold: String(point.threshold) }));
  const label = (point: object, text: string, place: object) => ({
    data: { values: [{ ...point, text }] },
    mark: { type: "text", aria: false, ...place },
    encoding: { x, y, text: { field: "text" } },
  });
  const isInside = peak.x > 0.08 && peak.x < 0.92;
  const layer = [
    { ...line([nobody, all], DASHED), encoding: { x, y } },
    { ...line([nobody, ...values, all], { strokeWidth: 2 }), encoding: { x, y } },
    {
      data: { values },
      mark: { type: "circle", size: 80, opacity: 0, aria: false },
      encoding: { x, y, tooltip },
    },
    {
      data: { values: [{ ...peak, threshold: String(threshold) }] },
      mark: { type: "circle", size: 90, opacity: 1 },
      encoding: { x, y, tooltip },
    },
    ...(isInside ? [label(peak, "Best", { dy: -12 })] : []),
    label(nobody, "Nobody", { align: "left", dx: 4, dy: 12 }),
    label(all, "Everyone", { align: "right", dx: -4, dy: 12 }),
  ];
  const subtitle = `The peak is ${formatAmount(peak.y)}, acting on ${percent(peak.x)} of the rows`;
  return new Chart(
    { title: { text: options.title ?? "Profit curve", subtitle }, height: 300, layer },
    `Profit curve, per 1,000 rows. ${subtitle}. Acting on everyone gives ${formatAmount(all.y)}.`,
    ["The dashed line picks rows at random."],
  );
}
