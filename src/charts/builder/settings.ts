import * as v from "valibot";
import type { TableColumn } from "../../core/output.ts";
import { kindOfName } from "../../profile/kinds.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { AGGREGATES, keyOf, Types } from "../../recipe/steps.ts";
import { NumberFormat } from "../numbers.ts";

export const CHART_TYPES = {
  bar: "Bar",
  line: "Line",
  area: "Area",
  pie: "Pie",
  scatter: "Scatter",
  histogram: "Histogram",
  box: "Box",
  heatmap: "Heat map",
};
export const TIME_UNITS = {
  year: "Year",
  quarter: "Quarter",
  month: "Month",
  week: "Week",
  day: "Day",
  hour: "Hour",
  minute: "Minute",
  monthOfYear: "Month of the year",
  dayOfWeek: "Day of the week",
  hourOfDay: "Hour of the day",
};
export const MEASURES = { ...AGGREGATES, share: "Share that is…" };
export const SHARE_TESTS = {
  is: "Equal to",
  isNot: "Other than",
  above: "Above",
  atLeast: "At least",
  below: "Below",
  atMost: "At most",
  missing: "Missing",
};
export const ORDERS = {
  largest: "Largest first",
  smallest: "Smallest first",
  name: "By name",
  table: "As in the table",
};
export const LAYOUTS = { stacked: "Stacked", apart: "Side by side", shares: "Shares of 100%" };

export const MOST_BARS = 500;

const Name = v.optional(v.string());
const Finite = v.pipe(v.number(), v.finite());
const upTo = (most: number) => v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(most)));
/** A number, or on an axis of times a date such as "2024-01-31". */
const End = v.optional(v.union([Finite, v.string()]));

/** Which rows a share counts. */
export const Share = v.object({ test: keyOf(SHARE_TESTS), value: v.optional(v.string()) });
export type Share = v.InferOutput<typeof Share>;

const Reference = v.object({ value: v.union([Finite, v.literal("mean")]), label: Name });
export type Reference = v.InferOutput<typeof Reference>;

/** A chart as the user set it up. What is left out is chosen from the data. It is stored in notebooks and beside tables. */
export const ChartSettings = v.object({
  type: keyOf(CHART_TYPES),
  x: Name,
  /** What bars, lines and slices measure. Without it they count rows. */
  y: Name,
  /** What a heat map's cells measure. */
  value: Name,
  aggregate: v.optional(keyOf(MEASURES)),
  share: v.optional(Share),
  color: Name,
  facet: Name,
  timeUnit: v.optional(keyOf(TIME_UNITS)),
  /** For a heat map's rows. */
  yTimeUnit: v.optional(keyOf(TIME_UNITS)),
  order: v.optional(keyOf(ORDERS)),
  /** How many bars, slices or boxes to draw. */
  limit: upTo(MOST_BARS),
  layout: v.optional(keyOf(LAYOUTS)),
  bins: upTo(200),
  title: Name,
  subtitle: Name,
  /** The axes are named after `x` and `y`, also where bars lie on their side. */
  xTitle: Name,
  yTitle: Name,
  legendTitle: Name,
  /** The format and the range of what is measured. */
  format: v.optional(NumberFormat),
  min: v.optional(Finite),
  max: v.optional(Finite),
  xFormat: v.optional(NumberFormat),
  xMin: End,
  xMax: End,
  /** Whether bars and slices carry their figures. */
  labels: v.optional(v.boolean()),
  trend: v.optional(v.boolean()),
  references: v.optional(v.array(Reference)),
  /** Whether the axes stretch to values that lie far from all others. */
  wholeRange: v.optional(v.boolean()),
  /** The types that its columns had when they were chosen. */
  madeFor: Types,
});
export type ChartSettings = v.InferOutput<typeof ChartSettings>;
export type ChartType = ChartSettings["type"];
export type TimeUnit = keyof typeof TIME_UNITS;

export const CHANNELS = ["x", "y", "value", "color", "facet"] as const;
export type Channel = (typeof CHANNELS)[number];

/** What a channel does in one type of chart. */
export interface Role {
  label: string;
  /** Any kind, when it is left out. */
  kinds?: readonly ColumnKind[];
  /** What leaving it empty means. Without this it is required. */
  empty?: string;
  measures?: true;
}

export const CONTINUOUS = ["number", "time"] as const;
const facet: Role = { label: "Facet", empty: "None" };
const splits = { color: { label: "Colour", empty: "None" }, facet };
const measure = (label: string): Role => ({ label, empty: "Number of rows", measures: true });
const series = { x: { label: "X axis" }, y: measure("Y axis"), ...splits };

export const ROLES: Record<ChartType, Partial<Record<Channel, Role>>> = {
  bar: { ...series, x: { label: "Bars" }, y: measure("Size") },
  line: series,
  area: series,
  pie: { x: { label: "Slices" }, y: measure("Size"), facet },
  scatter: {
    x: { label: "X axis", kinds: CONTINUOUS },
    y: { label: "Y axis", kinds: CONTINUOUS },
    ...splits,
  },
  histogram: { x: { label: "Values", kinds: CONTINUOUS }, ...splits },
  box: { y: { label: "Values", kinds: ["number"] }, x: { label: "Groups", empty: "None" }, ...splits },
  heatmap: { x: { label: "X axis" }, y: { label: "Y axis" }, value: measure("Colour"), facet },
};

export function suits(role: Role, { type }: TableColumn): boolean {
  return !type.startsWith("vector") && (role.kinds?.includes(kindOfName(type)) ?? true);
}

/** The start of the note about outliers. The controls look for it to offer `wholeRange`. */
export const BEYOND_THE_AXIS = "Beyond the axis:";
