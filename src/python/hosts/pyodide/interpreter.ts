// The host's side of Pyodide's worker: it carries the connection's messages, and answers for files, packages and input.
import { messageOf } from "../../../core/errors.ts";
import { Progress } from "../../../core/progress.ts";
import { activeSession, openedSession } from "../../../frame/session-state.ts";
import type { ByteRange } from "../../../workspace/file-store.ts";
import type { Disk } from "../disk.ts";
import { type Package, type PackageSource, withDependencies } from "../packages.ts";
import { type Interpreter, type Python, PythonEnded, pythonOf, type Stream } from "../python.ts";
import { HostEnd, HostError, type Posted, type Start } from "./link.ts";

const MERGING_MILLISECONDS = 10;

export interface PyodideHost extends Pick<Start, "folder" | "environment"> {
  /** Starts a worker that runs `servePython` on `port`. Resolves when it has died, and rejects if it cannot start. */
  run(port: MessagePort): Promise<unknown>;
  terminate(): Promise<unknown>;
  disk: Disk;
  packages: PackageSource;
  print(stream: Stream, bytes: Uint8Array): unknown;
  /** The next bytes of standard input, and none at its end. */
  readInput?(): Promise<Uint8Array>;
}

export type HostCalls = ReturnType<PyodideInterpreter["calls"]>;

export function startPyodide(host: PyodideHost, services?: object): Python {
  return pythonOf(new PyodideInterpreter(host), { ...services, host: { readUrl } });
}

/** For `python/_kindling/network.py`. Null if nothing is there. */
async function readUrl(url: string): Promise<Uint8Array | null> {
  const { files } = activeSession().host;
  const found = await files.stat(url);
  return found && files.read(found.path);
}

class PyodideInterpreter implements Interpreter {
  private readonly link = new HostEnd();
  private readonly port: MessagePort;
  private readonly handlers = this.calls();
  private readonly outbox: Uint8Array[] = [];
  private deliver?: (message: Uint8Array) => void;
  private cancelWait?: () => void;
  private input?: Promise<Uint8Array>;
  private obtained = new Map<string, Uint8Array>();
  private unprinted?: { stream: Stream; writes: Uint8Array[]; timer: ReturnType<typeof setTimeout> };
  private listener?: { onMessage(message: Uint8Array): void; onEnd(reason: Error): void };

  constructor(private readonly host: PyodideHost) {
    const { port1, port2 } = new MessageChannel();
    const { folder, environment, readInput } = host;
    this.port = port1;
    port1.addEventListener("message", ({ data }) => this.receive(data));
    port1.start();
    port1.postMessage({
      shared: this.link.shared,
      folder,
      environment,
      hasTerminal: !!readInput,
    } satisfies Start);
    host.run(port2).then(
      () => this.end(new PythonEnded("Python stopped unexpectedly, perhaps for lack of memory.")),
      (error) => this.end(new PythonEnded(messageOf(error))),
    );
  }

  send(message: Uint8Array): void {
    const { deliver } = this;
    this.deliver = undefined;
    if (deliver) deliver(message);
    else this.outbox.push(message);
  }

  listen(onMessage: (message: Uint8Array) => void, onEnd: (reason: Error) => void): void {
    this.listener = { onMessage, onEnd };
  }

  signal(): void {
    this.link.signal();
    this.cancelWait?.();
  }

  close(): Promise<void> {
    return this.end(new PythonEnded("Python was closed."));
  }

  /** All that the worker can ask for. */
  calls() {
    const disk = () => this.host.disk;
    return {
      receive: () => this.outbox.shift() ?? new Promise<Uint8Array>((resolve) => (this.deliver = resolve)),
      readInput: async () => {
        const bytes = await this.untilSignal((this.input ??= this.host.readInput!()));
        this.input = undefined;
        return bytes;
      },
      entry: (path: string) => disk().entry(path),
      entries: (path: string) => disk().entries(path),
      /** Never mixes the bytes of two versions. */
      async read(path: string, version: string, range: ByteRange) {
        const bytes = await disk().read(path, range);
        if ((await disk().entry(path))?.version === version) return bytes;
        throw new HostError("ESTALE", `"${path}" was replaced while Python had it open. Open it again.`);
      },
      async write(path: string, bytes: Uint8Array, permissions: number) {
        await disk().write(path, bytes, permissions);
        return disk().entry(path);
      },
      permit: (path: string, permissions: number) => disk().permit(path, permissions),
      makeFolder: (path: string, permissions: number) => disk().makeFolder(path, permissions),
      move: (from: string, to: string) => disk().move(from, to),
      remove: (path: string) => disk().remove(path),
      /** The package of each module. */
      modules: async () =>
        (await this.host.packages.catalogue()).packages.flatMap(({ name, imports }) =>
          imports.map((module): [string, string] => [module, name]),
        ),
      obtainPackage: (name: string, installed: string[]) => this.obtain(name, installed),
      takePackage: (name: string) => {
        const bytes = this.obtained.get(name)!;
        this.obtained.delete(name);
        return bytes;
      },
    };
  }

  /** Gives what must be installed, in order. Their files wait for `takePackage`. */
  private async obtain(name: string, installed: string[]): Promise<Package[]> {
    const { packages } = this.host;
    const needed = withDependencies(await packages.catalogue(), [name]).filter(
      (one) => !installed.includes(one.name),
    );
    const progress = new Progress(`Loading ${name}`, (output) => void openedSession()?.host.emit(output));
    try {
      const files = await this.untilSignal(packages.obtain(needed.map((one) => one.name)));
      this.obtained = new Map(needed.map((one, at) => [one.name, files[at]]));
      progress.end("done");
      return needed;
    } catch (error) {
      progress.end("failed");
      throw error;
    }
  }

  private untilSignal<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.cancelWait = () => reject(new HostError("EINTR"));
      if (this.link.isSignalled) this.cancelWait();
      work.then(resolve, reject);
    });
  }

  private receive(posted: Posted): void {
    if ("stream" in posted) return this.queuePrint(posted.stream, posted.bytes);
    this.print();
    if ("message" in posted) this.listener?.onMessage(posted.message);
    else if ("call" in posted) void this.answer(posted.call as keyof HostCalls, posted.args);
    else if ("ended" in posted) void this.end(new PythonEnded(posted.ended, posted.exitCode));
    else this.link.sendMore();
  }

  private async answer(name: keyof HostCalls, args: unknown[]): Promise<void> {
    try {
      this.link.reply(await Reflect.apply(this.handlers[name], undefined, args));
    } catch (error) {
      const { code } = error as { code?: unknown };
      if (error instanceof HostError) this.link.reply(error);
      else
        this.link.reply(
          typeof code === "string" ? new HostError(code) : new HostError("EIO", messageOf(error)),
        );
    }
  }

  /** A loop's prints are shown a few large pieces at a time. */
  private queuePrint(stream: Stream, bytes: Uint8Array): void {
    if (this.unprinted?.stream !== stream) this.print();
    this.unprinted ??= { stream, writes: [], timer: setTimeout(() => this.print(), MERGING_MILLISECONDS) };
    this.unprinted.writes.push(bytes);
  }

  private print(): void {
    if (!this.unprinted) return;
    const { stream, writes, timer } = this.unprinted;
    this.unprinted = undefined;
    clearTimeout(timer);
    const all = new Uint8Array(writes.reduce((sum, { length }) => sum + length, 0));
    writes.reduce((at, bytes) => (all.set(bytes, at), at + bytes.length), 0);
    void Promise.resolve(this.host.print(stream, all)).finally(() => this.link.printed(writes));
  }

  private async end(reason: Error): Promise<void> {
    this.print();
    this.listener?.onEnd(reason);
    this.listener = undefined;
    this.port.close();
    await this.host.terminate().catch(() => {});
  }
}
