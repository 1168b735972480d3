// A forecast's series as DataFrames.
import { Float64, tableFromIPC, vectorFromArray } from "apache-arrow";
import { decompose, loess, trendSpan } from "../compute/series/decompose.ts";
import { historyOf } from "../compute/series/history.ts";
import type { Texts } from "../data/memory-columns.ts";
import { concat } from "../data/row-lists.ts";
import { DOUBLE, STRING, TIMESTAMP_NTZ } from "../data/types.ts";
import { mapBatches } from "../frame/callbacks.ts";
import { alias, call, cast, columnAt, literal } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import { columnOf } from "../frame/results/read-columns.ts";
import { parseTypeText } from "../frame/sql/parse-type.ts";
import { findField } from "../ml/columns.ts";
import { lazyTable, numberData, textData } from "../ml/list-columns.ts";
import { periodOf, timeOf } from "./calendar.ts";
import { castInZone, keyItems, seriesOf, timesOf } from "./read-rows.ts";
import type { Forecasted } from "./run-search.ts";
import type { AutoForecastParams } from "./settings.ts";
import type { Layout, NamedPanel } from "./to-panel.ts";

export const FORECAST_COLUMNS = ["forecast", "lower_80", "upper_80", "lower_95", "upper_95"];

/** Some consecutive periods of a series. NaN becomes null. */
interface Stretch {
  first: number;
  columns: Float64Array[];
}

function tableOf(
  { calendar, columns, zone }: Layout,
  panel: NamedPanel,
  names: readonly string[],
  stretchOf: (series: number) => Stretch,
): Plan {
  const keyCount = columns.length - 1;
  const make = () => {
    const stretches = panel.series.map((_, at) => stretchOf(at));
    const series = concat(
      Int32Array,
      stretches.map((own, at) => new Int32Array(own.columns[0].length).fill(at)),
    );
    const keys = panel.keys.map((key) => JSON.parse(key) as (string | null)[]);
    const times = stretches.map((own) =>
      own.columns[0].map((_, at) => timeOf(calendar, panel.first + own.first + at)),
    );
    return [
      ...Array.from({ length: keyCount }, (_, at) =>
        textData(
          keys.map((key) => key[at]),
          series,
          "Give the series shorter names.",
        ),
      ),
      ...[times, ...names.map((_, at) => stretches.map((own) => own.columns[at]))].map((parts) =>
        numberData(concat(Float64Array, parts)),
      ),
    ];
  };
  const stored = [...columns, ...names].map((_, at) => ({
    name: `c${at}`,
    type: at < keyCount ? STRING : DOUBLE,
  }));
  const typed = columns.map(({ name, type }, at) => {
    if (at < keyCount || calendar.unit === "number")
      return alias(cast(columnAt(at), parseTypeText(type)), name);
    const clock = cast(cast(columnAt(at), { kind: "timestamp" }), TIMESTAMP_NTZ);
    return alias(castInZone([clock], zone, parseTypeText(type), parseTypeText(type)), name);
  });
  const values = names.map((name, at) =>
    alias(call("nanvl", columnAt(columns.length + at), cast(literal(null), DOUBLE)), name),
  );
  return select(lazyTable(stored, make), [...typed, ...values]);
}

export function forecastTable({ layout, forecasts }: Forecasted, panel: NamedPanel): Plan {
  return tableOf(layout, panel, FORECAST_COLUMNS, (at) => ({
    first: panel.series[at].first + panel.series[at].values.length,
    columns: forecasts[at],
  }));
}

export function historyTable({ layout }: Forecasted, panel: NamedPanel, name: string): Plan {
  return tableOf(layout, panel, [name], (at) => ({
    first: panel.series[at].first,
    columns: [panel.series[at].values],
  }));
}

/** A series' trend, a cycle for each of the report's seasons, and the rest. */
export function componentsOf({ report }: Forecasted, panel: NamedPanel, at: number): Stretch {
  const series = panel.series[at];
  const { first, values, seasons } = historyOf(series, 0, panel)!;
  const { cycles, adjusted } = decompose(values, seasons);
  const trend = loess(adjusted, Math.max(trendSpan(seasons.at(-1) ?? 4), Math.round(values.length / 10) | 1));
  const each = report.seasons.map(
    ({ periods }) => cycles[seasons.indexOf(periods)] ?? new Float64Array(values.length),
  );
  const rest = adjusted.map((value, own) =>
    Number.isNaN(series.values[first - series.first + own]) ? NaN : value - trend[own],
  );
  return { first, columns: [trend, ...each, rest] };
}

export function componentTable(learned: Forecasted, panel: NamedPanel): Plan {
  const names = learned.report.seasons.map(({ name }) => name.replaceAll(" ", "_"));
  return tableOf(learned.layout, panel, ["trend", ...names, "rest"], (at) =>
    componentsOf(learned, panel, at),
  );
}

/** Each row with the forecast for its series and period, or with nulls where there is none. */
export function withForecasts(
  input: Plan,
  fields: readonly Field[],
  params: AutoForecastParams,
  { layout, forecasts }: Forecasted,
  panel: NamedPanel,
): Plan {
  const places = new Map(panel.keys.map((key, at) => [key, at]));
  return mapBatches({
    input,
    args: keyItems(fields, params, layout.zone),
    outputs: FORECAST_COLUMNS.map((name) => ({ name, type: DOUBLE })),
    async compute(ipc) {
      const found = FORECAST_COLUMNS.map((): (number | null)[] => []);
      for (const { data, numRows } of tableFromIPC(ipc).batches) {
        if (numRows === 0) continue;
        const [time, ...names] = data.children.map(columnOf);
        const { times } = timesOf(
          params.timeCol,
          findField(fields, params.timeCol)!.type,
          time,
          layout.calendar.unit === "number",
        );
        const { series, keys } = seriesOf(names as Texts[], numRows);
        for (let row = 0; row < numRows; row++) {
          const at = places.get(keys[series[row]]) ?? -1;
          const end = at < 0 ? NaN : panel.first + panel.series[at].first + panel.series[at].values.length;
          const step = periodOf(layout.calendar, times[row]) - end;
          for (const [column, values] of found.entries()) values.push(forecasts[at]?.[column][step] ?? null);
        }
      }
      return found.map((values) => vectorFromArray(values, new Float64()));
    },
  });
}
