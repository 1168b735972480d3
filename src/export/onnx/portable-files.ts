import { KindlingError } from "../../core/errors.ts";
import type { Transformer } from "../../ml/stage.ts";
import { onnxFiles } from "./export-onnx.ts";

export interface PortableFiles {
  files: [path: string, content: Uint8Array][];
  /** Why there is no ONNX file of the whole model. */
  noOnnx?: string;
  /** Why there is no PySpark job. */
  noJob?: string;
}

/** What scores with a model elsewhere: `name.onnx`, and the PySpark job `name.score.py` with what it reads. */
export async function portableFiles(model: Transformer, name: string): Promise<PortableFiles> {
  try {
    return { files: await onnxFiles(model, `${name}.onnx`) };
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    return { files: [], noOnnx: error.message, noJob: error.message };
  }
}
