import { readFileSync } from "node:fs";
import { exportOnnx, type PipelineModel } from "../../api/index.ts";
import { loadModel } from "../../api/predict-node.ts";
import { runOnnx } from "../../export/testing/onnx-rows.ts";
import { serveModel } from "../serve-model.ts";

export async function served(path: string, ...bodies: unknown[]): Promise<any[]> {
  const { server, url } = await serveModel(path, 0);
  const post = (body: unknown) =>
    fetch(`${url}predict`, {
      method: "POST",
      body: JSON.stringify(body),
      headers: { "Content-Type": "application/json" },
    });
  try {
    return await Promise.all(bodies.map(async (body) => (await post(body)).json()));
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

/** The predictions of `kindling-studio/predict`, the server and ONNX. The model is saved at `path`. */
export async function everyRoute(path: string, model: PipelineModel, rows: readonly any[]): Promise<any[][]> {
  await model.save(path);
  await exportOnnx(model, `${path}.onnx`);
  return [
    (await loadModel(path)).predict(rows),
    ...(await served(path, rows)),
    await runOnnx(readFileSync(`${path}.onnx`), rows),
  ];
}
