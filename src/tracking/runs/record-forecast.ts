import type { ForecastModel } from "../../forecast/forecast-model.ts";
import type { StartedForecast } from "../../forecast/observer.ts";
import type { ForecastReport } from "../../forecast/report.ts";
import { forecastName } from "../../forecast/settings.ts";
import { summarise } from "./fingerprint.ts";
import { deliver, inParallel, writerFor } from "./recording.ts";
import type { RunParams } from "./run-details.ts";
import type { RunWriter } from "./run-writer.ts";

/** The first is the main one. */
export function forecastMetrics({ errors, naiveErrors }: ForecastReport): Record<string, number> {
  if (!errors || !naiveErrors) return {};
  return { wape: errors.share, naive_wape: naiveErrors.share, mae: errors.absolute, mase: errors.scaled };
}

export function recordForecast(started: StartedForecast): Promise<ForecastModel> {
  const { uid, params, run } = started;
  return recordForecastIn(writerFor(run, uid, { kind: "forecast", name: forecastName(params) }), started);
}

export async function recordForecastIn(
  writer: RunWriter,
  { params, input, run, search }: Omit<StartedForecast, "uid">,
): Promise<ForecastModel> {
  const { record } = writer;
  const given = Object.fromEntries(Object.entries(params).filter(([, value]) => value !== undefined));
  Object.assign(record, { params: { ...given } as RunParams, seed: params.seed });
  const forecast: NonNullable<typeof record.forecast> = (record.forecast = { ...record.forecast, params });
  const fingerprint = inParallel(
    writer,
    run,
    async (aside) => void (record.data = await summarise(input, aside)),
  );
  try {
    await writer.bestEffort(() => writer.save());
    void fingerprint();
    const model = await search();
    const report = (forecast.report = model.report);
    record.params.horizon = report.horizon;
    for (const [name, value] of Object.entries(forecastMetrics(report))) record.metrics[name] = [[0, value]];
    await fingerprint();
    await deliver(run.session, writer, model);
    return model;
  } catch (error) {
    await writer.endBy(error);
    throw error;
  }
}
