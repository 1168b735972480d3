// What the drawings of all types share.
import type { ChartOutput } from "../../core/output.ts";
import { textTooltip } from "../channels.ts";
import { finish } from "../finish.ts";
import { exact, formatNumber, type NumberFormat } from "../numbers.ts";
import { WITH_ROWS } from "../summary-mark.ts";
import { numberLabels, type Spec, titled } from "./axes.ts";
import type { Arranged } from "./levels.ts";
import { AXES, type Axis, formatOf, isCount, type Keys, type Range } from "./request.ts";
import { CHART_TYPES } from "./settings.ts";
import { chartTitle, dimensionTitle, measureTitle } from "./titles.ts";

export interface Drawing {
  values: object[];
  /** One panel. */
  view: Spec;
  description: string;
  notes: (string | false)[];
  /** Whether any of the values is a single row. */
  hasRows?: boolean;
}

const [DIMMED, FADED] = [0.25, 0.45];

/** The opacity that `markOf` gives a row. */
export const STRENGTH = { opacity: { field: "strength", type: "quantitative", scale: null } };

/** A mark's row: the label, key and place of each of its groups. */
export function markOf({ levels, options: { picked } }: Arranged, keys: Keys, isWeak = false): Spec {
  const isDimmed = AXES.some(
    (axis) => picked?.[axis]?.length && axis in keys && !picked[axis].includes(keys[axis]!),
  );
  const row: Spec = { strength: (isDimmed ? DIMMED : 1) * (isWeak ? FADED : 1) };
  for (const axis of AXES) {
    const [own, key] = [levels[axis], keys[axis]];
    if (own && key !== undefined)
      Object.assign(row, {
        [axis]: own.labels.get(key),
        [`${axis}Key`]: key,
        [`${axis}Slot`]: own.places.get(key),
      });
  }
  return row;
}

/** A layer that draws only the rows with a value in `field`. */
export const layerOf = (field: string, mark: Spec, encoding: Spec = {}): Spec => ({
  transform: [{ filter: { field, valid: true } }],
  mark,
  encoding,
});

/** What the chart measures, in the words of its axis. */
export function measuredName({ request: { settings, measure }, cells }: Arranged): string {
  if (settings.type === "histogram") return "Rows";
  return measureTitle(
    measure,
    cells.every(({ rows }) => rows <= 1),
  );
}

export function figureFormat({ request: { settings, measure } }: Arranged): NumberFormat {
  return formatOf(settings.type === "histogram" ? { aggregate: "count" } : measure, settings.format);
}

/** A figure for a tooltip or a sentence. With no format chosen, it has more digits than a label. */
export function figureOf(chart: Arranged, value: number): string {
  const format = figureFormat(chart);
  if (format.style || format.decimals !== undefined) return formatNumber(value, format);
  return exact(Number(Math.abs(value) >= 1e4 ? value.toFixed(2) : value.toPrecision(6)));
}

/** The axis of what is measured. `range` is that of the figures along it. */
export function figureAxis(chart: Arranged, range: Range): Spec {
  const { settings, measure } = chart.request;
  return {
    title: titled(settings.yTitle, measuredName(chart)),
    ...numberLabels(figureFormat(chart), range),
    ...(isCount(measure) && { tickMinStep: 1 }),
    labelSeparation: 6,
  };
}

/** A tooltip with a line for each of the mark's groups, and then for each of these fields. */
export function tooltip({ request, levels }: Arranged, figures: Record<string, string | false>): Spec[] {
  const { xTitle, yTitle, legendTitle } = request.settings;
  const chosen: Partial<Record<Axis, string>> = { x: xTitle, y: yTitle, color: legendTitle };
  const groups = AXES.map((axis) => [
    axis,
    levels[axis] ? chosen[axis] || dimensionTitle(levels[axis].dimension) : false,
  ]);
  return textTooltip({ ...Object.fromEntries(groups), ...figures });
}

function titleOf(chart: Arranged): string {
  const { settings, dimensions } = chart.request;
  const units = { timeUnit: dimensions.x?.unit, yTimeUnit: dimensions.y?.unit };
  return chartTitle({ ...settings, ...units }, measuredName(chart));
}

export function describe(chart: Arranged): string {
  const {
    request: { settings },
    levels,
    cells,
  } = chart;
  const { type } = settings;
  const largest = cells.reduce((best, cell) => (cell.value! > best.value! ? cell : best));
  const kind = type === "heatmap" || type === "histogram" ? CHART_TYPES[type] : `${CHART_TYPES[type]} chart`;
  const at = levels.x!.labels.get(largest.x ?? null);
  return `${kind}: ${titleOf(chart).replace(/\.$/, "")}. The largest is ${figureOf(chart, largest.value!)}, at ${at}.`;
}

/** The view with its data and title, once for each level of the facet. The viewer chooses the panels' width. */
export function output(chart: Arranged, { values, view, description, notes, hasRows }: Drawing): ChartOutput {
  const { facet } = chart.levels;
  const title = { text: titleOf(chart), subtitle: chart.request.settings.subtitle || undefined };
  // Bars or points that mostly stand for one row each are those rows. A histogram shows only ranges.
  const singles = chart.cells.filter(({ rows }) => rows === 1).length;
  const isOfRows =
    hasRows || (chart.request.settings.type !== "histogram" && singles > chart.cells.length / 2);
  const isTitled = chart.options.titled !== false;
  // A picture that is downloaded from a report's tile takes its title from there.
  const whole = {
    ...(isTitled && { title }),
    usermeta: { ...(!isTitled && { title }), ...(isOfRows && WITH_ROWS.usermeta) },
    data: { values },
  };
  const all = [...notes, ...chart.notes];
  if (!facet || chart.cells.length === 0) return finish({ ...whole, height: 300, ...view }, description, all);
  const panels = facet.keys.length;
  const height = typeof view.height === "number" && view.height > 300 ? view.height : panels > 3 ? 170 : 260;
  const paneled = {
    facet: {
      field: "facet",
      type: "ordinal",
      sort: { field: "facetSlot", op: "min" },
      header: { title: dimensionTitle(facet.dimension), labelLimit: 200 },
    },
    columns: panels === 4 ? 2 : Math.min(panels, 3),
    spec: { ...view, height },
    height: undefined,
  };
  return finish({ ...whole, ...paneled }, description, all);
}

export const NO_ROWS = "No rows to draw.";

export function emptyChart(chart: Arranged): ChartOutput {
  const view = {
    mark: { type: "text", fontSize: 13, opacity: 0.7, tooltip: false },
    encoding: { text: { value: NO_ROWS } },
  };
  return output({ ...chart, cells: [] }, { values: [{}], view, description: NO_ROWS, notes: [] });
}
