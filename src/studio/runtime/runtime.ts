import { type Remote, proxy, transfer, wrap } from "comlink";
import type { EngineLease } from "../../api/engine-host.ts";
import { KindlingError, StoppedError, isStopped } from "../../core/errors.ts";
import { whenDead } from "../../core/life.ts";
import type { ProgressChange } from "../../core/progress.ts";
import { exposeCalls } from "../../core/threads.ts";
import type { CellOutput } from "../../notebook/outputs.ts";
import type { FileStore } from "../../workspace/file-store.ts";
import { lastCrash } from "../engines/crashes.ts";
import type { EngineSet } from "../engines/engine-set.ts";
import { engines } from "../engines/engines.ts";
import { PythonWorkers } from "../python/python-workers.ts";
import { workspace } from "../workspace/workspace.ts";
import { readDataset } from "./datasets.ts";
import type { OutputMessage, RuntimePorts, RuntimeService } from "./service.ts";
import { startRuntimeWorker } from "./start-worker.ts";
import { mayRead } from "./url-consent.tsx";

/** The page's handle on one runtime worker. Ending it frees whatever it held in the engines. */
export class Runtime {
  /** The progress callback of each job. */
  readonly jobListeners = new Map<number, (change: ProgressChange) => void>();
  /** The sites that the user said no to. They are not asked about again until this is cleared. */
  readonly refusedOrigins = new Set<string>();
  private readonly worker = startRuntimeWorker();
  private readonly page = new MessageChannel();
  private readonly datasets = new MessageChannel();
  private readonly files = new MessageChannel();
  private readonly python: PythonWorkers;
  private readonly lease: EngineLease;
  private readonly service: Promise<{ remote: Remote<RuntimeService> }>;
  private readonly waiting = new Set<(reason: Error) => void>();
  private readonly stopWatching: (() => void) | undefined;
  private ending: Error | undefined;

  /**
   * `onLost` is called if it ends unexpectedly. `files` replaces the workspace. With `ownEngines` it shares nothing with the tab's
   * other runtimes, and may download no package.
   */
  constructor(
    onOutput: (output: CellOutput) => void = () => {},
    private readonly onLost?: (reason: Error) => void,
    files?: FileStore,
    ownEngines?: EngineSet,
  ) {
    this.python = new PythonWorkers(!ownEngines);
    this.lease = (ownEngines ?? engines()).lease(() => this.waiting.size > 0);
    this.stopWatching = ownEngines ? undefined : lastCrash.subscribe(() => this.end(lastCrash.get()));
    this.service = this.connect(files);
    this.page.port1.addEventListener("message", ({ data }: MessageEvent<OutputMessage>) => {
      if (data.output && !this.ending) onOutput(data.output);
      if (data.progress) this.jobListeners.get(data.progress.job)?.(data.progress.change);
    });
    this.worker.then(whenDead).then(
      () => this.end(new KindlingError("The runtime stopped unexpectedly, and was restarted.")),
      (error: Error) => this.end(error),
    );
    this.service.catch((error: Error) => this.end(error));
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  /** Rejects as soon as the runtime is ended, since its answer will never come. */
  call<T>(task: (service: Remote<RuntimeService>) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.ending) return reject(this.ending);
      this.waiting.add(reject);
      this.service
        .then(({ remote }) => task(remote))
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  end(reason: Error = new StoppedError()): void {
    if (this.ending) return;
    this.ending = reason;
    this.stopWatching?.();
    this.worker.then((worker) => worker.terminate()).catch(() => {});
    this.page.port1.close();
    this.datasets.port1.close();
    this.files.port1.close();
    this.python.end();
    this.lease.release(this.waiting.size > 0).catch(() => {});
    for (const reject of this.waiting) reject(reason);
    if (!isStopped(reason)) this.onLost?.(reason);
  }

  private async mayRead(origin: string): Promise<boolean> {
    const isAllowed = !this.ending && !this.refusedOrigins.has(origin) && (await mayRead(origin));
    if (!isAllowed) this.refusedOrigins.add(origin);
    return isAllowed && !this.ending;
  }

  private async connect(files: FileStore | undefined): Promise<{ remote: Remote<RuntimeService> }> {
    if (files) exposeCalls(files, this.files.port1);
    else
      await workspace.connect(
        transfer(this.files.port1, [this.files.port1]),
        proxy((origin: string) => this.mayRead(origin)),
      );
    exposeCalls({ read: readDataset }, this.datasets.port1);
    const ports: RuntimePorts = {
      ...this.lease.ports,
      page: this.page.port2,
      files: this.files.port2,
      datasets: this.datasets.port2,
      python: this.python.port,
    };
    (await this.worker).postMessage(ports, Object.values(ports));
    return { remote: wrap<RuntimeService>(this.page.port1) };
  }
}
