import { countOf, KindlingError } from "../core/errors.ts";
import { refusePromise } from "../core/actions.ts";
import type { ChartOutput } from "../core/output.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { collectRows, firstRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { SCHEMA } from "./finish.ts";
import { isSummarySpec, WITH_ROWS } from "./summary-mark.ts";

/** A Vega-Lite specification. A DataFrame may stand for its `data`, or for `data.values`. */
export type VegaLiteSpec = Readonly<Record<string, unknown>>;

const VIEWS = ["mark", "layer", "facet", "repeat", "concat", "hconcat", "vconcat"];
/** The rows are drawn by the page and stored in the notebook. */
const MOST_ROWS = 50_000;

export function isVegaLite(value: unknown): value is VegaLiteSpec {
  return typeof value === "object" && value !== null && VIEWS.some((key) => Object.hasOwn(value, key));
}

/** The user's own specification as plain JSON, with the rows of each DataFrame inside. */
export async function ownChart(spec: VegaLiteSpec, run: Run): Promise<ChartOutput> {
  const plain = (await toJson(spec, "", run, [])) as Record<string, unknown>;
  const title = (plain.title as { text?: unknown } | undefined)?.text ?? plain.title;
  const description = [plain.description, title].find((text) => typeof text === "string");
  return {
    kind: "chart",
    // A copy of a finished chart may have been given other data.
    spec: { $schema: SCHEMA, ...plain, ...(isSummarySpec(plain) && WITH_ROWS) },
    description: description ?? "A Vega-Lite chart.",
  };
}

async function toJson(value: unknown, key: string, run: Run, above: unknown[]): Promise<unknown> {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "function")
    throw new KindlingError(
      `"${key}" in the chart is a function. Vega-Lite takes only JSON, with expressions as text.`,
    );
  if (typeof value !== "object" || value === null) return value;
  refusePromise(value, `"${key}" in the chart`);
  if (above.includes(value))
    throw new KindlingError(`"${key}" in the chart holds itself. Vega-Lite takes only JSON.`);
  if (value instanceof Date) return value.toJSON();
  if (value instanceof DataFrame) {
    const rows = await collectRows(firstRows(value.plan, MOST_ROWS + 1), run);
    if (rows.length > MOST_ROWS) {
      throw new KindlingError(
        `A chart carries at most ${countOf(MOST_ROWS, "row")}. Aggregate or sample the DataFrame first.`,
      );
    }
    return toJson(key === "data" ? { values: rows } : rows, "", run, above);
  }
  if (key === "data" && "url" in value) {
    throw new KindlingError(
      'A chart cannot load data from a URL. Read it with spark.read.load, and give the DataFrame as "data".',
    );
  }
  const [inside, entries] = [[...above, value], [] as [string, unknown][]];
  // A row's own column may be called "data".
  const isRows = above.length > 0 && (key === "values" || key === "row value");
  for (const [name, item] of Object.entries(value))
    entries.push([name, await toJson(item, isRows ? "row value" : name, run, inside)]);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
