import { signalLife } from "../src/core/life.ts";
import { servePython } from "../src/python/hosts/pyodide/serve.ts";
import { removeHostGlobals } from "../src/studio/runtime/host-globals.ts";

/** All that the worker gets, since it can load nothing. */
export interface PythonParts {
  port: MessagePort;
  module: Uint8Array;
  standardLibrary: Uint8Array;
  sources: Uint8Array;
  /** Gzipped. */
  snapshot: Uint8Array;
}

/** Pyodide asks for its two files under this name, which is never looked up. */
const NOWHERE = "https://pyodide.invalid/";

signalLife();
addEventListener(
  "message",
  ({ data: parts }: MessageEvent<PythonParts>) => {
    globalThis.fetch = async (url) =>
      String(url).endsWith(".wasm")
        ? new Response(parts.module as BodyInit, { headers: { "Content-Type": "application/wasm" } })
        : new Response(parts.standardLibrary as BodyInit);
    const unpacking = new Response(parts.snapshot as BodyInit).body!.pipeThrough(
      new DecompressionStream("gzip"),
    );
    const bundle = { sources: parts.sources, snapshot: new Response(unpacking).arrayBuffer() };
    void servePython(parts.port, bundle, NOWHERE, removeHostGlobals);
  },
  { once: true },
);
