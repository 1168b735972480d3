import { AutoForecast } from "../../../forecast/auto-forecast.ts";
import { periodName, periodText } from "../../../forecast/calendar.ts";
import {
  componentsChart,
  forecastChart,
  historyChart,
  largestSeries,
  MOST_DRAWN_PERIODS,
} from "../../../forecast/charts.ts";
import { forecastIn } from "../../../forecast/forecast-model.ts";
import { guessColumns } from "../../../forecast/guess-columns.ts";
import { readSeries } from "../../../forecast/run-search.ts";
import type { AutoForecastParams } from "../../../forecast/settings.ts";
import { seriesName } from "../../../forecast/to-panel.ts";
import { openTableSource } from "../../../frame/results/table-source.ts";
import type { Run } from "../../../frame/run.ts";
import type { OutputRelay } from "../../../notebook/output-relay.ts";
import { storedSteps } from "../../../recipe/apply-recipe.ts";
import { sessionOpener } from "../../../recipe/open-table.ts";
import { forecastTable, newRowsOf, readingFor } from "../../../tracking/registry/forecast-tables.ts";
import { beforeForecast } from "../../../tracking/registry/predict.ts";
import { fileOpener, openPrepared, type TableChoice } from "../../../tracking/registry/prepared-table.ts";
import { type ModelRef, openScorer } from "../../models/model-service.ts";

interface Naming {
  experiment: string;
  name: string;
}

export type ForecastRequest = Naming &
  ({ rows: TableChoice; params: Partial<AutoForecastParams> } | { model: ModelRef; path: string });

const openForecast = async (ref: ModelRef, run: Run) => forecastIn((await openScorer(ref, run)).model)!;

async function readTable(rows: TableChoice, given: Partial<AutoForecastParams>, run: Run) {
  const table = await openPrepared(rows, run, sessionOpener(run));
  const { params } = await new AutoForecast(given).prepare(table.frame.plan, run);
  return { table, series: await readSeries(table.frame.plan, params, run) };
}

async function readNewRows(ref: ModelRef, path: string, run: Run) {
  const [{ model }, earlier] = [await openScorer(ref, run), await openForecast(ref, run)];
  const open = fileOpener(run, [path], await readingFor(earlier, path, run));
  const table = await openPrepared({ path, steps: await storedSteps(path, run) }, run, open);
  const notes: string[] = [];
  const rows = await newRowsOf(
    earlier,
    table,
    run.withNotices((text) => void notes.push(text)),
  );
  const series = await earlier.withRows(beforeForecast(model, rows), run);
  return { table, earlier, series: { ...series, notes: [...notes, ...series.notes] } };
}

/** What the page may ask a screen's runtime about forecasts. */
export function forecastService(outputs: OutputRelay) {
  return {
    guessColumns: async (run: Run, rows: TableChoice) =>
      guessColumns((await openPrepared(rows, run, sessionOpener(run))).frame.plan, run),

    /** What a forecast would make of the rows. */
    async readSeries(run: Run, rows: TableChoice, params: Partial<AutoForecastParams>) {
      const { layout, panel, notes } = (await readTable(rows, params, run)).series;
      const { calendar, horizon, aggregate, gaps } = layout;
      const periods = panel.series.reduce((most, own) => Math.max(most, own.first + own.values.length), 0);
      const valueName = aggregate === "count" ? "count" : params.labelCol!;
      return {
        period: periodName(calendar),
        from: periodText(calendar, panel.first),
        to: periodText(calendar, panel.first + periods - 1),
        series: panel.series.length,
        horizon,
        aggregate,
        gaps,
        notes,
        chart: historyChart({ layout, panel, valueName }, largestSeries(panel)).toOutput(),
      };
    },

    /** Resolves when the search has ended. Rows that cannot be read fail before there is a run. */
    async forecast(run: Run, request: ForecastRequest, onStart: (id: string) => unknown) {
      const { series, ...read } = await ("rows" in request
        ? readTable(request.rows, request.params, run)
        : readNewRows(request.model, request.path, run));
      await forecastTable(
        series,
        { ...read, experiment: request.experiment, name: request.name, onStart },
        run,
      );
    },

    async forecastFacts(run: Run, ref: ModelRef) {
      const { panel, learned, params } = await openForecast(ref, run);
      return {
        names: panel.keys.map(seriesName),
        largest: largestSeries(panel),
        report: learned.report,
        params,
      };
    },

    async forecastCharts(run: Run, ref: ModelRef, series: number, isWhole: boolean) {
      const model = await openForecast(ref, run);
      return {
        forecast: forecastChart(model, series, {
          series,
          history: isWhole ? MOST_DRAWN_PERIODS : undefined,
        }).toOutput(),
        components: componentsChart(model, series).toOutput(),
      };
    },

    forecastRows: async (run: Run, ref: ModelRef) =>
      outputs.preview(await openTableSource((await openForecast(ref, run)).forecastPlan, run)),
  };
}
