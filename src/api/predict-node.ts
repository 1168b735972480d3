// `kindling-studio/predict` in Node, where a model may also be a path.
import { fileURLToPath } from "node:url";
import { RowModel } from "../export/predict/row-model.ts";
import { modelAt } from "./model-at.ts";
import { loadModel as loadFromSource, type ModelSource } from "./predict.ts";

export type { InputRow, ModelColumn, ModelSource, Prediction, RowModel } from "./predict.ts";

/** Opens a model that Kindling or Spark saved: its folder, a zip of it, or the zip's address or bytes. */
export async function loadModel(source: ModelSource): Promise<RowModel> {
  const path = source instanceof URL && source.protocol === "file:" ? fileURLToPath(source) : source;
  return typeof path !== "string" || /^https?:/i.test(path)
    ? loadFromSource(path)
    : RowModel.of(await modelAt(path));
}
