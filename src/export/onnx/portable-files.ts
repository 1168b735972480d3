import { KindlingError } from "../../core/errors.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import type { Transformer } from "../../ml/stage.ts";
import { baseName } from "../../workspace/paths.ts";
import { spellingsOf } from "../scoring/program.ts";
import { rawColumnOf } from "../scoring/step-operations.ts";
import { scoringScript } from "./scoring-script.ts";
import { toOnnx, type OnnxModel } from "./to-onnx.ts";

export interface PortableFiles {
  files: [path: string, content: Uint8Array][];
  /** Why there is no ONNX file of the whole model. */
  noOnnx?: string;
  /** Why there is no PySpark job. */
  noJob?: string;
}

async function orReason(made: Promise<OnnxModel>): Promise<OnnxModel | string> {
  try {
    return await made;
  } catch (error) {
    if (error instanceof KindlingError) return error.message;
    throw error;
  }
}

/** The part of the model that the job leaves to ONNX. Spark takes the steps, and leading statements if ONNX cannot. */
async function splitForJob(model: Transformer, whole: OnnxModel | string) {
  const all = model.leafStages;
  const operationOf = (stage?: Transformer) => stage?.rowOperations(stage.params)?.[0];
  const preparation = operationOf(all[0])?.preparation;
  const stages = all.slice(preparation ? 1 : 0);
  const takesSteps = Boolean(preparation?.operations.length);
  const fitted =
    takesSteps || typeof whole === "string" ? await orReason(toOnnx(new PipelineModel(stages), true)) : whole;
  const leading = stages.findIndex((stage) => operationOf(stage)?.statement === undefined);
  if (typeof fitted !== "string" || leading <= 0) return { preparation, statements: [], onnx: fitted };
  const statements = stages.slice(0, leading).map((stage) => operationOf(stage)!.statement!);
  return {
    preparation,
    statements,
    onnx: await orReason(toOnnx(new PipelineModel(stages.slice(leading)), true)),
  };
}

/**
 * What scores with a model elsewhere: `name.onnx`, and the PySpark job `name.score.py`, which may read
 * `name.stages.onnx`. `path` is the file that the user named, if any: the ONNX file, or the job.
 */
export async function portableFiles(
  model: Transformer,
  name: string,
  path = `${name}.onnx`,
): Promise<PortableFiles> {
  const [onnxPath, jobPath] = /\.py$/i.test(path) ? [`${name}.onnx`, path] : [path, `${name}.score.py`];
  const whole = await orReason(toOnnx(model));
  const files: PortableFiles["files"] = typeof whole === "string" ? [] : [[onnxPath, whole.bytes]];
  const noOnnx = typeof whole === "string" ? whole : undefined;
  const { onnx, ...steps } = await splitForJob(model, whole);
  if (typeof onnx === "string") return { files, noOnnx, noJob: onnx };
  const stagesPath = onnx === whole ? onnxPath : `${name}.stages.onnx`;
  if (onnx !== whole) files.push([stagesPath, onnx.bytes]);
  const raw = steps.preparation?.operations.length ? steps.preparation.inputs.map(rawColumnOf) : [];
  const script = scoringScript(
    { onnx, ...steps, spellings: spellingsOf(model, raw) },
    baseName(stagesPath.replaceAll("\\", "/")),
  );
  return { files: [...files, [jobPath, new TextEncoder().encode(script)]], noOnnx };
}
