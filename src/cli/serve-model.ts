import { createServer, type IncomingMessage, type Server } from "node:http";
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { modelAt } from "../api/model-at.ts";
import { openNodeSession } from "../api/node-session.ts";
import { KindlingError, messageOf } from "../core/errors.ts";
import { EngineOnly, RowModel } from "../export/predict/row-model.ts";
import { registryPath } from "../tracking/paths.ts";
import { findVersion, readRegistry } from "../tracking/registry/read-registry.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { EngineModel } from "./engine-model.ts";
import { listen } from "./serve.ts";

export const DEFAULT_MODEL_PORT = 4748;
const MOST_BYTES = 2 ** 20;

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly allow?: string,
  ) {
    super(message);
  }
}

/** The path of a folder or zip, or of a registered `name`, `name@3` or `name@production`. */
export async function modelPath(text: string, workspace: string): Promise<string> {
  if (existsSync(resolve(workspace, text)) || /[/\\]/.test(text)) return resolve(workspace, text);
  const registry = await readRegistry(new FolderStore(workspace));
  if (registry.versions.length === 0) return resolve(workspace, text);
  const { name, version } = findVersion(registry, ...(text.split("@") as [string, string?]));
  return resolve(workspace, registryPath(name, version, "model"));
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  // Requiring this type forces a CORS preflight, which blocks requests from other sites' pages.
  if (!/^application\/json\b/i.test(request.headers["content-type"] ?? ""))
    throw new Refusal(415, 'Send JSON, with the header "Content-Type: application/json".');
  const chunks: Buffer[] = [];
  let size = 0;
  // What is over the limit is read and dropped, since a client that is cut off never sees the answer.
  for await (const chunk of request) if ((size += chunk.length) <= MOST_BYTES) chunks.push(chunk);
  if (size > MOST_BYTES)
    throw new Refusal(413, "The request is over the limit of 1 MB. Send fewer rows at a time.");
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks)));
  } catch (error) {
    throw new Refusal(400, `The body is not JSON in UTF-8: ${messageOf(error)}`);
  }
}

async function answer(model: RowModel | EngineModel, request: IncomingMessage): Promise<unknown> {
  // Guards against DNS rebinding.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.host ?? ""))
    throw new Refusal(403, "Ask for the model at 127.0.0.1 or localhost.");
  const [path] = request.url!.split("?");
  if (path !== "/" && path !== "/predict")
    throw new Refusal(404, "POST rows to /predict, or GET / for the model's columns.");
  const { inputs, outputs, classes } = model;
  if (request.method === "GET" && path === "/") return { inputs, outputs, classes };
  if (request.method !== "POST" || path === "/")
    throw new Refusal(405, "POST rows to /predict.", path === "/" ? "GET" : "POST");
  const rows = await bodyOf(request);
  try {
    return await model.predict(rows as never);
  } catch (error) {
    throw error instanceof KindlingError ? new Refusal(422, error.message) : error;
  }
}

/** Offers a saved model as a JSON endpoint, on loopback only. The engines start only for a model that needs them. */
export async function serveModel(path: string, port: number): Promise<{ server: Server; url: string }> {
  const saved = await modelAt(path);
  const model = await RowModel.of(saved).catch((error: unknown) => {
    if (error instanceof EngineOnly) return new EngineModel(saved);
    throw error;
  });
  const server = createServer(async (request, response) => {
    const body = await answer(model, request).catch((error) => {
      response.statusCode = error instanceof Refusal ? error.status : 500;
      if (error.allow) response.setHeader("Allow", error.allow);
      return { error: messageOf(error) };
    });
    response.setHeader("Content-Type", "application/json").setHeader("X-Content-Type-Options", "nosniff");
    response.end(`${JSON.stringify(body)}\n`);
  });
  const listening = await listen(server, port);
  if (model instanceof EngineModel) {
    const session = openNodeSession({ workspace: dirname(path), emit() {}, runsCells: false });
    server.once("close", () => void session.close());
  }
  return listening;
}
