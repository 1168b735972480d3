import { type Loader, type Spec as VegaSpec, View, parse } from "vega";
import { expressionInterpreter } from "vega-interpreter";
import { type Config, type TopLevelSpec, compile } from "vega-lite";
import { Handler } from "vega-tooltip";
import { type Theme, inTheme, theme, themeColor } from "../shell/theme.ts";

const HEIGHT = 300;
const [AXIS_WIDTH, LEGEND_WIDTH, PANEL_GAP] = [90, 150, 22];
/** In SVG each mark is an element of some kilobytes, so more rows than this are painted on a canvas. */
const MOST_SVG_ROWS = 1500;
const FONT = '"Inter Variable", system-ui, sans-serif';

/** After the accent, Okabe and Ito's colours, which colour-blind readers can tell apart. */
const SERIES = {
  light: ["#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#999999"],
  dark: ["#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#999999"],
};

const INPUT_SETTINGS = [
  "input",
  "name",
  "min",
  "max",
  "step",
  "options",
  "labels",
  "placeholder",
  "debounce",
];

const refuse = () => Promise.reject(new Error("A chart can only draw the data that it carries."));
const NO_NETWORK: Loader = { load: refuse, sanitize: refuse, http: refuse, file: refuse };

function themeConfig(shown: Theme): Config {
  const [text, muted, border, strong, accent] = ["text", "muted", "border", "border-strong", "chart"].map(
    themeColor,
  );
  const guide = {
    labelColor: muted,
    labelFontSize: 12,
    titleColor: text,
    titleFontSize: 12,
    titleFontWeight: 500,
  } as const;
  return {
    background: "transparent",
    font: FONT,
    view: { stroke: null },
    title: { color: text, subtitleColor: muted, fontSize: 14, fontWeight: 600, anchor: "start", offset: 14 },
    axis: {
      ...guide,
      gridColor: border,
      domainColor: strong,
      tickColor: strong,
      titlePadding: 10,
      labelPadding: 4,
    },
    axisQuantitative: { tickCount: 8 },
    legend: guide,
    header: { ...guide, labelColor: text },
    mark: { color: accent, tooltip: true },
    rule: { color: muted },
    text: { color: text },
    tick: { color: text },
    range: { category: [accent, ...SERIES[shown]] },
  };
}

type Spec = Record<string, unknown>;

/** The specification, sized to this width unless it sets its own. */
export function fitted(spec: Spec, width: number): Spec {
  const {
    columns,
    facet,
    spec: panel,
    encoding = {},
  } = spec as { columns?: number; facet?: Spec; spec?: Spec; encoding?: Spec };
  if (facet && columns) {
    const room = width - AXIS_WIDTH - (JSON.stringify(panel).includes('"legend"') ? LEGEND_WIDTH : 0);
    return { ...spec, spec: { width: Math.max(120, Math.floor(room / columns) - PANEL_GAP), ...panel } };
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
    ...spec,
    width: Math.min(width, most),
  };
}

/** Confines a specification, which could otherwise listen to any page element and insert inputs anywhere. */
function confined(spec: VegaSpec): VegaSpec {
  const plainInputs = ({ signals, marks }: Pick<VegaSpec, "signals" | "marks">): void => {
    for (const signal of signals ?? []) {
      if (!("bind" in signal) || !signal.bind) continue;
      const allowed = Object.entries(signal.bind).filter(([key]) => INPUT_SETTINGS.includes(key));
      signal.bind = Object.fromEntries(allowed) as typeof signal.bind;
    }
    for (const mark of marks ?? []) if (mark.type === "group") plainInputs(mark);
  };
  plainInputs(spec);
  return { ...spec, config: { ...spec.config, events: { selector: false } } };
}

/** Draws into `element`, or with none only in memory. Call `finalize` to free the drawing. */
export async function drawChart(
  spec: Spec,
  width: number,
  element?: HTMLElement,
  config = themeConfig(theme.get()),
): Promise<View> {
  // Vega marks the rows that it is given, and these belong to the notebook.
  const sized = structuredClone(fitted(spec, width)) as unknown as TopLevelSpec;
  const compiled = confined(compile(sized, { config }).spec);
  const isLarge = compiled.data?.some(
    (data) => "values" in data && Array.isArray(data.values) && data.values.length > MOST_SVG_ROWS,
  );
  // The page's policy forbids compiling expressions, so they are interpreted.
  const view = new View(parse(compiled, undefined, { ast: true }), {
    expr: expressionInterpreter,
    loader: NO_NETWORK,
    renderer: !element ? "none" : isLarge ? "canvas" : "svg",
    container: element,
    hover: true,
    // The default would load an image that a row names.
    tooltip: new Handler({ formatTooltip, disableDefaultStyle: true }).call,
  });
  return view.runAsync();
}

/** Draws for a file that is read elsewhere: on white, in a font that every machine has. */
export async function drawForPaper<T>(
  spec: Spec,
  width: number,
  read: (view: View) => Promise<T>,
): Promise<T> {
  const paper = { background: "white", padding: 8, font: "Helvetica, Arial, sans-serif" };
  const view = await drawChart(spec, width, undefined, {
    ...inTheme("light", () => themeConfig("light")),
    ...paper,
  });
  return read(view).finally(() => view.finalize());
}

function formatTooltip(value: unknown, escape: (text: unknown) => string): string {
  if (typeof value !== "object" || value === null) return escape(value);
  const rows = Object.entries(value).map(([key, item]) => `<dt>${escape(key)}</dt><dd>${escape(item)}</dd>`);
  return `<dl>${rows.join("")}</dl>`;
}
