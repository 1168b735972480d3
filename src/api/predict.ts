// `kindling-studio/predict` in a page or a worker. It starts no engine.
import { KindlingError } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { openFiles, unzipped } from "../export/predict/open-files.ts";
import { RowModel } from "../export/predict/row-model.ts";
import { withoutTokens } from "../workspace/remote/tokens.ts";
// Each stage's file tells the loader how to read it.
import "../automl/features/featurizer.ts";
import "./ml.ts";

export type { InputRow, Prediction, RowModel } from "../export/predict/row-model.ts";
export type { ModelColumn } from "../ml/row/operation.ts";

/** A zip of a saved model's folder, or its address; or the folder's files by their paths. */
export type ModelSource = string | URL | Blob | ArrayBuffer | Uint8Array | ReadonlyMap<string, Uint8Array>;

/** Opens a model that Kindling or Spark saved. */
export async function loadModel(source: ModelSource): Promise<RowModel> {
  if (source instanceof Map) return RowModel.of(await openFiles(source, "model"));
  let [name, content]: [string, unknown] = ["model.zip", source];
  if (typeof source === "string" || source instanceof URL) {
    const response = await fetch(source);
    name = withoutTokens(String(source));
    if (!response.ok)
      throw new KindlingError(`"${name}" answered ${response.status}. Check the address of the model's zip.`);
    content = await response.arrayBuffer();
  }
  if (content instanceof Blob) content = await content.arrayBuffer();
  requireThat(
    content instanceof ArrayBuffer || content instanceof Uint8Array,
    "The model",
    "an address, a zip's bytes, or a Map of files",
    source,
  );
  const files = await unzipped(new Uint8Array(content as ArrayBuffer), name);
  return RowModel.of(await openFiles(files, name.split(/[?#]/)[0].split("/").at(-1) || "model.zip"));
}
