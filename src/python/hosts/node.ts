// The bundled Pyodide, on a worker thread. It sees this machine's files, environment and, if nothing else prints, terminal.
import { once } from "node:events";
import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir, tmpdir } from "node:os";
import { Worker } from "node:worker_threads";
import { MachineDisk, posixPath } from "./machine-disk.ts";
import { type PackageOptions, packagesOnDisk } from "./node-packages.ts";
import { type PyodideHost, startPyodide } from "./pyodide/interpreter.ts";
import { decoding, type StartPython, type Stream } from "./python.ts";
import { warmEngine } from "./warm-engine.ts";

/** Python's C code recurses on the thread's own stack, and cannot survive its end. */
const STACK_MEGABYTES = 64;

const printToTerminal = (stream: Stream, bytes: Uint8Array) =>
  new Promise((resolve) => process[stream].write(bytes, resolve));

export function bundledPython(options: { workspace: string; packages?: PackageOptions }): StartPython {
  return ({ print, services }) => {
    const workspace = realpathSync(options.workspace);
    const write = print ? decoding(print) : printToTerminal;
    let worker: Worker;
    let input: AsyncIterator<Uint8Array> | undefined;
    const host: PyodideHost = {
      run(port) {
        worker = new Worker(createRequire(import.meta.url).resolve("#lib/python.js"), {
          workerData: port,
          transferList: [port as never],
          execArgv: [],
          resourceLimits: { stackSizeMb: STACK_MEGABYTES },
        });
        return once(worker, "exit");
      },
      terminate: () => worker.terminate(),
      folder: posixPath(workspace),
      environment: { ...process.env, HOME: posixPath(homedir()), TMPDIR: posixPath(realpathSync(tmpdir())) },
      disk: new MachineDisk(workspace, (loss) => void write("stderr", Buffer.from(`${loss}\n`))),
      packages: packagesOnDisk(options.packages),
      print: write,
      readInput: print
        ? undefined
        : async () =>
            (await (input ??= process.stdin[Symbol.asyncIterator]()).next()).value ?? new Uint8Array(),
    };
    warmEngine();
    return startPyodide(host, services);
  };
}
