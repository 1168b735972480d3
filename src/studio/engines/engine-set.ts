import { transfer } from "comlink";
// oxlint-disable-next-line import/default -- Vite makes the export
import computeUrl from "../../../workers/compute.worker.ts?worker&url";
import { EngineHost, type EngineLease, type EngineName } from "../../api/engine-host.ts";
import { defaultPoolSize, PoolHost } from "../../compute/pool/pool-host.ts";
import { KindlingError } from "../../core/errors.ts";
import { whenDead } from "../../core/life.ts";
import { Line } from "../../core/line.ts";
import { canShareMemory } from "../../core/shared-memory.ts";
import { connectTo, type Thread } from "../../core/threads.ts";
import type { DatabaseHost } from "../../data/database-host.ts";

export interface EngineUse {
  workers: number;
  isolated: boolean;
  memoryBytes: number;
}

let workersStarted = 0;

/** Of the workers that start together from one address, WebKit lets only the first use the service worker. */
function startComputeWorker(): Worker {
  const url = new URL(computeUrl, location.href);
  if (navigator.serviceWorker?.controller) url.searchParams.set("worker", String(++workersStarted));
  return new Worker(url, { type: "module" });
}

/** The tab's DuckDB and compute pool. They outlive any runtime, and are replaced together if one worker dies. */
export class EngineSet {
  readonly ready: Promise<unknown>;
  /** Rejects when a worker cannot load, or dies. */
  readonly failed: Promise<never>;
  private fail!: (error: Error) => void;
  private readonly workers = new Set<Worker>();
  private readonly host;

  /** `onLoaded` is told how many bytes of DuckDB have been downloaded, and `onReplaced` of an engine that did not stop. */
  constructor(onLoaded: (bytes: number) => void, onReplaced: (engine: EngineName) => void) {
    this.failed = new Promise((_, reject) => (this.fail = reject));
    const first = this.startDatabase(onLoaded);
    const spawn = () => this.threadOf(startComputeWorker());
    const size = canShareMemory() ? defaultPoolSize(navigator.hardwareConcurrency) : 1;
    const pool = new PoolHost(spawn, size, first.remote.modules());
    this.host = new EngineHost(first, () => this.startDatabase(onLoaded), pool);
    this.host.onReplaced = onReplaced;
    this.ready = Promise.race([Promise.all([first.started, pool.ready()]), this.failed]);
  }

  /** `isBusy` tells whether the runtime has work under way. */
  lease(isBusy: () => boolean): EngineLease {
    return this.host.lease(isBusy);
  }

  /** It asks DuckDB a question, so it also rejects when a fatal error has left the engine unusable. */
  async use(): Promise<EngineUse> {
    const { database, pool } = this.host;
    const [tables, matrices] = await Promise.all([database.remote.memoryBytes(), pool.memoryBytes()]);
    return { workers: pool.size, isolated: canShareMemory(), memoryBytes: tables + matrices };
  }

  terminate(): void {
    this.host.terminate();
    this.fail(new KindlingError("The engines were restarted. Try again."));
  }

  private startDatabase(onLoaded: (bytes: number) => void) {
    const worker = new Worker(new URL("../../../workers/database.worker.ts", import.meta.url), {
      type: "module",
    });
    const [thread, line] = [this.threadOf(worker), new Line()];
    const remote = line.carry(connectTo<DatabaseHost>(thread.endpoint));
    worker.addEventListener("message", ({ data }) => data.bytesLoaded && onLoaded(data.bytesLoaded));
    const started = remote.ready();
    started.catch((error: Error) => this.fail(error));
    return {
      remote,
      started,
      admit: (id: number, port: MessagePort) => remote.admit(id, transfer(port, [port])),
      evict: (id: number) => remote.evict(id),
      ping: () => remote.ready(),
      terminate() {
        thread.terminate();
        line.cut();
      },
    };
  }

  private threadOf(worker: Worker): Thread {
    this.workers.add(worker);
    void whenDead(worker).then(() => {
      if (this.workers.has(worker))
        this.fail(new KindlingError("An engine did not start. Check your connection, and reload the page."));
    });
    const terminate = () => {
      this.workers.delete(worker);
      worker.terminate();
    };
    return { endpoint: worker, failed: this.failed, terminate };
  }
}
