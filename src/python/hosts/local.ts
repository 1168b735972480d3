// A CPython of this machine, as a child process. Messages go through two pipes, each after its length.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { basename, dirname, resolve as resolvePath } from "node:path";
import type { Readable, Writable } from "node:stream";
import { decoding, type Interpreter, PythonEnded, pythonOf, type StartPython } from "./python.ts";
import { warmEngine } from "./warm-engine.ts";

const LENGTH_BYTES = 4;
const TOO_OLD = 97;
const CLOSING_MILLISECONDS = 5000;

/** Any Python can parse it. The package goes first on the path, ahead of an installed PySpark. */
const startScript = (hasTerminal: boolean) => `import sys
if sys.version_info < (3, 10): sys.exit(${TOO_OLD})
sys.path[:] = [sys.argv.pop()] + [folder for folder in sys.path if folder]
from _kindling import pipes
pipes.serve(${hasTerminal ? "True" : "False"})`;

/** `python` is a path or a command's name. It starts in the folder `workspace`. */
export function localPython(python: string, workspace: string): StartPython {
  return ({ print, services }) => {
    warmEngine();
    const host = { print: print && decoding(print) };
    return pythonOf(startLocalPython(python, workspace, !print), { ...services, host });
  };
}

export function startLocalPython(python: string, workspace: string, hasTerminal = true): Interpreter {
  const sources = dirname(dirname(createRequire(import.meta.url).resolve("#python/_kindling/engine.py")));
  const command = basename(python) === python ? python : resolvePath(python);
  const child = spawn(command, ["-c", startScript(hasTerminal), sources], {
    cwd: workspace,
    env: { ...process.env, TZ: "UTC" },
    stdio: [hasTerminal ? "inherit" : "ignore", "inherit", "inherit", "pipe", "pipe"],
  });
  const [toPython, fromPython] = child.stdio.slice(3) as [Writable, Readable];
  // Its exit reports a broken pipe.
  for (const pipe of [toPython, fromPython]) pipe.on("error", () => {});
  const ended = new Promise<Error>((resolve) => {
    const refuse = (cause: string) =>
      resolve(new PythonEnded(`"${python}" ${cause}. Name the program of Python 3.10 or later.`));
    child.once("error", ({ code }: NodeJS.ErrnoException) =>
      refuse(code === "ENOENT" ? "was not found" : `could not be started (${code})`),
    );
    child.once("exit", (code, signal) => {
      if (code === TOO_OLD) refuse("is too old");
      else if (code === null) resolve(new PythonEnded(`Python was ended by ${signal}.`));
      else resolve(new PythonEnded(`Python ended early, with the exit code ${code}.`, code));
    });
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
    // Windows has no such signal to send, but its console gives Ctrl-C to both processes.
    signal: () => void (process.platform === "win32" || child.kill("SIGINT")),
    async close() {
      toPython.end();
      const patience = setTimeout(() => child.kill("SIGKILL"), CLOSING_MILLISECONDS);
      await ended;
      clearTimeout(patience);
    },
  };
}
