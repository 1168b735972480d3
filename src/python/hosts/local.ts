// A CPython of this machine, as a child process. Messages go through two pipes, each after its length.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import type { Readable, Writable } from "node:stream";
import { KindlingError } from "../../core/errors.ts";
import type { Channel } from "../connection.ts";

const LENGTH_BYTES = 4;

/** Starts `python` in the folder `workspace`. It shares this process's terminal. */
export function startLocalPython(python: string, workspace: string): Channel & { close(): Promise<void> } {
  const sources = dirname(dirname(createRequire(import.meta.url).resolve("#python/_kindling/engine.py")));
  const start = "import sys; sys.path[0] = sys.argv.pop(); from _kindling import pipes; pipes.serve()";
  const child = spawn(python, ["-c", start, sources], {
    cwd: workspace,
    stdio: ["inherit", "inherit", "inherit", "pipe", "pipe"],
  });
  const [toPython, fromPython] = child.stdio.slice(3) as [Writable, Readable];
  // Its exit reports a broken pipe.
  for (const pipe of [toPython, fromPython]) pipe.on("error", () => {});
  const ended = new Promise<Error>((resolve) => {
    child.once("error", (cause) =>
      resolve(new KindlingError(`"${python}" could not be started.`, { cause })),
    );
    child.once("exit", (code, signal) => resolve(new KindlingError(`Python ended (${signal ?? code}).`)));
  });
  return {
    send(message) {
      toPython.write(new Uint8Array(Uint32Array.of(message.length).buffer));
      toPython.write(message);
    },
    listen(onMessage, onEnd) {
      let length: number | undefined;
      fromPython.on("readable", () => {
        for (let part: Buffer | null; (part = fromPython.read(length ?? LENGTH_BYTES));) {
          if (length !== undefined) onMessage(part);
          length = length === undefined ? part.readUInt32LE() : undefined;
        }
      });
      void ended.then(onEnd);
    },
    async close() {
      toPython.end();
      await ended;
    },
  };
}
