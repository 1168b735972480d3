// A chart tile under the filters.
import { drawCells } from "../../charts/builder/draw.ts";
import { AXES, type DrawOptions, hasPeriods, type Keys, spanOf } from "../../charts/builder/request.ts";
import { drawBoxes } from "../../charts/builder/spread-charts.ts";
import type { Answer, Query } from "../cube/query.ts";
import { type Asking, cutsTime, type PlannedChart } from "../planned.ts";
import type { TileContent } from "../results.ts";
import { drawScatter } from "./scatter.ts";

/** The order of a box plot's measures in its query. Other charts have the first two, or none if they count rows. */
export const BOX_FIGURES = ["median", "known", "lowWhisker", "q1", "q3", "highWhisker", "outliers"] as const;

/** Undefined when no row passes. */
export function chartResult(tile: PlannedChart, asking: Asking): TileContent | undefined {
  const { request, query, picks } = tile;
  const answer = asking.ask(query);
  if (answer.rows.length === 0) return undefined;
  const axes = AXES.filter((axis) => request.dimensions[axis]).slice(
    request.settings.type === "scatter" ? 2 : 0,
  );
  const keysAt = ({ by }: Query, { codes }: Answer, at: number): Keys =>
    Object.fromEntries(axes.map((axis, field) => [axis, asking.keys[by[field]][codes[field][at]]]));
  const { within, note } = chosenTime(tile, asking);
  const options: DrawOptions = {
    titled: false,
    within,
    picked: picks === undefined ? undefined : { x: asking.chosen[picks] },
    omitted: answer.rest.length > 0 ? { values: answer.rest[0], rows: answer.rest[1] } : undefined,
  };
  const groups = () =>
    Array.from(answer.rows, (rows, at) => ({
      ...keysAt(query, answer, at),
      rows,
      figures: answer.figures.map((column) => column[at]),
    }));

  let chart;
  if (request.settings.type === "scatter")
    chart = drawScatter(request, answer, (at) => keysAt(query, answer, at), options);
  else if (request.settings.type === "box") {
    const boxes = groups().map(({ figures: [median, counted, low, q1, q3, high, outliers], ...group }) => {
      return { ...group, median, counted, low, q1, q3, high, outliers };
    });
    const found = tile.dots && asking.ask(tile.dots);
    const dots = Array.from(found?.figures[0] ?? [], (value, at) => ({
      ...keysAt(tile.dots!, found!, at),
      value,
    }));
    chart = drawBoxes(request, boxes, dots, options);
  } else {
    const cells = groups().map(({ figures, ...group }) => {
      const [value = group.rows, counted = group.rows] = figures;
      return { ...group, counted, value: Number.isNaN(value) ? null : value };
    });
    chart = drawCells(request, cells, options);
  }
  return {
    kind: "chart",
    chart: note ? { ...chart, note: [chart.note, note].filter(Boolean).join(" ") } : chart,
    picks: picks === undefined ? undefined : { field: picks, multiple: asking.table.multiple },
  };
}

/** The time that the chosen dates leave of the chart's axis, so that it can mark the periods which they cut. */
function chosenTime({ request, query }: PlannedChart, { table, chosen }: Asking) {
  const { x } = request.dimensions;
  const found: Pick<DrawOptions, "within"> & { note?: string } = {};
  for (const field of table.fields) {
    if (x?.by !== "time" || !chosen[field.id] || !cutsTime(field) || query.ignores?.includes(field.id))
      continue;
    const spans = chosen[field.id]
      .map((key) => spanOf(field.dimension, key))
      .filter((span) => span !== undefined);
    spans.sort(([a], [b]) => a - b);
    const isUnbroken = spans.length > 0 && spans.every(([from], at) => at === 0 || from === spans[at - 1][1]);
    if (field.dimension.column === x.column && isUnbroken) {
      const { low = -Infinity, high = Infinity } = found.within ?? {};
      found.within = { low: Math.max(low, spans[0][0]), high: Math.min(high, spans.at(-1)![1]) };
    } else if (hasPeriods(x)) found.note = `Each ${x.unit} holds only the rows of the chosen dates.`;
  }
  return found;
}
