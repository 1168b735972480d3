// The file beside a table that holds its charts.
import * as v from "valibot";
import { ChartSettings } from "./settings.ts";

const VERSION = 2;

/** A chart's name is its title. */
const SavedChart = v.object({ id: v.string(), settings: ChartSettings });
export type SavedChart = v.InferOutput<typeof SavedChart>;

const Stored = v.pipe(
  v.string(),
  v.parseJson(),
  v.variant("version", [
    v.object({ version: v.literal(1), chart: ChartSettings }),
    v.object({ version: v.literal(VERSION), charts: v.array(SavedChart) }),
  ]),
);

/** Undefined for a file that is damaged, or from a newer release. */
export function readCharts(text: string): SavedChart[] | undefined {
  const { success, output } = v.safeParse(Stored, text);
  if (!success) return undefined;
  return output.version === 1 ? [{ id: "first", settings: output.chart }] : output.charts;
}

export const writeCharts = (charts: SavedChart[]) => JSON.stringify({ version: VERSION, charts });
