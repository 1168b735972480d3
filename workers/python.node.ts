import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { workerData } from "node:worker_threads";
import { gunzip } from "node:zlib";
import { servePython } from "../src/python/hosts/pyodide/serve.ts";

const { resolve } = createRequire(import.meta.url);
// Pyodide prints its own account of a crash. The user gets a message instead.
console.error = () => undefined;

const read = (name: string) => readFileSync(resolve(`#lib/python/${name}`));
const snapshot = promisify(gunzip)(read("snapshot.bin"), { chunkSize: 2 ** 22 });
await servePython(
  workerData as MessagePort,
  { sources: read("sources.zip"), snapshot },
  dirname(resolve("pyodide")),
);
