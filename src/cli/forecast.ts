import { requireReplaceable } from "../data/write-parts.ts";
import { AutoForecast } from "../forecast/auto-forecast.ts";
import type { ForecastReport } from "../forecast/report.ts";
import { readSeries } from "../forecast/run-search.ts";
import { forecastName, type AutoForecastParams } from "../forecast/settings.ts";
import { action } from "../frame/boundary.ts";
import { forecastTable } from "../tracking/registry/forecast-tables.ts";
import { DEFAULT_EXPERIMENT } from "../tracking/runs/recording.ts";
import { type FileCommandOptions, withSession } from "./file-command.ts";
import { openWithSteps } from "./open-with-steps.ts";
import { Terminal, tell } from "./terminal.ts";
import { tableWriter } from "./write-table.ts";

export interface ForecastOptions
  extends FileCommandOptions, Pick<AutoForecastParams, "horizon" | "frequency" | "aggregate" | "gaps"> {
  time: string;
  target?: string;
  series?: string[];
  known?: string[];
  holidays?: string[];
  seconds: number;
  /** Whether the file's recipe is taken. */
  steps: boolean;
  out?: string;
  save?: string;
}

/** Writes the forecast to `out`, or as CSV to standard output. What it did and found goes to standard error. */
export async function forecastFile(file: string, options: ForecastOptions): Promise<void> {
  const { target, horizon, frequency, gaps, holidays, save } = options;
  const estimator = new AutoForecast({
    timeCol: options.time,
    labelCol: target,
    seriesCols: options.series,
    knownCols: options.known,
    aggregate: options.aggregate ?? (target === undefined ? "count" : undefined),
    timeLimitSeconds: options.seconds,
    horizon,
    frequency,
    gaps,
    holidays,
  });
  await withSession(options, new Terminal().print, async (reading) => {
    const model = await action("forecast", undefined, async (run) => {
      // Checked first, so that a wrong path does not waste a whole search.
      const write = await tableWriter(options.out, file, run);
      if (save) await requireReplaceable(run.files, save);
      const table = await openWithSteps(file, reading, options.steps, run);
      const fitted = await run.step(estimator.progressLabel, async (step) => {
        const { params } = await estimator.prepare(table.frame.plan, step);
        const start = {
          table,
          experiment: DEFAULT_EXPERIMENT,
          name: forecastName(params, table.source.path),
        };
        return forecastTable(await readSeries(table.frame.plan, params, step), start, step);
      });
      fitted.report.notes.forEach((text) => run.notice(text));
      reportLines(fitted.report).forEach((line) => tell(line));
      await write(fitted.forecastPlan);
      return fitted;
    });
    if (!save) return;
    await model.save(save, { overwrite: true });
    tell(`Saved the model to ${save}.`);
  });
}

function reportLines({ headline, series, frequency, seasons, methods }: ForecastReport): string[] {
  const found =
    seasons.length > 0 ? `Seasons: ${seasons.map(({ name }) => name).join(", ")}.` : "No season was found.";
  const blend = methods.filter(({ weight }) => weight >= 0.05).toSorted((a, b) => b.weight - a.weight);
  return [
    `${series.toLocaleString("en-US")} series, by ${frequency}. ${found}`,
    headline,
    ...blend.map(({ name, weight }) => `${`${Math.round(100 * weight)}%`.padStart(6)}  ${name}`),
  ];
}
