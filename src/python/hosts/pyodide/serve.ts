// Pyodide's worker, in a browser or in Node. `python/_kindling/bundled.py` is Python's side of it.
import { unzipSync } from "fflate";
import type { PyodideAPI } from "pyodide";
import type { PyBuffer } from "pyodide/ffi";
import { messageOf } from "../../../core/errors.ts";
import { parentOf } from "../disk.ts";
import type { Package } from "../packages.ts";
import type { FileSystem } from "./emscripten.ts";
import type { HostCalls } from "./interpreter.ts";
import { type Blocking, type HostError, type Posted, type Start, WorkerEnd } from "./link.ts";
import { loadPython, PYTHON_FOLDER, SHARED_LIBRARIES, SITE_PACKAGES } from "./load.ts";
import { mountDisk } from "./mount.ts";
import { OpenFiles } from "./open-files.ts";

/** What `scripts/python/bundle.ts` makes. */
export interface Bundle {
  sources: Uint8Array;
  /** Python's memory with the packages imported. */
  snapshot: Promise<Uint8Array | ArrayBuffer>;
}

const FIXED_ENVIRONMENT = {
  TZ: "UTC",
  PYTHONHASHSEED: "0",
  LD_LIBRARY_PATH: `${SHARED_LIBRARIES}:${SITE_PACKAGES}`,
  MPLCONFIGDIR: `${PYTHON_FOLDER}/cache`,
};

/** Runs until Python ends. `indexURL` is the folder of Pyodide's own files, and `onLoaded` comes before any user's code. */
export async function servePython(
  port: MessagePort,
  bundle: Bundle,
  indexURL: string,
  onLoaded?: () => void,
) {
  const end = (posted: Posted) => port.postMessage(posted);
  try {
    const start = await new Promise<Start>((resolve) => {
      port.addEventListener("message", ({ data }) => resolve(data));
      port.start();
    });
    const link = new WorkerEnd(port, start.shared);
    const host = new Proxy({} as Blocking<HostCalls>, {
      get:
        (_, name: string) =>
        (...args: unknown[]) =>
          link.call(name, args),
    });
    const files = new OpenFiles(host, (message) => report(link, message));
    const pyodide = await loadPython(bundle.sources, { indexURL, _loadSnapshot: bundle.snapshot }, () => {
      files.storeOverdue();
      return link.takeSignal();
    });
    onLoaded?.();
    try {
      serve(pyodide, link, host, files, start);
    } finally {
      files.storeAll(true);
    }
  } catch (error) {
    const { status } = error as { status?: unknown };
    if (typeof status === "number")
      end({ ended: `Python ended early, with the exit code ${status}.`, exitCode: status });
    else end({ ended: `Python crashed: ${messageOf(error)}` });
  }
}

const report = (link: WorkerEnd, message: string) =>
  link.print("stderr", new TextEncoder().encode(`${message}\n`));

function serve(
  pyodide: PyodideAPI,
  link: WorkerEnd,
  host: Blocking<HostCalls>,
  files: OpenFiles,
  { folder, environment, hasTerminal }: Start,
): void {
  const FS = pyodide.FS as unknown as FileSystem;
  const installed: string[] = [];
  /** Others see Python's files while it waits, and it sees theirs afterwards. */
  const waiting = <T>(wait: () => T): T => {
    files.storeAll();
    try {
      return wait();
    } finally {
      files.forget();
    }
  };

  const writer = (stream: "stdout" | "stderr") => ({
    write(bytes: Uint8Array) {
      const copy = bytes.slice();
      files.afterStoring(() => link.print(stream, copy));
      return bytes.length;
    },
  });
  pyodide.setStdout(writer("stdout"));
  pyodide.setStderr(writer("stderr"));
  pyodide.setStdin({ read: reader(() => (hasTerminal ? waiting(host.readInput) : new Uint8Array())) });
  mountDisk(FS, pyodide.ERRNO_CODES, files, (message) => report(link, message));
  FS.chdir(folder);

  /** Nothing here throws, since Python would get a JavaScript error. A failure is returned as its code and message. */
  const bridge = {
    send(message: PyBuffer) {
      const buffer = message.getBuffer("u8");
      const bytes = (buffer.data as Uint8Array).slice();
      buffer.release();
      files.storeAll();
      link.send(bytes);
    },
    receive: () => waiting(host.receive),
    sleep: (milliseconds: number) => waiting(() => link.sleep(milliseconds)),
    listen: () => pyodide.setInterruptBuffer(new Int32Array(1)),
    takeSignal: () => link.takeSignal() !== 0,
    isWriting: () => FS.streams.some((handle) => handle?.isWrite && FS.isFile(handle.node.mode)),
    removeTree: (path: string) => attempt(() => files.remove(path)),
    modules: () => attempt(host.modules),
    install: (name: string) =>
      attempt(() => {
        for (const needed of host.obtainPackage(name, installed)) {
          unpack(FS, needed, host.takePackage(needed.name));
          installed.push(needed.name);
        }
      }),
  };
  const settings = { environment: { MPLBACKEND: "agg", ...environment, ...FIXED_ENVIRONMENT }, hasTerminal };
  pyodide.pyimport("_kindling.bundled").serve(bridge, JSON.stringify(settings));
}

/** JSON, which crosses to Python with no proxy to free. */
function attempt(work: () => unknown): string {
  try {
    return JSON.stringify({ value: work() });
  } catch (error) {
    return JSON.stringify({ code: (error as HostError).code ?? "EIO", message: messageOf(error) });
  }
}

function reader(next: () => Uint8Array): (into: Uint8Array) => number {
  let unread: Uint8Array = new Uint8Array();
  return (into) => {
    if (unread.length === 0) unread = next();
    const taken = unread.subarray(0, into.length);
    into.set(taken);
    unread = unread.subarray(taken.length);
    return taken.length;
  };
}

/**
 * Pyodide's loader would also link each shared library now, since a page's own thread may not compile one while it
 * blocks. A worker may, so each is linked by `dlopen` when it is imported, and the many that never are cost nothing.
 */
function unpack(FS: FileSystem, { isLibrary }: Package, archive: Uint8Array): void {
  for (const [name, bytes] of Object.entries(unzipSync(archive))) {
    if (name.endsWith("/")) continue;
    const path = `${isLibrary ? SHARED_LIBRARIES : SITE_PACKAGES}/${name}`;
    FS.mkdirTree(parentOf(path));
    FS.writeFile(path, bytes);
  }
}
