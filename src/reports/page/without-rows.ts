// What becomes of the tiles that show single rows, in a page that is to hold none.
import { chartTitle } from "../../charts/builder/titles.ts";
import type { Report, Tile, TileOf } from "../format.ts";

/** Fewer points than this may be a chart's own marks, such as the scores of a search. */
const MOST_OWN_POINTS = 50;

interface View {
  mark?: string | { type?: string };
  data?: { values?: unknown };
  encoding?: Record<string, { type?: string } | undefined>;
}

/** Whether a Vega-Lite view, or one inside it, draws many dots on two continuous axes with no line through them. */
function hasCloud(view: View, outer: View = {}, isJoined = false): boolean {
  const own = { data: view.data ?? outer.data, encoding: { ...outer.encoding, ...view.encoding } };
  const markOf = ({ mark }: View) => (typeof mark === "object" ? mark?.type : mark) ?? "";
  const inner = ["layer", "concat", "hconcat", "vconcat", "spec"].flatMap(
    (key) => (view as Record<string, View[] | View | undefined>)[key] ?? [],
  );
  const hasLine = inner.some(
    (layer) =>
      !layer.data && ["line", "area"].includes(markOf(layer)) && !JSON.stringify(layer).includes('"trend"'),
  );
  if (inner.some((layer) => hasCloud(layer, own, hasLine && !layer.data))) return true;
  const isContinuous = (axis: string) =>
    ["quantitative", "temporal"].includes(own.encoding[axis]?.type ?? "");
  return (
    !isJoined &&
    ["circle", "point", "square"].includes(markOf(view)) &&
    isContinuous("x") &&
    isContinuous("y") &&
    Array.isArray(own.data?.values) &&
    own.data.values.length > MOST_OWN_POINTS
  );
}

function showsRows({ ofRows, output }: TileOf<"fixed">): boolean {
  return ofRows === true || (output.kind === "chart" && hasCloud(output.spec));
}

/** `grouped` are the tables whose steps sum their rows up, so that each row is an aggregate already. */
export function withoutRows(
  report: Report,
  grouped: ReadonlySet<string>,
): { report: Report; differences: string[] } {
  const differences: string[] = [];
  const tiles = report.tiles.flatMap((tile): Tile[] => {
    if ("table" in tile && grouped.has(tile.table)) return [tile];
    if (tile.kind === "rows" || (tile.kind === "fixed" && showsRows(tile))) {
      const name = tile.title
        ? `"${tile.title}"`
        : tile.kind === "rows"
          ? "A table"
          : `A snapshot from ${tile.from}`;
      differences.push(`${name} shows single rows, so it is left out.`);
      return [];
    }
    if (tile.kind !== "chart" || tile.settings.type !== "scatter") return [tile];
    const { x, y, facet, subtitle, xTitle, yTitle, xFormat, wholeRange, madeFor } = tile.settings;
    const title = tile.title || chartTitle({ ...tile.settings, color: undefined });
    differences.push(`"${title}" counts its rows in a grid, with no dots, colours or lines.`);
    const settings = {
      type: "heatmap",
      x,
      y,
      facet,
      subtitle,
      xTitle,
      yTitle,
      xFormat,
      wholeRange,
      madeFor,
    } as const;
    return [{ ...tile, title, settings }];
  });
  return { report: { ...report, tiles }, differences };
}
