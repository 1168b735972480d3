import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { workerData } from "node:worker_threads";
import { servePython } from "../src/python/hosts/pyodide/serve.ts";

const { resolve } = createRequire(import.meta.url);
// Pyodide prints its own account of a crash. The user gets a message instead.
console.error = () => undefined;

const [sources, snapshot] = await Promise.all(
  ["sources.zip", "snapshot.bin"].map((name) => readFile(resolve(`#lib/python/${name}`))),
);
await servePython(workerData as MessagePort, { sources, snapshot }, dirname(resolve("pyodide")));
