import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import { action } from "../../frame/boundary.ts";
import type { SaveOptions } from "../../ml/saveable.ts";
import { Transformer } from "../../ml/stage.ts";
import { portableFiles, type PortableFiles } from "./portable-files.ts";

/** @internal The model's file and its job, by path. A path that ends in `.py` asks for the job alone. */
export async function onnxFiles(model: Transformer, path: string): Promise<PortableFiles["files"]> {
  const isJob = /\.py$/i.test(path);
  const { files, noOnnx, noJob } = await portableFiles(
    model,
    path.replace(/(\.onnx|(\.score)?\.py)$/i, ""),
    path,
  );
  if (noJob) throw new KindlingError(noJob);
  if (noOnnx && !isJob)
    throw new KindlingError(`${noOnnx} For the PySpark job alone, which can, give a path that ends in .py.`);
  return files;
}

/**
 * Writes a fitted model with its featurisation as ONNX, as in `await exportOnnx(model, "tips.onnx")`. Beside it goes
 * `tips.score.py`, a PySpark job that scores a table with it. A path that ends in `.py` asks for the job
 * alone, which also takes steps and free text that ONNX cannot hold.
 */
export function exportOnnx(model: Transformer, path: string, options: SaveOptions = {}): Promise<void> {
  requireThat(model instanceof Transformer, "The model of exportOnnx", "a fitted model or pipeline", model);
  requireText(path, "The path");
  requireKnownOptions(options, ["overwrite"], "exportOnnx");
  return action("exportOnnx", `Writing ${path}`, async ({ files }) => {
    const contents = await onnxFiles(model, path);
    for (const [own] of options.overwrite ? [] : contents) {
      if (await files.stat(own))
        throw new KindlingError(
          `"${own}" already exists. Choose another path, or pass { overwrite: true } to replace it.`,
        );
    }
    for (const [own, content] of contents) await files.write(own, content);
  });
}
