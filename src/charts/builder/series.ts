// What bars, lines, areas and histograms share: stacking, the measure's axis, and the lines that guide the eye.
import { countOf, KindlingError } from "../../core/errors.ts";
import { quantitative } from "../channels.ts";
import { exact, formatNumber } from "../numbers.ts";
import { numberLabels, rangeOf, type Spec, titled } from "./axes.ts";
import type { Cautions } from "./cautions.ts";
import { type Fit, fitOf, fitted, type Guide, guidesOf, trendNote } from "./guides.ts";
import { type Arranged, combined, grouped, total } from "./levels.ts";
import { LENGTHS, type Period } from "./periods.ts";
import {
  adds,
  type Cell,
  type Dimension,
  hasPeriods,
  isFar,
  type Key,
  type Keys,
  spanOf,
} from "./request.ts";
import { figureAxis, figureFormat, figureOf, markOf, measuredName, tooltip } from "./spec-parts.ts";
import { measureTitle } from "./titles.ts";

export type Stack = "zero" | "normalize" | null;

const SHARE = { style: "percent" } as const;

/** Whether the cells' figures make up a whole. With one row in each, nothing was aggregated. */
export function makeAWhole({ request: { measure, settings }, cells }: Arranged): boolean {
  const isPlain = measure.aggregate !== "share" && cells.every(({ counted }) => counted <= 1);
  return settings.type === "histogram" || adds(measure) || isPlain;
}

export function refuseNegatives(chart: Arranged, what: string, instead: string): void {
  const negative = chart.cells.find(({ value }) => value! < 0);
  if (!negative) return;
  const label = chart.levels.x!.labels.get(negative.x ?? null);
  throw new KindlingError(
    `${what} cannot show a value below zero, and "${label}" has ${exact(negative.value!)}. ${instead}`,
  );
}

export function stackOf(chart: Arranged): { stack: Stack; note: string | false } {
  const { settings, measure } = chart.request;
  const layout = settings.layout ?? (adds(measure) || settings.type === "histogram" ? "stacked" : "apart");
  if (!chart.levels.color || settings.type === "line" || layout === "apart")
    return { stack: null, note: false };
  if (!makeAWhole(chart))
    return {
      stack: null,
      note: `The colours are not stacked, since their figures (${measureTitle(measure)}) do not add up.`,
    };
  if (layout === "shares") refuseNegatives(chart, "Shares of 100%", "Choose another layout.");
  return { stack: layout === "shares" ? "normalize" : "zero", note: false };
}

const columnOf = ({ x, facet }: Keys) => JSON.stringify([x, facet]);

/** One cell for each stack, with its total. */
function stacks({ cells }: Arranged): Cell[] {
  return [...grouped(cells, columnOf).values()].map((own) => ({
    x: own[0].x,
    facet: own[0].facet,
    rows: total(own, ({ rows }) => rows),
    counted: total(own, ({ counted }) => counted),
    value: total(own, ({ value }) => value!),
  }));
}

/** The rows of the marks, with the text of their tooltips. */
export function figureRows(chart: Arranged, cells: Cell[], stack: Stack, cautions?: Cautions): Spec[] {
  const totals = new Map(
    stack === "normalize" ? stacks(chart).map((cell) => [columnOf(cell), cell.value!]) : [],
  );
  return cells.map((cell) => ({
    ...markOf(chart, cell, cautions?.isWeak(cell)),
    // Nothing has no shares.
    value: totals.get(columnOf(cell)) === 0 ? null : cell.value,
    shown: figureOf(chart, cell.value!),
    rows: exact(cell.counted),
    ...(stack === "normalize" && { share: shareText(cell.value! / (totals.get(columnOf(cell)) || 1)) }),
  }));
}

export const shareText = (share: number) => formatNumber(share, SHARE);

export function figureTooltip(chart: Arranged, hasShares: boolean): Spec[] {
  const { settings, measure } = chart.request;
  const countsRows = measure.aggregate === "count" || settings.type === "histogram";
  return tooltip(chart, {
    shown: (settings.type === "heatmap" ? settings.legendTitle : settings.yTitle) || measuredName(chart),
    share: hasShares && "Share",
    rows: !countsRows && chart.cells.some(({ rows }) => rows > 1) && "Rows",
  });
}

/** Lines at the user's levels. A mean is that of all rows for a mean or a share, and that of the marks otherwise. */
export function seriesGuides(chart: Arranged, stack: Stack, { parts }: Cautions): Guide[] {
  const { settings, measure } = chart.request;
  if (stack === "normalize") return guidesOf(settings.references, SHARE, NaN);
  const marks = (stack ? stacks(chart) : chart.cells).filter(({ x }) => !parts.has(x ?? null));
  const isPooled = measure.aggregate === "mean" || measure.aggregate === "share";
  const mean = isPooled
    ? combined(measure, chart.options.omitted ? chart.cells : chart.given)
    : total(marks, ({ value }) => value!) / marks.length;
  const isOfAll = isPooled ? !chart.options.omitted : !chart.isCut;
  const name = !isOfAll ? "Mean of these" : isPooled ? "Overall" : "Mean";
  return guidesOf(settings.references, figureFormat(chart), mean, name);
}

/** The channel of the measure. Bars and areas start at zero and are never cut, whatever the range. `headroom` is for labels. */
export function figureChannel(chart: Arranged, stack: Stack, guides: Guide[], headroom = 0) {
  const { type, min, max, yTitle } = chart.request.settings;
  const isLine = type === "line";
  const channel = { field: "value", type: "quantitative", stack };
  const stacking = stack ? { order: quantitative("colorSlot") } : {};
  if (stack === "normalize") {
    const title = titled(
      yTitle,
      `Share of ${measuredName(chart).replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase())}`,
    );
    return {
      channel: { ...channel, axis: { title, ...numberLabels(SHARE, { low: 0, high: 1 }) } },
      stacking,
      note: false as const,
    };
  }
  const sides = stack ? [...grouped(chart.cells, (cell) => columnOf(cell) + (cell.value! < 0)).values()] : [];
  const ends = stack
    ? sides.map((own) => total(own, ({ value }) => value!))
    : chart.cells.map(({ value }) => value!);
  const found = rangeOf([...ends, ...guides.map(({ level }) => level), ...(isLine ? [] : [0])]);
  const beyond = ends.filter((end) => end < (min ?? -Infinity) || end > (max ?? Infinity)).length;
  const low = min === undefined ? undefined : isLine ? min : Math.min(min, found.low);
  const high = max === undefined ? undefined : isLine ? max : Math.max(max, found.high);
  const isChosen = (low ?? high) !== undefined;
  const room = (isChosen ? Math.max(headroom, 0.04) : headroom) * (found.high - found.low);
  const [under, over] = [found.low === 0 ? 0 : found.low - room, found.high === 0 ? 0 : found.high + room];
  const range = {
    low: low ?? Math.min(under, high ?? Infinity),
    high: high ?? Math.max(over, low ?? -Infinity),
  };
  // A flat line has no range of its own.
  const zero = !isLine || found.low === found.high;
  const scale = {
    zero: zero && !isChosen,
    nice: !isChosen && headroom === 0 && 6,
    ...((isChosen || headroom > 0) && { domain: [range.low, range.high] }),
  };
  const note =
    beyond > 0 &&
    (isLine
      ? `Outside the chosen range: ${countOf(beyond, "point")}.`
      : "The axis is longer than the chosen range, so that nothing is cut short.");
  return { channel: { ...channel, scale, axis: figureAxis(chart, range) }, stacking, note };
}

/** Where a key lies on a continuous axis. */
export function placeOf(dimension: Dimension, key: Key): number {
  const span = dimension.edges && spanOf(dimension, key);
  return span ? span[0] / 2 + span[1] / 2 : (key as number);
}

/** A trend for each series, or for the stacks' totals. Part periods would bend it, so they have no say. */
export function trendRows(chart: Arranged, cells: Cell[], stack: Stack, { parts }: Cautions) {
  const { dimension } = chart.levels.x!;
  const known = (stack ? stacks({ ...chart, cells }) : cells).filter(
    ({ x }) => typeof x === "number" && !isFar(x) && !parts.has(x),
  );
  const fits: Fit[] = [];
  const rows = [...grouped(known, ({ color, facet }) => JSON.stringify([color, facet])).values()].flatMap(
    (own) => {
      const fit = fitOf(own.map(({ x, value }) => [placeOf(dimension, x!), value!]));
      if (!fit) return [];
      fits.push(fit);
      // Bands may be unevenly spaced, so the line has a point at each.
      return own.map((cell) => {
        const at = placeOf(dimension, cell.x!);
        return { ...markOf(chart, cell), at, trend: fitted(fit, at) };
      });
    },
  );
  return { rows, note: trendNote(fits, figureFormat(chart), stepOf(dimension)) };
}

export function stepOf(dimension: Dimension): { name: string; length: number } {
  if (dimension.holds !== "times") return { name: `unit of ${dimension.column}`, length: 1 };
  const unit =
    dimension.by === "time" && !hasPeriods(dimension) ? undefined : ((dimension.unit as Period) ?? "day");
  return unit ? { name: unit, length: LENGTHS[unit] } : { name: "step", length: 1 };
}

/** The cells, with a zero for each series wherever one of `keys` has no rows. */
export function withZeros({ levels: { x }, cells }: Arranged, keys: readonly Key[]): Cell[] {
  const series = grouped(cells, ({ color, facet }) => JSON.stringify([color, facet]));
  const zeros = [...series.values()].flatMap((own) => {
    const present = new Set(own.map((cell) => cell.x));
    return keys
      .filter((key) => !present.has(key))
      .map((key) => ({ ...own[0], x: key, rows: 0, counted: 0, value: 0 }));
  });
  return [...cells, ...zeros].sort((a, b) => x!.places.get(a.x ?? null)! - x!.places.get(b.x ?? null)!);
}
