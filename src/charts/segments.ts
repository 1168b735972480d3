import { nominal, quantitative, tooltipLines } from "./channels.ts";
import { Chart, DASHED } from "./chart.ts";

interface Bar {
  segment: string;
  rows: number;
  error: number;
  low: number;
  high: number;
  isWeak: boolean;
}

/** @internal A model's error in each segment of one column, beside its `error` on all the rows. */
export function segmentsChart(
  column: string,
  segments: readonly Bar[],
  { error, isRate }: { error: number; isRate: boolean },
): Chart {
  const [measure, format] = isRate ? ["Share predicted wrongly", ".1~%"] : ["Mean absolute error", ",.4~r"];
  const x = quantitative("error", measure, { axis: { format: isRate ? "%" : undefined } });
  const y = nominal("segment", null, { sort: null, axis: { labelLimit: 200 } });
  const data = {
    values: segments.map((bar) => ({ ...bar, verdict: bar.isWeak ? "Weak" : "Not clearly weaker" })),
  };
  const tooltip = tooltipLines({
    segment: "Segment",
    rows: ["Rows", ","],
    error: ["Error", format],
    verdict: "Verdict",
  });
  const scale = { domain: ["Weak", "Not clearly weaker"] };
  const color = nominal("verdict", null, { scale, legend: { orient: "bottom" } });
  const layer = [
    { data, mark: "bar", encoding: { x, y, color, tooltip } },
    {
      data,
      mark: { type: "rule", aria: false },
      encoding: { x: { ...x, field: "low" }, x2: { field: "high" }, y },
    },
    { data: { values: [{ error }] }, mark: { type: "rule", ...DASHED, aria: false }, encoding: { x } },
  ];
  const largest = segments.reduce((a, b) => (b.error > a.error ? b : a));
  return new Chart(
    { title: `Errors by ${column}`, height: 26 * segments.length + 10, layer },
    `Errors by ${column}. The largest is for ${largest.segment}.`,
    ["The thin lines are 95% intervals, and the dashed one is the error of all the rows."],
  );
}
