import { nominal, quantitative, tooltipLines } from "./channels.ts";
import { Chart } from "./chart.ts";

/** @internal A total or a step, with its value as it is to be read. */
export interface WaterfallBar {
  label: string;
  value: number;
  text: string;
}

const ROW_HEIGHT = 44;
const BAR = { yOffset: 9, size: 16 };
const LABEL = { dy: -10, fontSize: 12, aria: false };
const COLOURS = { Total: "#8c8680", Up: "#2b86c5", Down: "#e8702f" };
/** Steps that span less of the totals than this would be slivers beside bars from zero. */
const VISIBLE = 0.2;

/** @internal The steps from one total to another. Each has its words above it, which reads at any width. */
export function waterfallChart(
  title: string,
  first: WaterfallBar,
  steps: readonly WaterfallBar[],
  last: WaterfallBar,
): Chart {
  const levels = [first.value];
  for (const { value } of steps) levels.push(levels.at(-1)! + value);
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  // A bar's length must mean its value, so on an axis that leaves zero out the totals are dots.
  const isZoomed = high > low && high - low < VISIBLE * Math.max(Math.abs(low), Math.abs(high));
  const total = (bar: WaterfallBar) => ({
    ...bar,
    from: isZoomed ? bar.value : 0,
    to: bar.value,
    way: "Total",
  });
  const values = [
    total(first),
    ...steps.map((bar, at) => ({
      ...bar,
      from: levels[at],
      to: levels[at + 1],
      way: bar.value < 0 ? "Down" : "Up",
    })),
    total(last),
  ].map((bar, place) => ({ ...bar, place }));
  const totals = values.filter(({ way }) => way === "Total");

  const margin = isZoomed ? (high - low) / 20 : 0;
  const domain = isZoomed
    ? [low - margin, high + margin]
    : [Math.min(0, low), Math.max(0, high) || +(low === 0)];
  const x = (field: string) => quantitative(field, null, { scale: { domain, nice: false }, axis: null });
  const color = nominal("way", null, {
    scale: { domain: Object.keys(COLOURS), range: Object.values(COLOURS) },
    legend: null,
  });
  const tooltip = tooltipLines({ label: "Part", text: "Value" });
  const words = (own: typeof values, fontWeight: number) => [
    {
      data: { values: own },
      mark: { type: "text", ...LABEL, fontWeight, align: "left", x: 0, limit: { expr: "width - 100" } },
      encoding: { text: { field: "label" }, tooltip },
    },
    {
      data: { values: own },
      mark: { type: "text", ...LABEL, fontWeight: 600, align: "right", x: "width" },
      encoding: { text: { field: "text" }, tooltip },
    },
  ];
  const spec = {
    title,
    height: ROW_HEIGHT * values.length,
    data: { values },
    encoding: { y: nominal("place", null, { scale: { domain: [...values.keys()] }, axis: null }) },
    layer: [
      {
        mark: {
          type: "rule",
          yOffset: BAR.yOffset,
          strokeWidth: BAR.size,
          x: 0,
          x2: "width",
          color: "gray",
          opacity: 0.09,
          tooltip: null,
          aria: false,
        },
      },
      { mark: { type: "bar", ...BAR }, encoding: { x: x("from"), x2: { field: "to" }, color, tooltip } },
      // Where each step ends, which is all that shows of a tiny one.
      {
        mark: { type: "tick", ...BAR, thickness: 2, opacity: 1, aria: false },
        encoding: { x: x("to"), color, tooltip },
      },
      ...(isZoomed
        ? [
            {
              data: { values: totals },
              mark: { type: "circle", yOffset: BAR.yOffset, size: 150, opacity: 1 },
              encoding: { x: x("to"), color, tooltip },
            },
          ]
        : []),
      ...words(totals, 600),
      ...words(values.slice(1, -1), 400),
    ],
  };
  const told = values.map(({ label, text }) => `${label}: ${text}.`).join(" ");
  return new Chart(spec, `A waterfall. ${told}`, [isZoomed && "The scale does not start at zero."]);
}
