// One download with all that somebody else needs to use a version.
import { KindlingError } from "../../core/errors.ts";
import { compressedZip } from "../../data/packing/write-zip.ts";
import { forecastIn } from "../../forecast/forecast-model.ts";
import type { Run } from "../../frame/run.ts";
import type { Scorer } from "../../tracking/registry/predict.ts";
import { filesOfVersion } from "../../tracking/registry/publish.ts";
import type { ModelVersion } from "../../tracking/registry/read-registry.ts";
import { scorerOf } from "../../tracking/registry/registry.ts";
import { trainingOf } from "../../tracking/registry/training.ts";
import { readRun } from "../../tracking/runs/read-runs.ts";
import { portableFiles } from "../onnx/portable-files.ts";
import { RowModel } from "../predict/row-model.ts";
import { cardHtml } from "./card-html.ts";
import { forecastCard, forecastSnippets } from "./forecast-card.ts";
import { modelCard, type ModelCard } from "./model-card.ts";
import { EXAMPLE_FILE, exampleRow, snippetsOf } from "./snippets.ts";

async function trainingOfVersion(version: ModelVersion, run: Run) {
  // A model outlives its run.
  const record = version.run && (await readRun(run.files, version.run.id).catch(() => undefined));
  return trainingOf(version, record ? [record] : []);
}

export async function cardOfVersion(version: ModelVersion, scorer: Scorer, run: Run): Promise<ModelCard> {
  const forecast = forecastIn(scorer.model);
  if (forecast) return forecastCard(version, forecast);
  return modelCard(version, await trainingOfVersion(version, run), scorer);
}

/** The snippets, and the files beside the model that they need. */
export async function waysToScore(version: ModelVersion, { model }: Scorer, { inputs }: ModelCard) {
  if (forecastIn(model)) return { files: [], snippets: forecastSnippets(version) };
  const { files, ...refusals } = await portableFiles(model, "model");
  const noApp = await RowModel.of(model).then(
    () => undefined,
    (error: unknown) => {
      if (error instanceof KindlingError) return error.message;
      throw error;
    },
  );
  const row = exampleRow(inputs);
  if (row) files.push([EXAMPLE_FILE, new TextEncoder().encode(`${JSON.stringify(row)}\n`)]);
  return { files, snippets: snippetsOf(version, row, { ...refusals, noApp }) };
}

export async function zipOfVersion(version: ModelVersion, run: Run): Promise<Uint8Array> {
  const [scorer, training] = [await scorerOf(version, run), await trainingOfVersion(version, run)];
  const card = await cardOfVersion(version, scorer, run);
  const { files, snippets } = await waysToScore(version, scorer, card);
  const zip = await compressedZip(
    Object.entries({
      "model-card.html": new TextEncoder().encode(cardHtml(version, card, snippets)),
      ...(await filesOfVersion(run.files, { ...version, training })),
      ...Object.fromEntries(files),
    }),
  );
  return new Uint8Array(await zip.arrayBuffer());
}
