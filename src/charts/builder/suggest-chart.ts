import type { TableColumn } from "../../core/output.ts";
import { kindOfName } from "../../profile/kinds.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { isCode } from "../numbers.ts";
import { type SampledTable, tidied } from "./change-settings.ts";
import { CHANNELS, type ChartSettings, type ChartType, CONTINUOUS, ROLES, suits } from "./settings.ts";

/** A table this narrow is most often a query's summary, whose numbers are what the user wants to see. */
const SUMMARY_COLUMNS = 4;

/** Sorts columns by how good a chart they would make: text with few values and numbers with many come first. */
function byChartability({ columns, rows }: SampledTable): TableColumn[] {
  const scores = columns.map(({ name, type }, at) => {
    const values = rows.flatMap((row) => row[at] ?? []);
    const distinct = new Set(values).size;
    if (distinct < 2) return -Infinity;
    if (kindOfName(type) === "time") return 0;
    if (kindOfName(type) !== "number") return values.length / rows.length - Math.max(distinct, 8);
    const countsRows = values.every(
      (value, place) => place === 0 || Number(value) === Number(values[place - 1]) + 1,
    );
    return countsRows || isCode(name)
      ? 0
      : Math.min(distinct, 20) + Number(values.some((value) => Number(value) % 1 !== 0));
  });
  return columns
    .map((column, at) => ({ column, score: scores[at] }))
    .toSorted((a, b) => b.score - a.score || 0)
    .map(({ column }) => column);
}

/** Settings for a chart of this type, which keep what suits it from `earlier` and guess the rest. */
export function suggestChart(type: ChartType, table: SampledTable, earlier?: ChartSettings): ChartSettings {
  const isSummary = table.columns.length <= SUMMARY_COLUMNS;
  const columns = isSummary ? table.columns : byChartability(table);
  const roles = ROLES[type];
  const settings: ChartSettings = { ...earlier, type };
  const wasMeasure = earlier && ROLES[earlier.type].y?.measures;
  if (type === "heatmap" && wasMeasure) Object.assign(settings, { value: earlier.y, y: earlier.color });
  if (earlier?.type === "heatmap" && roles.y?.measures)
    Object.assign(settings, { y: earlier.value, color: earlier.y });
  for (const channel of CHANNELS) {
    const [role, column] = [roles[channel], columns.find(({ name }) => name === settings[channel])];
    // Keep a missing measure's name, so that the chart reports it instead of silently counting rows.
    if (!role || (column ? !suits(role, column) : !role.measures || settings[channel] === undefined))
      delete settings[channel];
  }

  const unused = (...kinds: ColumnKind[]) =>
    kinds
      .flatMap((kind) =>
        columns
          .filter((column) => kindOfName(column.type) === kind)
          .sort(
            (a, b) =>
              Number(kind === "number" && isCode(a.name)) - Number(kind === "number" && isCode(b.name)),
          ),
      )
      .find(({ name }) => !CHANNELS.some((channel) => settings[channel] === name))?.name;
  const leading = isSummary && !columns[0]?.type.startsWith("vector") ? columns[0]?.name : undefined;
  if (type === "histogram") settings.x ??= settings.y ?? unused(...CONTINUOUS);
  else if (type === "scatter") {
    settings.x ??= unused(...CONTINUOUS);
    settings.y ??= unused(...CONTINUOUS) ?? settings.x;
  } else if (type === "box") settings.y ??= unused("number") ?? settings.x;
  else if (type === "heatmap") {
    settings.x ??= unused("text", "boolean", "time", "number");
    settings.y ??= unused("text", "boolean", "time", "number") ?? settings.x;
  } else if (settings.x === undefined) {
    const isTrend = type === "line" || type === "area";
    settings.x =
      unused(...(isTrend ? (["time"] as const) : (["text", "boolean"] as const))) ??
      leading ??
      unused("time", "text", "number", "boolean", "other");
    if (isSummary) settings.y ??= unused("number");
  }
  return tidied(earlier, settings, table);
}

/** A guess at a chart of a column that none of `made` has along its axis. */
export function suggestAnother(table: SampledTable, made: readonly ChartSettings[]): ChartSettings {
  const fresh = byChartability(table).filter(({ name }) => !made.some(({ x }) => x === name));
  const hasTimes = made.some(({ x }) =>
    table.columns.some(({ name, type }) => name === x && kindOfName(type) === "time"),
  );
  const first = (kind: ColumnKind) => fresh.find(({ type }) => kindOfName(type) === kind)?.name;
  const [time, number] = [hasTimes ? undefined : first("time"), first("number")];
  if (time !== undefined) return { type: "line", x: time };
  return number === undefined
    ? suggestChart("bar", table, { type: "bar", x: fresh[0]?.name })
    : { type: "histogram", x: number };
}
