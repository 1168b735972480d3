// Pyodide in a sibling of this runtime, which only the page can start.
import { transfer, wrap } from "comlink";
import { KindlingError } from "../../core/errors.ts";
import { canShareMemory } from "../../core/shared-memory.ts";
import { activeSession } from "../../frame/session-state.ts";
import { WorkspaceDisk } from "./disk.ts";
import type { PackageSource } from "./packages.ts";
import { type PyodideHost, startPyodide } from "./pyodide/interpreter.ts";
import { decoding, type Python, type StartPython } from "./python.ts";

/** What the page offers a runtime. */
export interface PythonPort extends PackageSource {
  /** Starts the runtime's one Python, and resolves when that has died. */
  run(port: MessagePort): Promise<void>;
  terminate(): Promise<void>;
}

const NOT_ISOLATED =
  "Python needs cross-origin isolation, which this page lacks. Reload it, or open it over HTTPS in a window of its own " +
  "that is not private. A host can also send the isolation headers. SQL and TypeScript cells work as it is.";
const NOT_SHARED =
  "Python needs shared memory, which this browser has switched off. Use Chrome, Edge, Firefox or Safari. " +
  "SQL and TypeScript cells work as it is.";

export function pythonInBrowser(port: MessagePort): StartPython {
  const page = wrap<PythonPort>(port);
  return ({ print, services }) => {
    if (!canShareMemory()) return failed(new KindlingError(crossOriginIsolated ? NOT_SHARED : NOT_ISOLATED));
    const host: PyodideHost = {
      run: (own) => page.run(transfer(own, [own])),
      terminate: () => page.terminate(),
      folder: "/",
      environment: { HOME: "/", TMPDIR: "/tmp", LANG: "C.UTF-8" },
      disk: new WorkspaceDisk(activeSession().host.files),
      packages: page,
      print: decoding(print ?? (() => {})),
    };
    return startPyodide(host, services);
  };
}

function failed(reason: Error): Python {
  return {
    call: () => Promise.reject(reason),
    interrupt() {},
    close: async () => {},
    ended: Promise.resolve(reason),
  };
}
