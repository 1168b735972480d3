// What a chart asks of a table, and the answer's shape. All of it is plain JSON, so it can be stored and drawn elsewhere.
import { exact, formatNumber, isCode, type NumberFormat } from "../numbers.ts";
import { nextPeriod, isRepeating, periodLabel, type Range, timeLabel } from "./periods.ts";
import type { ChartSettings, Share, TimeUnit } from "./settings.ts";

export type { Range };

/** A group: a text, a number, a period's start in milliseconds, or a range's lower edge. Null is the missing value. */
export type Key = string | number | null;
/** The key of the texts that a dimension's `only` does not list. */
export const REST = "\uffff";
/** The key of what lies above a dimension's `near` or its last edge. What lies below has `-FAR`. */
export const FAR = Number.MAX_VALUE;

/** How a column's values are grouped. */
export interface Dimension {
  column: string;
  /** Names have no order of their own. Numbers and times lie on a continuous axis. */
  scale: "names" | "ordered" | "number" | "time";
  by: "text" | "number" | "time" | "range";
  /** What the column holds, where that changes how a key is written. */
  holds?: "times" | "whole numbers" | "floats";
  /** The column is text that spells dates, in this many characters. */
  dateText?: number;
  unit?: TimeUnit;
  edges?: number[];
  only?: string[];
  /** How many different texts the whole table has. */
  values?: number;
  /** The table has one row for each text, so it is a summary already. */
  isSummary?: boolean;
  /** The keys in a fixed order: the table's, or that of the colours. */
  keys?: Key[];
  /** The values that are drawn. It includes a last number, and ends before a last time. */
  near?: Range;
  /** The stretches of time that the table covers, which may begin or end inside a period. */
  covered?: Range[];
  /** The table has no rows on Saturdays and Sundays, so those are no gaps. */
  skipsWeekends?: boolean;
  /** The distance between evenly spaced whole numbers. */
  step?: number;
  /** A line breaks between neighbours that lie farther apart than this. */
  reach?: number;
}

export interface Measure {
  aggregate: "count" | NonNullable<ChartSettings["aggregate"]>;
  column?: string;
  share?: Share;
}

export const AXES = ["x", "y", "color", "facet"] as const;
export type Axis = (typeof AXES)[number];
export type Keys = Partial<Record<Axis, Key>>;

export interface ChartRequest {
  settings: ChartSettings;
  dimensions: Partial<Record<Axis, Dimension>>;
  measure: Measure;
  /** Where a box plot draws its outliers. */
  near?: Range;
}

/** One group of rows. */
export interface Cell extends Keys {
  rows: number;
  /** The rows that have a value to measure. */
  counted: number;
  value: number | null;
}

export interface DrawOptions {
  /** Default: true. A report's tile has a heading of its own. */
  titled?: boolean;
  /** The time that a filter on the `x` column keeps. */
  within?: Range;
  /** The marks with other keys are dimmed. */
  picked?: Partial<Record<Axis, readonly Key[]>>;
  /** The keys of `x` whose cells were not given, since they are too small to be drawn. */
  omitted?: { values: number; rows: number };
}

/** Whether a chart is drawn from cells. The others draw single rows. */
export const isAggregated = ({ type }: ChartSettings) => type !== "scatter" && type !== "box";

/** Whether groups add up to their whole, so that they can be stacked. */
export const adds = ({ aggregate }: Measure) => aggregate === "count" || aggregate === "sum";

export const isCount = ({ aggregate }: Measure) => aggregate === "count" || aggregate === "distinct";

export const isFar = (key: Key | undefined) => key === FAR || key === -FAR;

export const isContinuous = ({ scale }: Dimension) => scale === "number" || scale === "time";

export const hasPeriods = (dimension: Dimension): dimension is Dimension & { unit: TimeUnit } =>
  dimension.by === "time" && !isRepeating(dimension.unit);

/** The format of a measure's figures, where the user chose none. */
export function formatOf({ aggregate, column }: Measure, chosen?: NumberFormat): NumberFormat {
  const isPlain = column !== undefined && ["min", "max", "median"].includes(aggregate) && isCode(column);
  return {
    ...chosen,
    style: chosen?.style ?? (aggregate === "share" ? "percent" : isPlain ? "plain" : undefined),
  };
}

/** Where a period or a range begins, and where the next one does. */
export function spanOf(dimension: Dimension, key: Key): [from: number, to: number] | undefined {
  if (typeof key !== "number" || isFar(key)) return undefined;
  if (hasPeriods(dimension)) return [key, nextPeriod(dimension.unit, key)];
  const { edges } = dimension;
  return edges && [key, edges[edges.indexOf(key) + 1]];
}

/** A value of the column, in full. */
export function valueLabel({ column, holds }: Dimension, value: number, format?: NumberFormat): string {
  if (holds === "times") return timeLabel(value);
  if (format?.style || format?.decimals !== undefined) return formatNumber(value, format);
  const mayBeYear = Number.isInteger(value) && value >= 1000 && value < 3000;
  return exact(holds === "floats" ? Number(value.toPrecision(7)) : value, !isCode(column) && !mayBeYear);
}

export function labelOf(dimension: Dimension, key: Key, format?: NumberFormat): string {
  const { by, unit, edges, near, holds, only, values } = dimension;
  if (key === null) return "(missing)";
  if (key === REST) return `Other (${exact(values! - only!.length)})`;
  if (typeof key === "string")
    return key.trim() === "" ? "(empty)" : holds === "whole numbers" ? key.replace(/\.0+$/, "") : key;
  const text = (value: number) =>
    by === "range" && holds !== "times" && !format
      ? exact(value, !isCode(dimension.column))
      : valueLabel(dimension, value, format);
  if (key === -FAR) return `${holds === "times" ? "before" : "under"} ${text(edges?.[0] ?? near!.low)}`;
  if (key === FAR) return `${text(edges?.at(-1) ?? near!.high)} or ${holds === "times" ? "later" : "more"}`;
  if (unit) return periodLabel(unit, key);
  if (by === "number") return text(key);
  const last = spanOf(dimension, key)![1] - Number(holds === "whole numbers");
  return last === key ? text(key) : `${text(key)} to ${text(last)}`;
}
