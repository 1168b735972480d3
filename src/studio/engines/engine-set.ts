import { transfer, type Remote } from "comlink";
import type { EnginePorts } from "../../api/session.ts";
import { defaultPoolSize, PoolHost } from "../../compute/pool/pool-host.ts";
import { KindlingError } from "../../core/errors.ts";
import { whenDead } from "../../core/life.ts";
import { connectTo, exposeCalls, type Thread } from "../../core/threads.ts";
import type { DatabaseHost } from "../../data/database-host.ts";

export interface EngineLease {
  ports: EnginePorts;
  /** Cancels the runtime's work, and frees its tables and matrices. */
  release(): Promise<void>;
}

export interface EngineUse {
  workers: number;
  isolated: boolean;
  memoryBytes: number;
}

/** The tab's DuckDB and compute pool. They outlive any runtime, and are replaced together if one worker dies. */
export class EngineSet {
  readonly ready: Promise<unknown>;
  /** Rejects when a worker cannot load, or dies. */
  readonly failed: Promise<never>;
  private fail!: (error: Error) => void;
  private readonly workers = new Set<Worker>();
  private readonly database: Remote<DatabaseHost>;
  private readonly pool: PoolHost;
  private nextId = 1;

  /** `onLoaded` is told how many bytes of DuckDB have been downloaded. */
  constructor(onLoaded: (bytes: number) => void) {
    this.failed = new Promise((_, reject) => (this.fail = reject));
    const database = new Worker(new URL("../../../workers/database.worker.ts", import.meta.url), {
      type: "module",
    });
    this.database = connectTo<DatabaseHost>(this.threadOf(database).endpoint);
    database.addEventListener("message", ({ data }) => data.bytesLoaded && onLoaded(data.bytesLoaded));
    const spawn = () =>
      this.threadOf(
        new Worker(new URL("../../../workers/compute.worker.ts", import.meta.url), { type: "module" }),
      );
    // Without isolation, memory cannot be shared between workers.
    const size = crossOriginIsolated ? defaultPoolSize(navigator.hardwareConcurrency) : 1;
    this.pool = new PoolHost(spawn, size, this.database.modules());
    this.ready = Promise.race([Promise.all([this.database.ready(), this.pool.ready()]), this.failed]);
  }

  async lease(): Promise<EngineLease> {
    const id = this.nextId++;
    const [database, pool] = [new MessageChannel(), new MessageChannel()];
    const poolAccess = this.pool.access();
    exposeCalls(poolAccess, pool.port1);
    await Promise.race([this.database.admit(id, transfer(database.port1, [database.port1])), this.failed]);
    const release = async (): Promise<void> => {
      pool.port1.close();
      await Promise.all([poolAccess.leave(), this.database.evict(id)]);
    };
    return { ports: { database: database.port2, pool: pool.port2 }, release };
  }

  /** It asks DuckDB a question, so it also rejects when a fatal error has left the engine unusable. */
  async use(): Promise<EngineUse> {
    const [database, pool] = await Promise.all([this.database.memoryBytes(), this.pool.memoryBytes()]);
    return { workers: this.pool.size, isolated: crossOriginIsolated, memoryBytes: database + pool };
  }

  terminate(): void {
    for (const worker of this.workers) worker.terminate();
    this.fail(new KindlingError("The engines were restarted. Try again."));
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
