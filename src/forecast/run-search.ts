import { proxy } from "comlink";
import type { ForecastResult, ForecastSettings } from "../compute/series/search.ts";
import type { ProgressChange } from "../core/progress.ts";
import { KindlingError } from "../core/errors.ts";
import { sessionDialect } from "../data/dialect.ts";
import { exactTypeName, type SqlType } from "../data/types.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { findField } from "../ml/columns.ts";
import { poolOf } from "../ml/pool.ts";
import { hasWholeDays, periodOf, usualHorizon, type Calendar } from "./calendar.ts";
import { timingOf } from "./frequency.ts";
import { readRows } from "./read-rows.ts";
import { reportOf, type ForecastReport } from "./report.ts";
import type { AutoForecastParams } from "./settings.ts";
import type { TableSteps } from "./table-steps.ts";
import { rulesOf, toPanel, type Layout, type NamedPanel } from "./to-panel.ts";
import { totalsOf, usableRows, withNewTotals, withoutFringes, type Totals } from "./totals.ts";

/** All that a forecast model holds. */
export interface Forecasted {
  layout: Layout;
  totals: Totals;
  /** For each series of the panel, the forecast and the edges of its bands. */
  forecasts: Float64Array[][];
  report: ForecastReport;
  /** The table of the Data screen that the rows came from. */
  table?: TableSteps;
}

/** Rows as series, ready for the search. */
export interface ReadSeries extends Pick<Forecasted, "layout" | "totals" | "table"> {
  input: Plan;
  params: AutoForecastParams;
  panel: NamedPanel;
  notes: string[];
  /** What the reading took of the time. */
  seconds: number;
}

/** A time keeps its type where that can hold every period. */
function timeType(type: SqlType, calendar: Calendar): string {
  if (calendar.unit === "number")
    return type.kind === "string" || type.kind === "boolean" ? "double" : exactTypeName(type);
  if (type.kind === "timestamp") return exactTypeName(type);
  return hasWholeDays(calendar) ? "date" : "timestamp_ntz";
}

function columnsOf(
  fields: readonly Field[],
  { seriesCols, timeCol }: AutoForecastParams,
  calendar: Calendar,
): Layout["columns"] {
  const [time, ...series] = [timeCol, ...seriesCols].map((name) => findField(fields, name)!);
  return [
    ...series.map(({ name, type }) => ({
      name,
      type: type.kind === "void" ? "string" : exactTypeName(type),
    })),
    { name: time.name, type: timeType(time.type, calendar) },
  ];
}

/** Reads the rows, and adds them to any earlier ones. */
export async function readSeries(
  plan: Plan,
  params: AutoForecastParams,
  run: Run,
  earlier?: Forecasted,
): Promise<ReadSeries> {
  const start = performance.now();
  const notes: string[] = [];
  const note = (text: string) => void notes.push(text);
  const zone = earlier?.layout.zone ?? sessionDialect().zone;
  const table = await readRows(plan, params, zone, run, earlier?.layout.known);
  if (earlier && table.isCounted !== (earlier.layout.calendar.unit === "number"))
    throw new KindlingError(
      `"${params.timeCol}" held ${table.isCounted ? "dates" : "step numbers"} in the earlier rows. Give it the same type here.`,
    );
  const usable = usableRows(table, params.timeCol, note);
  await run.yieldToEvents();
  const timing = earlier?.layout ?? timingOf(table, usable, params);
  const kept = withoutFringes(table, usable, timing, note);
  const [from, to] = [Math.min, Math.max].map((pick) =>
    periodOf(
      timing.calendar,
      kept.reduce((time, row) => pick(time, table.times[row]), table.times[kept[0]]),
    ),
  );
  const horizon = earlier?.layout.horizon ?? params.horizon ?? usualHorizon(timing.calendar, to - from + 1);
  await run.yieldToEvents();
  const own = totalsOf(table, kept, timing, horizon);
  if (earlier && own.times[1] <= earlier.totals.times[1])
    note("The new rows end no later than the earlier ones, so the forecast is for the same periods.");
  const totals = earlier ? withNewTotals(earlier.totals, own, timing) : own;
  const layout = earlier?.layout ?? {
    ...timing,
    ...rulesOf(totals, timing, params),
    horizon,
    zone,
    known: table.known.map(({ name, level }) => ({ name, level })),
    columns: columnsOf((await run.analyze(plan)).fields, params, timing.calendar),
  };
  const panel = toPanel(totals, layout, params, note);
  const seconds = (performance.now() - start) / 1000;
  return { input: plan, params, layout, totals, panel, notes, seconds, table: earlier?.table };
}

export async function searchSeries(read: ReadSeries, run: Run): Promise<Forecasted> {
  const { params, layout, totals, panel, notes, seconds, table } = read;
  const settings: ForecastSettings = {
    panel,
    methods: [...new Set(params.models)],
    seconds: Math.max(params.timeLimitSeconds / 2, params.timeLimitSeconds - seconds),
    backtests: params.numBacktests,
    seed: params.seed,
  };
  const report = proxy((change: ProgressChange) => run.report(change));
  const result = (await poolOf(run).onLead(run.signal, (lead, jobId) =>
    lead.learn(jobId, "searchForecast", {}, settings, report),
  )) as ForecastResult;
  const forecasts = result.series.map(({ forecast, bands }) => [forecast, ...bands]);
  return { layout, totals, forecasts, table, report: reportOf(result, panel, layout, notes) };
}
