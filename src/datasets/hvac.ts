import { KindlingError, listNames } from "../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../core/options.ts";
import { action } from "../frame/boundary.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { collectRows, firstRows } from "../frame/results/collect.ts";
import { spark } from "../frame/spark-session.ts";
import { HVAC_COLUMNS, HVAC_SCHEMA } from "./layouts.ts";
import { shippedPath, SIMULATED_HVAC_FILE } from "./shipped-files.ts";

export interface HvacOptions {
  /** The real `HVAC.csv` in the workspace. Without it the readings are simulated. */
  from?: string;
  /** `"csv"`, the default, gives the seven columns. `"text"` gives each line of the file in the column `value`. */
  format?: "csv" | "text";
}

export function hvac(options: HvacOptions = {}): Promise<DataFrame> {
  requireKnownOptions(options, ["from", "format"], "datasets.hvac");
  const { from, format = "csv" } = options;
  if (from !== undefined) requireText(from, "The from of datasets.hvac");
  requireThat(["csv", "text"].includes(format), "The format of datasets.hvac", '"csv" or "text"', format);

  return action("datasets.hvac", undefined, async (run) => {
    const path = from ?? shippedPath(SIMULATED_HVAC_FILE);
    const lines = await spark.read.format("text").loadIn(run, path);
    const [header] = await collectRows(firstRows(lines.plan, 1), run);
    if (String(header?.value).trim() !== HVAC_COLUMNS.join(","))
      throw new KindlingError(
        `"${path}" is not the HVAC file: its first line should name the columns ${listNames(HVAC_COLUMNS)}. Open other files with spark.read.load.`,
      );
    run.notice(
      from === undefined
        ? "These readings are simulated: they imitate the shape of HVAC.csv, and come from no real building."
        : `The readings of ${from}.`,
    );
    return format === "text"
      ? lines
      : spark.read.format("csv").loadIn(run, path, { header: true, schema: HVAC_SCHEMA });
  });
}
