import { bandAxis, colorChannel, xAxis } from "./axes.ts";
import { cautionsOf } from "./cautions.ts";
import { guideLayers, TREND_MARK } from "./guides.ts";
import { type Arranged, grouped } from "./levels.ts";
import { type Cell, isContinuous, isCount, type Key } from "./request.ts";
import {
  figureChannel,
  figureRows,
  figureTooltip,
  placeOf,
  seriesGuides,
  stackOf,
  trendRows,
  withZeros,
} from "./series.ts";
import { describe, type Drawing, layerOf } from "./spec-parts.ts";

const MOST_DOTTED_POINTS = 60;

/** Numbers the unbroken stretches of each series. A line is never drawn across a place that has no figure. */
function stretchesOf(
  { levels: { x } }: Arranged,
  cells: readonly Cell[],
  skips?: (cell: Cell) => boolean,
): Map<Cell, number> {
  const { places, dimension } = x!;
  const isEven = dimension.by !== "number" || dimension.step !== undefined;
  const follows = (from: Key, to: Key) =>
    to !== null &&
    (isEven
      ? places.get(to)! - places.get(from)! === 1
      : (to as number) - (from as number) <= (dimension.reach ?? Infinity));
  const stretches = new Map<Cell, number>();
  let stretch = 0;
  for (const series of grouped(cells, ({ color, facet }) => JSON.stringify([color, facet])).values()) {
    let before: Cell | undefined;
    for (const cell of series) {
      if (!skips?.(cell))
        stretches.set(cell, before && follows(before.x ?? null, cell.x ?? null) ? stretch : ++stretch);
      before = stretches.has(cell) ? cell : undefined;
    }
  }
  return stretches;
}

export function lineOrArea(given: Arranged): Drawing {
  const { settings, measure } = given.request;
  const [x, color] = [given.levels.x!, given.levels.color];
  const isLine = settings.type === "line";
  const cautions = cautionsOf(given, isLine ? "Dashed" : "Faded");
  const { stack, note } = stackOf(given);
  // No rows in a time that the table covers are a count of zero, and any other figure is unknown there.
  // A stack needs every colour wherever it has one.
  const drawn = [...new Set(given.cells.map((cell) => cell.x ?? null))];
  const cells =
    isCount(measure) && stack !== "normalize"
      ? withZeros(given, [...new Set([...drawn, ...x.keys.filter((key) => !cautions.parts.has(key))])])
      : stack
        ? withZeros(given, drawn)
        : given.cells;
  const chart = { ...given, cells };
  const guides = seriesGuides(chart, stack, cautions);
  const figure = figureChannel(chart, stack, guides);

  const stretches = stretchesOf(chart, cells);
  const firm = stretchesOf(
    chart,
    cells,
    stack ? ({ x: key }) => cautions.parts.has(key ?? null) : cautions.isWeak,
  );
  const sizes = grouped(cells, (cell) => firm.get(cell));
  const isDotted = x.keys.length <= MOST_DOTTED_POINTS;
  const rows = figureRows(chart, cells, stack).map((row, at) => {
    const cell = cells[at];
    const isAlone = !firm.has(cell) || sizes.get(firm.get(cell))!.length === 1;
    return {
      ...row,
      at: isContinuous(x.dimension) ? placeOf(x.dimension, cell.x!) : undefined,
      stretch: stretches.get(cell),
      firm: firm.get(cell),
      dot: isDotted || isAlone ? (row.strength as number) * (firm.has(cell) ? 1 : 0.45) : 0,
    };
  });

  const along = isContinuous(x.dimension)
    ? xAxis(
        "at",
        x.dimension,
        rows.map(({ at }) => at!),
        settings,
      )
    : bandAxis(x, "x", "x", settings.xTitle, false);
  const tint = color && { color: colorChannel(color, settings.legendTitle) };
  const shared = { x: along, y: { ...figure.channel, impute: null }, ...tint };
  const isClipped = isLine && (settings.min ?? settings.max) !== undefined;
  const quiet = { tooltip: false, aria: false, clip: isClipped };
  const opacity = color && !stack ? 0.35 : 0.7;
  const path = (field: string, mark: object) =>
    layerOf(
      field,
      { ...mark, ...quiet },
      { ...shared, detail: { field, type: "nominal" }, ...figure.stacking },
    );
  const trend = settings.trend ? trendRows(chart, cells, stack, cautions) : undefined;
  const trendTint = stack ? undefined : tint;
  const layer = [
    // The firm path covers this one, except on the way to a weak figure.
    firm.size < cells.length &&
      path(
        "stretch",
        isLine
          ? { type: "line", strokeDash: [4, 3], strokeWidth: 1.25 }
          : { type: "area", opacity: opacity / 3 },
      ),
    path("firm", isLine ? { type: "line", strokeJoin: "round" } : { type: "area", opacity }),
    layerOf(
      "value",
      { type: "circle", size: isDotted ? 34 : 24, aria: false, clip: isClipped },
      {
        ...shared,
        ...figure.stacking,
        opacity: { field: "dot", type: "quantitative", scale: null },
        tooltip: figureTooltip(chart, stack === "normalize"),
      },
    ),
    trend &&
      layerOf(
        "trend",
        { ...TREND_MARK, ...(!trendTint && { style: "guide" }) },
        { x: along, y: { field: "trend", type: "quantitative" }, ...trendTint },
      ),
    ...guideLayers(guides, "y"),
  ];
  return {
    values: [...rows, ...(trend?.rows ?? [])],
    view: { layer: layer.filter(Boolean) },
    notes: [note, figure.note, ...cautions.notes, trend?.note ?? false],
    description: describe(given),
  };
}
