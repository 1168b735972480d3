import { countOf } from "../../core/errors.ts";
import { isInteger, STRING, TIMESTAMP, INT, type SqlType } from "../../data/types.ts";
import { toTextSql } from "../../frame/expr/to-text.ts";
import { mainRange, numberEdges, slotSql, timeEdges, timeText, type Range } from "../../profile/bins.ts";
import { onAxis } from "../../profile/values.ts";
import type { ChartColumn, ChartRows } from "./chart-rows.ts";
import { exact } from "./exact.ts";
import { middleOf } from "./far-values.ts";
import { TIME_UNITS, type ChartSettings, type TimeUnit } from "./settings.ts";
import { UNITS, unitFor } from "./time-units.ts";

export interface Level {
  label: string;
  /** Where it is on a continuous axis, and where a range ends. */
  at?: number;
  to?: number;
}

/** A column's values in as many groups as a chart can show. Each group is a level. */
export interface Dimension {
  title: string;
  scale: "names" | "ordered" | "number" | "time";
  levels: Level[];
  /** SQL for a row's place in `levels`, which is null for a row that is left out. It needs `join`. */
  slot: string;
  join: string;
  note?: string;
  /** For dates grouped by day, month and so on: the axis's format. */
  pattern?: string;
}

export interface Grouping {
  /** The most values that each get a level. */
  most: number;
  /** About how many ranges to cut numbers into, when there are more values than that. */
  ranges?: number;
  /** Numbers and times go on a continuous axis, which has no place for a missing value. */
  continuous?: boolean;
  /** Categories beyond `most` share an "Other" level, instead of being left out. */
  other?: boolean;
  /** SQL for the aggregate that ranks the categories. The largest are kept. */
  rank?: string;
  order?: ChartSettings["order"];
  timeUnit?: TimeUnit;
}

const MISSING = "(missing)";

export async function dimensionOf(
  column: ChartColumn,
  rows: ChartRows,
  grouping: Grouping,
): Promise<Dimension> {
  const { name, sql, type, kind } = column;
  if (kind !== "number" && kind !== "time") {
    const key = { sql: toTextSql(sql, type, "show"), type: STRING };
    return { title: name, scale: "names", ...(await byValue(key, rows, grouping)) };
  }
  const scale = grouping.continuous ? kind : "ordered";
  const timeUnit = kind === "time" ? grouping.timeUnit : undefined;
  const isFew = async () =>
    (await rows.run.queries.rowCount(
      `SELECT DISTINCT ${sql} FROM ${rows.from} WHERE ${sql} IS NOT NULL LIMIT ${grouping.most + 1}`,
    )) <= grouping.most;
  // One more, for the missing value.
  const all: Grouping = { ...grouping, most: grouping.most + 1, order: "name", rank: undefined };
  if (!timeUnit && (await isFew()))
    return {
      title: name,
      scale,
      pattern: type.kind === "date" ? UNITS.day.pattern : undefined,
      ...(await byValue(column, rows, all)),
    };
  if (kind === "number") {
    return byRange(column, rows, grouping.ranges ?? grouping.most, {
      wholeRange: grouping.continuous,
      scale,
    });
  }

  const spanUnit = async () => {
    const { low, high } = (await rangeOf(column, rows, false))!;
    return unitFor(high - low, grouping.ranges ?? grouping.most, type.kind === "date");
  };
  const chosen = timeUnit ?? (await spanUnit());
  const unit = UNITS[chosen];
  const repeats = !unit.milliseconds;
  const key = { sql: unit.key(`${sql}::TIMESTAMP`), type: repeats ? INT : TIMESTAMP, label: unit.label };
  return {
    title: `${name} (${TIME_UNITS[chosen].toLowerCase()})`,
    pattern: unit.pattern,
    scale: repeats ? "ordered" : scale,
    ...(await byValue(key, rows, all)),
  };
}

interface Key {
  sql: string;
  type: SqlType;
  label?(key: string): string;
}

let nextLookup = 1;

async function byValue(key: Key, { run, from, place, count }: ChartRows, grouping: Grouping) {
  const isPlaced = key.type.kind !== "string";
  const kept = grouping.continuous && isPlaced ? `WHERE ${onAxis(key.sql, key.type)} IS NOT NULL` : "";
  const tally = await run.scratchTable(
    `SELECT ${key.sql} AS k, ${grouping.rank ?? "count(*)"} AS size, min(${place ?? 0}) AS first FROM ${from} ${kept} GROUP BY 1`,
  );
  const values = await run.queries.rowCount(`FROM ${tally}`);
  const shown = values <= grouping.most ? values : grouping.most - Number(grouping.other ?? false);
  // With one row per category the table is already a summary, so keep the user's order.
  const order = grouping.order ?? (values === count ? "table" : grouping.continuous ? "name" : "largest");
  const sorting = { largest: "size DESC NULLS LAST, k", name: "k NULLS LAST", table: "first, k" }[order];
  const lookup = await run.scratchTable(
    `SELECT k, row_number() OVER (ORDER BY ${sorting}) - 1 AS slot
     FROM (FROM ${tally} ORDER BY abs(size) DESC NULLS LAST, first, k LIMIT ${shown})`,
  );
  const found = await run.queries.values<[string | null, number | null]>(
    `SELECT ${key.label?.("k") ?? toTextSql("k", key.type, "show")}, ${isPlaced ? onAxis("k", key.type) : "NULL"}
     FROM ${lookup} ORDER BY slot`,
  );
  const levels = found.map(([label, at]): Level => {
    const text = isPlaced ? label?.replace(/^(-?\d+)\.0$/, "$1") : label;
    return { label: text === "" ? "(empty)" : (text ?? MISSING), at: at ?? undefined };
  });
  const hasOther = grouping.other && shown < values;
  if (hasOther) levels.push({ label: `Other (${(values - shown).toLocaleString("en-US")})` });
  const alias = `lookup${nextLookup++}`;
  return {
    levels: withDistinctLabels(levels),
    slot: hasOther ? `coalesce(${alias}.slot, ${shown})` : `${alias}.slot`,
    join: `LEFT JOIN ${lookup} AS ${alias} ON ${key.sql} IS NOT DISTINCT FROM ${alias}.k`,
    ...(shown < values && !hasOther && { note: `the ${shown} largest of ${countOf(values, "value")}` }),
  };
}

/** A value may equal one of our labels, such as "(missing)". A no-break space keeps the two apart. */
function withDistinctLabels(levels: Level[]): Level[] {
  const taken = new Set<string>();
  return levels.map((level) => {
    let { label } = level;
    while (taken.has(label)) label += "\u00a0";
    taken.add(label);
    return { ...level, label };
  });
}

async function rangeOf(
  column: ChartColumn,
  rows: ChartRows,
  wholeRange: boolean,
): Promise<(Range & { whole: boolean }) | undefined> {
  const [{ sql, type }, { run, from }] = [column, rows];
  const values = `FROM (SELECT ${onAxis(sql, type)} AS x FROM ${from}) WHERE x IS NOT NULL`;
  const [[low, high, whole]] = await run.queries.values<[number | null, number, boolean]>(
    `SELECT min(x), max(x), ${isInteger(type) || "bool_and(x = floor(x))"} FROM (${values})`,
  );
  if (low === null) return undefined;
  if (wholeRange) return { low, high, whole };
  return { ...mainRange({ low, high }, (await middleOf(column, rows)) as number[]), whole };
}

/** Ranges with round edges. The first and last levels, which have no `at`, take the values beyond them. */
export async function byRange(
  column: ChartColumn,
  rows: ChartRows,
  most: number,
  { wholeRange = false, scale }: { wholeRange?: boolean; scale: Dimension["scale"] },
): Promise<Dimension> {
  const range = (await rangeOf(column, rows, wholeRange)) ?? { low: 0, high: 0, whole: true };
  const isTime = column.kind === "time";
  const edges = isTime
    ? timeEdges(range, most, column.type.kind === "date")
    : numberEdges(range, most, range.whole);
  const text = isTime ? timeText : exact;
  const levels: Level[] = [
    { label: `under ${text(edges[0])}` },
    ...edges.slice(1).map((to, at) => ({ label: `${text(edges[at])} to ${text(to)}`, at: edges[at], to })),
    { label: `${text(edges.at(-1)!)} or more` },
    { label: MISSING },
  ];
  const value = onAxis(column.sql, column.type);
  const missing = scale === "ordered" ? levels.length - 1 : "NULL";
  const slot = `CASE WHEN ${value} IS NULL THEN ${missing} ELSE ${slotSql(value, edges)} END`;
  return { title: column.name, scale, levels, slot, join: "" };
}
