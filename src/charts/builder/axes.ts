// The axes and legends of a specification.
import { currencyOf, formatterFor, isCode, type NumberFormat } from "../numbers.ts";
import { inNameOrder, type Levels } from "./levels.ts";
import { DAY, LENGTHS, type Period, periodsIn } from "./periods.ts";
import { type Dimension, hasPeriods, type Range } from "./request.ts";
import type { ChartSettings } from "./settings.ts";
import { dimensionTitle } from "./titles.ts";

/** A piece of a Vega-Lite specification. Fields have fixed names, so users' text is only ever data or a title. */
export type Spec = Record<string, unknown>;

const MOST_FLAT_CHARACTERS = 70;
const MOST_TICKS = 10;
const [CHARACTER_WIDTH, USUAL_WIDTH] = [6.8, 560];
export const SLANT = -40;
/** More than this many colours cannot be told apart, unless they run in order. */
export const MOST_COLOURS = 7;

export function rangeOf(values: readonly number[]): Range {
  return {
    low: values.reduce((a, b) => Math.min(a, b), Infinity),
    high: values.reduce((a, b) => Math.max(a, b), -Infinity),
  };
}

/** An axis's or a legend's labels. Large figures are shortened, unless that would make neighbours read the same. */
export function numberLabels(format: NumberFormat, { low, high }: Range): Spec {
  const { style, decimals } = format;
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (style === "scientific" || size >= 1e15) return { format: "~e" };
  const spread = (high - low) * (style === "percent" ? 100 : 1);
  const precision = decimals !== undefined && spread >= 10 ** (1 - decimals) ? `.${decimals}` : "~";
  if (style === "percent") return { format: `,${precision}%` };
  if (style === "plain") return { format: `${precision}f` };
  const mayShorten = style !== "number" && decimals === undefined && size >= 1e5 && spread >= size / 1000;
  const currency = currencyOf(format);
  const symbol =
    currency &&
    formatterFor({ style: "currency", currency })
      .format(0)
      .replace(/[\d.]+/, "");
  const full = {
    format: symbol && precision === "~" && spread < 8 && spread > 0.08 ? ",.2f" : `,${precision}f`,
  };
  if (style !== "compact" && !mayShorten && !symbol) return full;
  const short = "replace(replace(format(abs(datum.value), '~s'), 'G', 'B'), 'k', 'K')";
  const digits =
    style === "compact" || mayShorten
      ? `(abs(datum.value) < 1000 ? format(abs(datum.value), '~f') : ${short})`
      : "replace(datum.label, '−', '')";
  return { ...full, labelExpr: `(datum.value < 0 ? '−' : '') + ${JSON.stringify(symbol ?? "")} + ${digits}` };
}

export const labelsOf = ({ keys, labels }: Levels) => keys.map((key) => labels.get(key)!);

export function isCrowded(labels: readonly string[]): boolean {
  return labels.length * rangeOf(labels.map((label) => label.length + 1)).high > MOST_FLAT_CHARACTERS;
}

/** The length of axis on which these labels stand level without touching. */
export function flatWidth(labels: readonly string[]): number {
  const pairs = labels.map((label, at) => (label.length + (labels[at + 1] ?? "").length) / 2);
  return labels.length * rangeOf(pairs).high * CHARACTER_WIDTH;
}

/** A name that the user emptied is left off. */
export const titled = (chosen: string | undefined, usual: string) =>
  chosen === undefined ? usual : chosen || null;

/** An axis with a place for each level. Names may slant; numbers and times are thinned out. */
export function bandAxis(
  levels: Levels,
  field: string,
  along: "x" | "y",
  title: string | undefined,
  isList: boolean,
  padding?: Spec,
): Spec {
  const { dimension } = levels;
  const domain = labelsOf(levels);
  const isThinned = !isList && dimension.scale !== "names";
  const isDated = isThinned && hasPeriods(dimension);
  const isLong = domain.some((label) => label.length > 9);
  const slants = along === "x" && !isDated && (isLong || !isThinned) && flatWidth(domain) > USUAL_WIDTH;
  const strides = dimension.unit === "day" ? [1, 2, 7, 14, 28] : [1, 2, 3, 4, 6, 12, 24];
  const stride = strides.find((own) => domain.length / own <= 16) ?? Math.ceil(domain.length / 12);
  const years = new Set(domain.map((label) => /, \d+$/.exec(label)?.[0]).filter(Boolean));
  return {
    field,
    type: "ordinal",
    scale: { domain, ...padding },
    axis: {
      title: titled(title, dimensionTitle(dimension)),
      labelAngle: slants ? SLANT : 0,
      ...(along === "x" && { labelLimit: 160 }),
      labelSeparation: 8,
      labelOverlap: isThinned && (!slants || domain.length > 30) && "parity",
      ...(isDated && { values: domain.filter((_, at) => at % stride === 0) }),
      // The first day names the year for all.
      ...(isDated &&
        years.size === 1 && { labelExpr: "datum.index ? split(datum.label, ',')[0] : datum.label" }),
    },
  };
}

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

const PATTERNS: Record<Period, string> = {
  minute: "%H:%M",
  hour: "%H:%M",
  day: "%b %-d",
  week: "%b %-d",
  month: "%b %Y",
  quarter: "%Y Q%q",
  year: "%Y",
};
const TICK_STEPS = Object.entries({
  minute: [1, 5, 15, 30],
  hour: [1, 3, 6, 12],
  day: [1, 2],
  week: [1, 2],
  month: [1, 2, 3, 6],
  quarter: [1, 2],
  year: [1, 2, 5, 10, 20, 50, 100, 500, 1000],
}).flatMap(([unit, counts]) => counts.map((count) => ({ unit: unit as Period, count })));

/** Ticks at whole periods, none finer than the data's own, so that no two read the same. */
function timeTicks(range: Range, finest: Period | undefined): Spec {
  const span = range.high - range.low;
  const step = TICK_STEPS.find(
    ({ unit, count }) =>
      LENGTHS[unit] >= (finest ? LENGTHS[finest] : 0) &&
      span / (count * LENGTHS[unit]) < (unit === finest ? MOST_TICKS + 2 : MOST_TICKS),
  );
  if (!step) return {};
  const { unit, count } = step;
  const ordinal = (time: Date) =>
    ({ year: time.getUTCFullYear(), quarter: time.getUTCMonth() / 3, month: time.getUTCMonth() })[
      unit as string
    ] ?? Math.floor(time.getTime() / LENGTHS[unit]);
  const ticks = periodsIn(unit, range).filter(
    (tick) => tick >= range.low && ordinal(new Date(tick)) % count === 0,
  );
  if (ticks.length < 2 && !finest) return {};
  const hasClock = LENGTHS[unit] < DAY;
  const isOneYear = new Date(range.low).getUTCFullYear() === new Date(range.high).getUTCFullYear();
  const [usual, dated] = [PATTERNS[unit], hasClock ? "%b %-d %H:%M" : "%b %-d, %Y"];
  const needsDate = hasClock ? "!datum.index || !utchours(datum.value)" : isOneYear ? "!datum.index" : "true";
  const pattern = LENGTHS[unit] < LENGTHS.month ? `${needsDate} ? '${dated}' : '${usual}'` : `'${usual}'`;
  return { values: ticks.map(dateTime), labelExpr: `utcFormat(datum.value, ${pattern})` };
}

/** An axis of a column's numbers, or of its times in milliseconds. */
export function continuousAxis(
  field: string,
  dimension: Dimension,
  places: readonly number[],
  chosen: { title?: string; format?: NumberFormat; min?: number; max?: number },
): Spec {
  const found = rangeOf(places);
  const range = { low: chosen.min ?? found.low, high: chosen.max ?? found.high };
  const guide = {
    title: titled(chosen.title, dimensionTitle(dimension)),
    labelOverlap: "parity",
    labelFlush: false,
    labelSeparation: 10,
  };
  if (dimension.holds === "times") {
    const finest =
      (dimension.unit as Period) ?? (places.every((place) => place % DAY === 0) ? "day" : undefined);
    const scale = {
      type: "utc",
      ...((chosen.min ?? chosen.max) !== undefined && { domain: [range.low, range.high].map(dateTime) }),
    };
    return { field, type: "temporal", scale, axis: { ...guide, grid: false, ...timeTicks(range, finest) } };
  }
  const areWhole = places.every(Number.isInteger);
  const isPlain = isCode(dimension.column) || (areWhole && range.low >= 1000 && range.high < 3000);
  const format = {
    ...chosen.format,
    style: chosen.format?.style ?? (isPlain ? "plain" : undefined),
  } as const;
  return {
    field,
    type: "quantitative",
    scale: { zero: false, domainMin: chosen.min, domainMax: chosen.max },
    axis: { ...guide, ...(areWhole && { tickMinStep: 1 }), ...numberLabels(format, range) },
  };
}

/** The axis of `x`, which reaches as far as the user asked. */
export function xAxis(
  field: string,
  dimension: Dimension,
  places: readonly number[],
  settings: ChartSettings,
): Spec {
  const { near, holds } = dimension;
  const last = holds === "times" && near ? Math.max(near.high - DAY, rangeOf(places).high) : near?.high;
  return continuousAxis(field, dimension, places, {
    title: settings.xTitle,
    format: settings.xFormat,
    min: settings.xMin === undefined ? undefined : Math.min(near!.low, rangeOf(places).low),
    max: settings.xMax === undefined ? undefined : last,
  });
}

/** Each value keeps its colour whatever a filter leaves, and the legend lists those that are drawn. */
export function colorChannel(levels: Levels, title: string | undefined, field = "color"): Spec {
  const { dimension, labels } = levels;
  const domain = inNameOrder(dimension.keys ?? levels.keys).map((key) => labels.get(key)!);
  const isMany = domain.length > MOST_COLOURS;
  const scheme = dimension.scale === "names" ? "tableau20" : { name: "viridis", extent: [0.1, 0.95] };
  return {
    field,
    type: isMany ? "ordinal" : "nominal",
    scale: { domain, ...(isMany && { scheme }) },
    legend: {
      title: titled(title, dimensionTitle(dimension)),
      values: labelsOf(levels),
      symbolOpacity: 1,
      titleLimit: 170,
    },
  };
}
