import { useMemo } from "react";
import { nominal, quantitative } from "../../charts/channels.ts";
import { AS_SUMMARY } from "../../charts/summary-mark.ts";
import type { ChartOutput } from "../../core/output.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { RunChart } from "./RunChart.tsx";

const MOST_POINTS = 1000;

type Series = [label: string, steps: [number, number][]][];

/** A chart for each metric that has more than one step, with a line for each run. */
export function HistoryCharts({
  runs,
  labels = [],
}: {
  runs: readonly RunRecord[];
  labels?: readonly string[];
}) {
  const names = runs.flatMap(({ history }) =>
    Object.keys(history).filter((name) => history[name].length > 1),
  );
  if (names.length === 0) return null;
  return (
    <div className="chart-pairs">
      {[...new Set(names)].map((name) => {
        const series: Series = runs.map(({ history }, at) => [
          labels[at] ?? "",
          thinned(history[name] ?? []),
        ]);
        return <HistoryChart key={name} name={name} runs={runs} json={JSON.stringify(series)} />;
      })}
    </div>
  );
}

function thinned(steps: [number, number][]): [number, number][] {
  const stride = Math.ceil(steps.length / MOST_POINTS);
  return steps.filter((_, at) => at % stride === 0 || at === steps.length - 1);
}

/** The series come as text, so that it is drawn again only when they change. */
function HistoryChart({ name, runs, json }: { name: string; runs: readonly RunRecord[]; json: string }) {
  const chart = useMemo((): ChartOutput => {
    const series = JSON.parse(json) as Series;
    const values = series.flatMap(([run, steps]) => steps.map(([step, value]) => ({ run, step, value })));
    const spec = {
      // The invisible space keeps Vega from taking a name such as "if" for code.
      title: `${metricTitle(name)}\u200b`,
      height: 240,
      ...AS_SUMMARY,
      data: { values },
      mark: { type: "line", strokeWidth: 2, point: values.length <= 100 },
      encoding: {
        x: quantitative("step", "Step", { scale: { zero: false }, axis: { tickMinStep: 1 } }),
        y: quantitative("value", null, { scale: { zero: false }, axis: { format: ",.5~r" } }),
        ...(series.length > 1 && {
          color: nominal("run", null, { legend: { orient: "bottom", columns: 2, labelLimit: 200 } }),
        }),
      },
    };
    const courses = series
      .filter(([, steps]) => steps.length > 0)
      .map(
        ([run, steps]) =>
          `${run || "It"} goes from ${formatFigure(steps[0][1])} to ${formatFigure(steps.at(-1)![1])}.`,
      );
    return { kind: "chart", spec, description: `${metricTitle(name)} by step. ${courses.join(" ")}` };
  }, [name, json]);
  return <RunChart chart={chart} runs={runs} />;
}
