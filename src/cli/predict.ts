import { forecastIn } from "../forecast/forecast-model.ts";
import { action } from "../frame/boundary.ts";
import type { Run } from "../frame/run.ts";
import { readingFor } from "../tracking/registry/forecast-tables.ts";
import { openModel } from "../tracking/registry/open-model.ts";
import { withPredictions, type Scorer } from "../tracking/registry/predict.ts";
import { readForScoring } from "../tracking/registry/read-for-scoring.ts";
import { findVersion, readRegistry } from "../tracking/registry/read-registry.ts";
import { scorerOf } from "../tracking/registry/registry.ts";
import { type FileCommandOptions, withSession } from "./file-command.ts";
import { openWithSteps } from "./open-with-steps.ts";
import { Terminal } from "./terminal.ts";
import { tableWriter } from "./write-table.ts";

export interface PredictOptions extends FileCommandOptions {
  out?: string;
}

/** Writes the file's rows with the model's predictions, to `out` or as CSV to standard output. A forecast writes the periods after them. */
export async function predict(model: string, file: string, options: PredictOptions): Promise<void> {
  await withSession(options, new Terminal().print, async (reading) => {
    await action("predict", "Scoring", async (run) => {
      const write = await tableWriter(options.out, file, run);
      const scorer = await findModel(model, run);
      const forecast = forecastIn(scorer.model);
      const asTrained = forecast && { ...(await readingFor(forecast, file, run)), ...reading };
      const rows = asTrained
        ? (await openWithSteps(file, asTrained, false, run)).frame.plan
        : await readForScoring(scorer, file, run, reading);
      await write(await withPredictions(scorer, rows, run));
    });
  });
}

/** A folder or zip, or else a registered `name`, `name@3` or `name@production`. */
async function findModel(text: string, run: Run): Promise<Scorer> {
  const [name, version] = text.split("@");
  const registered = (await run.files.list(text)).length === 0 && (await readRegistry(run.files));
  if (registered && !text.includes("/") && registered.versions.length + registered.unreadable.length > 0)
    return scorerOf(findVersion(registered, name, version), run);
  const { model, record } = await openModel(text, run);
  return { model, inputs: record?.inputs, summary: record?.training?.summary };
}
