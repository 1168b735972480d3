import { isFar, type Key, REST } from "../../../charts/builder/request.ts";
import type { ChartOutput } from "../../../core/output.ts";
import type { Choice } from "../../../reports/results.ts";

/** What a click on the mark of this row chooses. "Other" and far values are no one value. */
export function keyOfMark(row: unknown): Key | undefined {
  const key = (row as { xKey?: Key } | undefined)?.xKey;
  return key === REST || isFar(key) ? undefined : key;
}

/** The values that a chart's marks stand for. */
export function marksOf({ spec }: ChartOutput): Choice[] {
  const rows = (spec.data as { values?: { x?: unknown }[] } | undefined)?.values ?? [];
  const labels = new Map(rows.map((row) => [keyOfMark(row), String(row.x)]));
  return [...labels].flatMap(([value, label]) => (value === undefined ? [] : { value, label }));
}

/** A chart that is drawn without its title keeps the subtitle among its metadata. */
export function subtitleOf({ spec }: ChartOutput): string | undefined {
  const subtitle = (spec.usermeta as { title?: { subtitle?: unknown } } | undefined)?.title?.subtitle;
  return typeof subtitle === "string" ? subtitle : undefined;
}
