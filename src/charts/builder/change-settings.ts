import type { TableColumn } from "../../core/output.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { applies, startsAtZero } from "./applies.ts";
import { isRepeating } from "./periods.ts";
import { type ChartSettings, ROLES, type Share } from "./settings.ts";
import { likelyAggregate } from "./titles.ts";

/** A table's columns, and its first rows as text. */
export interface SampledTable {
  columns: readonly TableColumn[];
  rows: readonly (readonly (string | null)[])[];
}

/** A column's values in the first rows, the most common first. */
export function commonValues({ columns, rows }: SampledTable, name: string | undefined): string[] {
  const place = columns.findIndex((column) => column.name === name);
  const counts = new Map<string, number>();
  for (const value of rows.flatMap((row) => row[place] ?? []))
    counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts.keys()].sort((a, b) => counts.get(b)! - counts.get(a)!);
}

/** The share that is most often wanted of such a column: the yeses, the ones, or what is above zero. */
export function likelyShare({ type }: Pick<TableColumn, "type">, values: readonly string[]): Share {
  if (type === "boolean") return { test: "is", value: "true" };
  if (kindOfName(type) === "number")
    return values.every((value) => [0, 1].includes(Number(value)))
      ? { test: "is", value: "1" }
      : { test: "above", value: "0" };
  return { test: "is", value: values.find((value) => /^\s*(y|yes|true)$/i.test(value)) ?? values[0] };
}

const measuredBy = (settings: ChartSettings) =>
  settings.type === "heatmap" ? settings.value : settings.type === "histogram" ? undefined : settings.y;

/**
 * `next`, without what only made sense for `before`: an axis must not keep the name or range of another column, nor a
 * chart a setting that its type has no control for.
 */
export function tidied(
  before: ChartSettings | undefined,
  next: ChartSettings,
  table: SampledTable,
): ChartSettings {
  const settings = { ...next };
  const { type } = settings;
  const clear = (...keys: (keyof ChartSettings)[]) => keys.forEach((key) => delete settings[key]);
  const columnOf = (name?: string) => table.columns.find((column) => column.name === name);
  const kindOf = (name?: string) => kindOfName(columnOf(name)?.type ?? "");
  if (before && before.x !== settings.x) {
    clear("xTitle", "xFormat", "xMin", "xMax");
    if (kindOf(before.x) !== kindOf(settings.x)) clear("timeUnit", "order", "limit");
  }
  if (before && before.color !== settings.color) clear("legendTitle");
  if (isRepeating(settings.timeUnit)) clear("xMin", "xMax");
  if (before && before.y !== settings.y) clear("yTitle", "yTimeUnit");

  const measured = measuredBy(settings);
  const isNewColumn = !before || measuredBy(before) !== measured;
  const isHistogram = [before?.type, type].filter((own) => own === "histogram").length === 1;
  const isRate = ({ aggregate }: ChartSettings) => aggregate === "share" || aggregate === "distinct";
  const isNewFigure =
    isNewColumn || (before.aggregate !== settings.aggregate && (isRate(before) || isRate(settings)));
  if (before && (isNewFigure || isHistogram)) clear("yTitle", "format", "min", "max", "references");
  if (before && isNewColumn) clear("share");
  if (isNewColumn && measured !== undefined && (ROLES[type].y?.measures || type === "heatmap")) {
    const likely = kindOf(measured) === "number" ? likelyAggregate(measured) : undefined;
    const wasChosen =
      before?.aggregate !== undefined &&
      measuredBy(before) !== undefined &&
      before.aggregate !== likelyAggregate(measuredBy(before)!);
    const keeps =
      settings.aggregate === "share" ||
      (likely !== undefined && wasChosen && settings.aggregate !== "distinct");
    if (!keeps) settings.aggregate = likely === "sum" ? undefined : likely;
  }
  const column = columnOf(measured);
  if (settings.aggregate !== "share") clear("share");
  else if (column) settings.share ??= likelyShare(column, commonValues(table, measured));

  if (!["number", "time"].includes(kindOf(settings.x)) && before?.x !== settings.x) clear("trend");
  if (before?.type !== type && startsAtZero(type) && (settings.min! > 0 || settings.max! < 0))
    clear("min", "max");
  // The aggregate and the time unit wait for a type that has them again.
  const waiting = ["aggregate", "share", "timeUnit"];
  for (const key of Object.keys(settings) as (keyof ChartSettings)[])
    if (settings[key] === undefined || (!applies(key, type) && !waiting.includes(key))) clear(key);
  return settings;
}
