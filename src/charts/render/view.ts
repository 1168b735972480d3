// Runs a specification in Vega. It needs no page, so the command line draws with it too.
import { type Loader, parse, type Spec as VegaSpec, type TextMark, View, type ViewOptions } from "vega";
import { expressionInterpreter } from "vega-interpreter";
import { compile, type Config, type TopLevelSpec } from "vega-lite";
import type { ChartOutput } from "../../core/output.ts";
import type { Spec } from "../builder/axes.ts";
import { fitted, fittedConfig, wrapped } from "./fit.ts";
import { paperConfig } from "./theme.ts";
import { inUtc } from "./utc.ts";

/** In SVG each mark is an element of some kilobytes, so more rows than this are painted on a canvas. */
const MOST_SVG_ROWS = 1500;
const NOTE_SIZE = 11;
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

function compiled(spec: Spec, width: number, config: Config): VegaSpec {
  // Vega marks the rows that it is given, and these belong to the notebook.
  const sized = structuredClone(fitted(spec, width)) as unknown as TopLevelSpec;
  return confined(inUtc(compile(sized, { config: fittedConfig(config, spec, width) }).spec));
}

function started(spec: VegaSpec, options: ViewOptions = {}): Promise<View> {
  const isLarge = spec.data?.some(
    (data) => "values" in data && Array.isArray(data.values) && data.values.length > MOST_SVG_ROWS,
  );
  // The page's policy forbids compiling expressions, so they are interpreted.
  return new View(parse(spec, undefined, { ast: true }), {
    expr: expressionInterpreter,
    loader: NO_NETWORK,
    renderer: !options.container ? "none" : isLarge ? "canvas" : "svg",
    ...options,
  }).runAsync();
}

/** Draws into the options' `container`, or with none only in memory. Call `finalize` to free the drawing. */
export async function viewOf(
  spec: Spec,
  width: number,
  config: Config,
  options?: ViewOptions,
): Promise<View> {
  return started(compiled(spec, width, config), options);
}

/** The specification with its title, also where a report's tile drew that apart. */
export function titled(spec: Spec): Spec {
  const title = spec.title ?? (spec.usermeta as Spec | undefined)?.title;
  return title ? { ...spec, title } : spec;
}

/** Draws a picture that stands alone, with the note on what it leaves out beneath, and gives it to `read`. */
export async function readPicture<T>(
  { spec, note }: Pick<ChartOutput, "spec" | "note">,
  width: number,
  config: Config,
  read: (view: View) => Promise<T>,
): Promise<T> {
  let view = await viewOf(spec, width, config);
  if (note) {
    const { x1, x2, y2 } = (view.scenegraph() as unknown as { root: { bounds: Record<string, number> } }).root
      .bounds;
    view.finalize();
    const mark: TextMark = {
      type: "text",
      encode: {
        enter: {
          x: { value: x1 },
          y: { value: y2 + 12 },
          baseline: { value: "top" },
          font: { value: config.font as string },
          fontSize: { value: NOTE_SIZE },
          lineHeight: { value: NOTE_SIZE + 4 },
          fill: { value: config.axis?.labelColor as string },
          text: { value: wrapped(note, Math.max(x2 - x1, 300), NOTE_SIZE) },
        },
      },
    };
    const whole = compiled(spec, width, config);
    view = await started({ ...whole, marks: [...(whole.marks ?? []), mark] });
  }
  return read(view).finally(() => view.finalize());
}

/** The chart as SVG on white. It has the chart's note, if that is given. */
export function chartSvg(chart: Pick<ChartOutput, "spec" | "note">, width: number): Promise<string> {
  return readPicture(chart, width, paperConfig(), (view) => view.toSVG());
}
