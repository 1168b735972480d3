import { nominal } from "../channels.ts";
import type { Dimension } from "./dimension.ts";

/** A piece of a Vega-Lite specification. Fields have fixed names, so users' text is only ever data or a title. */
export type Spec = Record<string, unknown>;

export interface Drawing {
  values: object[];
  /** One panel. */
  view: Spec;
  description: string;
  notes: (string | false)[];
}

const MOST_FLAT_CHARACTERS = 70;

/** The labels of the levels that occur in `field`, in the dimension's order. */
export function domainOf({ levels }: Dimension, values: readonly object[], field: string): string[] {
  const used = new Set(values.map((row) => (row as Spec)[field]));
  return levels.map(({ label }) => label).filter((label) => used.has(label));
}

export function isCrowded(labels: readonly string[]): boolean {
  return labels.length * Math.max(...labels.map((label) => label.length + 1)) > MOST_FLAT_CHARACTERS;
}

/** An axis with a place for each level. Names may slant; numbers and times are thinned out. */
export function bandAxis(dimension: Dimension, domain: string[], field: string, along: "x" | "y"): Spec {
  const isLong = domain.some((label) => label.length > 4);
  const slants = along === "x" && isCrowded(domain) && (isLong || dimension.scale === "names");
  return {
    field,
    type: "ordinal",
    scale: { domain },
    axis: {
      title: dimension.title,
      labelAngle: slants ? -40 : 0,
      labelLimit: 160,
      labelSeparation: 4,
      labelOverlap: dimension.scale !== "names" && (slants ? domain.length > 30 : "parity"),
    },
  };
}

/** An axis of numbers, or of times in milliseconds. */
export function continuousAxis(field: string, title: string, isTime: boolean, values: number[]): Spec {
  if (isTime) return { field, type: "temporal", scale: { type: "utc" }, axis: { title, tickCount: 8 } };
  const areYears = values.every((value) => Number.isInteger(value) && value >= 1000 && value < 3000);
  const ticks = values.every(Number.isInteger) && { tickMinStep: 1 };
  return {
    field,
    type: "quantitative",
    scale: { zero: false },
    axis: { title, ...ticks, ...(areYears && { format: "d" }) },
  };
}

const MOST_NAMED_TIMES = 13;

/** Vega's interpreter would take a bare number of milliseconds for a year. */
function dateTime(milliseconds: number): Spec {
  const time = new Date(milliseconds);
  return {
    year: time.getUTCFullYear(),
    month: time.getUTCMonth() + 1,
    date: time.getUTCDate(),
    hours: time.getUTCHours(),
    minutes: time.getUTCMinutes(),
    utc: true,
  };
}

/** The axis of a line. A few months or days each get a tick, so that none falls between two of them. */
export function lineAxis({ title, scale, levels, pattern }: Dimension): Spec {
  const places = levels.flatMap(({ at }) => at ?? []);
  const along = continuousAxis("at", title, scale === "time", places);
  if (!pattern || places.length > MOST_NAMED_TIMES) return along;
  return {
    ...along,
    axis: {
      title,
      values: places.map(dateTime),
      format: pattern,
      labelOverlap: "greedy",
      labelSeparation: 6,
    },
  };
}

/** More than this many colours cannot be told apart, unless they run in order. */
export const MOST_COLOURS = 7;

export function colorChannel(dimension: Dimension, values: readonly object[], field = "color"): Spec {
  const domain = domainOf(dimension, values, field);
  const scheme = domain.length > MOST_COLOURS && { scheme: { name: "viridis", extent: [0.1, 0.95] } };
  return {
    field,
    type: scheme ? "ordinal" : "nominal",
    scale: { domain, ...scheme },
    legend: { title: dimension.title, symbolOpacity: 1, labelLimit: 130, titleLimit: 150 },
  };
}

/** Vega-Lite writes these titles into an expression as an object's keys, and escapes only their quotes. */
export function tooltip(titles: Record<string, string | undefined>): Spec[] {
  return Object.entries(titles).flatMap(([field, title], at) => {
    if (title === undefined) return [];
    // The spaces keep equal titles apart, and "constructor" from being refused as a key.
    const key = title.replaceAll("\\", "\\\\").replace(/[\r\n\u2028\u2029]/g, " ") + " ".repeat(at + 1);
    return nominal(field, key);
  });
}

/** The view once for each level of the facet, with the data. The viewer chooses the panels' width. */
export function paneled({ values, view }: Drawing, facet: Dimension | undefined): Spec {
  if (!facet) return { data: { values }, ...view };
  const panels = domainOf(facet, values, "facet").length;
  const height = typeof view.height === "number" && view.height > 300 ? view.height : panels > 3 ? 170 : 260;
  return {
    data: { values },
    facet: {
      field: "facet",
      type: "ordinal",
      sort: { field: "facetSlot", op: "min" },
      header: { title: facet.title, labelLimit: 200 },
    },
    columns: panels === 4 ? 2 : Math.min(panels, 3),
    spec: { ...view, height },
    height: undefined,
  };
}
