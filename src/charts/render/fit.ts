import type { Config } from "vega-lite";
import { flatWidth, SLANT, type Spec } from "../builder/axes.ts";

const HEIGHT = 300;
const [AXIS_WIDTH, LEGEND_WIDTH, PANEL_GAP, LEAST_PANEL] = [90, 150, 22, 150];
/** Below this width a legend goes above the chart. */
const NARROW = 560;
/** A generous width of a character, as a share of the font's size. */
const CHARACTER = 0.56;

/** The text in lines that fit the width. */
export function wrapped(text: string, width: number, fontSize: number): string[] {
  const most = Math.max(12, Math.floor(width / (fontSize * CHARACTER)));
  return text.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, "gu")) ?? [text];
}

/** A long title would otherwise squeeze the chart beneath it. */
function withWrappedTitle(spec: Spec, width: number): Spec {
  if (!spec.title) return spec;
  const title = (
    typeof spec.title === "string" || Array.isArray(spec.title) ? { text: spec.title } : spec.title
  ) as Spec;
  const lines = (key: string, size: number) => {
    const own = typeof title[key] === "string" ? wrapped(title[key], width - 20, size) : [];
    return own.length > 1 && { [key]: own };
  };
  return { ...spec, title: { ...title, ...lines("text", 14), ...lines("subtitle", 12) } };
}

/** The view with the names along its bottom slanted if they do not fit in `room`, and level if they do. */
function withFittingNames(view: Spec, room: number): Spec {
  if (Array.isArray(view.layer))
    return { ...view, layer: view.layer.map((layer: Spec) => withFittingNames(layer, room)) };
  const encoding = view.encoding as { x?: { scale?: { domain?: unknown }; axis?: Spec } } | undefined;
  const { scale, axis } = encoding?.x ?? {};
  // Only the builder's own lists of names have this pair of settings.
  if (axis?.labelOverlap !== false || !axis.labelSeparation || !Array.isArray(scale?.domain)) return view;
  const labelAngle = flatWidth(scale.domain.map(String)) > room ? SLANT : 0;
  return { ...view, encoding: { ...encoding, x: { ...encoding!.x, axis: { ...axis, labelAngle } } } };
}

const roomIn = (view: Spec | undefined, width: number) =>
  width -
  AXIS_WIDTH -
  (width >= NARROW && JSON.stringify({ ...view, data: null }).includes('"legend"') ? LEGEND_WIDTH : 0);

/** The specification, sized to this width unless it sets its own. */
export function fitted(given: Spec, width: number): Spec {
  const spec = withWrappedTitle(given, width);
  const {
    columns,
    facet,
    spec: panel,
    encoding = {},
  } = spec as { columns?: number; facet?: Spec; spec?: Spec; encoding?: Spec };
  if (facet && columns) {
    const room = roomIn(panel, width);
    const fitting = panel?.width ? columns : Math.max(1, Math.min(columns, Math.floor(room / LEAST_PANEL)));
    const each = Math.max(120, Math.floor(room / fitting) - PANEL_GAP);
    return { ...spec, columns: fitting, spec: { width: each, ...withFittingNames(panel ?? {}, each) } };
  }
  const isComposed =
    ["facet", "repeat", "concat", "hconcat", "vconcat"].some((key) => key in spec) ||
    ["facet", "row", "column"].some((key) => key in encoding);
  if (isComposed || typeof spec.width === "number" || typeof spec.width === "object") return spec;
  // A pie is as wide as it is high, and its legend belongs beside it.
  const most = "theta" in encoding ? 520 : Infinity;
  return {
    height: HEIGHT,
    autosize: { type: "fit-x", contains: "padding" },
    ...withFittingNames(spec, roomIn(spec, width)),
    width: Math.min(width, most),
  };
}

/** The entries of a legend that lists its own. Any other is taken to be wide. */
function legendOf(spec: Spec): unknown[] {
  const view = (spec.spec ?? spec) as { layer?: Spec[] };
  const { encoding } = (view.layer?.[0] ?? view) as {
    encoding?: { color?: { legend?: { values?: unknown } } };
  };
  const values = encoding?.color?.legend?.values;
  return Array.isArray(values) && values.length > 0 ? values : ["a label of twenty letters"];
}

/** The theme, with as many ticks as the width has room for, and the legend where it takes none from the marks. */
export function fittedConfig(config: Config, spec: Spec, width: number): Config {
  const entry = Math.min(
    150,
    30 + 12 * CHARACTER * Math.max(...legendOf(spec).map((label) => String(label).length)),
  );
  const isNarrow = width < NARROW;
  return {
    ...config,
    axisXQuantitative: { tickCount: Math.max(3, Math.min(10, Math.round(width / 100))) },
    axisYQuantitative: { tickCount: 6 },
    legend: {
      ...config.legend,
      ...(isNarrow && {
        orient: "top",
        columns: Math.max(width < 300 ? 1 : 2, Math.floor((width - AXIS_WIDTH) / entry)),
        labelLimit: width < 300 ? 170 : 120,
        offset: 10,
      }),
    },
    axisYDiscrete: { labelLimit: Math.min(180, Math.floor(width / 3)) },
  };
}
