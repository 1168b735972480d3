// What every public chart does first: check its arguments, and start an action.
import { requireCount, requireKnownOptions, requireThat } from "../core/options.ts";
import { action } from "../frame/boundary.ts";
import { planOf, type DataFrame } from "../frame/data-frame.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import type { Chart } from "./chart.ts";

/** An option's name, with its bounds if it is a whole number. Every chart also takes `title`. */
type Option = string | readonly [name: string, least: number, most?: number];

/** @internal */
export function requireInRange(value: number, name: string, least: number, most?: number): void {
  if (most === undefined) return requireCount(value, name, least);
  const holds = Number.isInteger(value) && value >= least && value <= most;
  requireThat(holds, name, `a whole number from ${least} to ${most}`, value);
}

function requireChartOptions(chart: string, options: object, known: readonly Option[]): void {
  const names = known.map((option) => (typeof option === "string" ? option : option[0]));
  requireKnownOptions(options, [...names, "title"], chart);
  for (const option of known.filter((own) => typeof own !== "string")) {
    const value = Reflect.get(options, option[0]);
    if (value !== undefined) requireInRange(value, ...option);
  }
}

/** @internal A plan's rows as a chart's input. `stage` names the chart in errors. */
export async function sampleOf(input: Plan, run: Run, stage: string): Promise<Sample> {
  return { input, fields: (await run.analyze(input)).fields, run, stage };
}

/** @internal Starts a chart of a frame's rows. `label` shows with its progress. */
export function frameChart<Options extends object>(
  [name, label]: readonly [name: string, label: string],
  frame: DataFrame,
  options: Options,
  known: readonly Option[],
  draw: (sample: Sample, options: Options) => Promise<Chart>,
): Promise<Chart> {
  const input = planOf(frame, name);
  requireChartOptions(name, options, known);
  return action(name, label, async (run) => draw(await sampleOf(input, run, name), options));
}

/** @internal Starts a chart of a fitted model. */
export function modelChart(
  name: string,
  options: object,
  known: readonly Option[],
  draw: (run: Run) => Chart | Promise<Chart>,
): Promise<Chart> {
  requireChartOptions(name, options, known);
  return action(name, undefined, async (run) => draw(run));
}
