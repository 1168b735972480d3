// The engines cannot be interrupted everywhere: DuckDB, for one, hears nothing while it plans a query.
import type { PoolAccess, PoolHost } from "../compute/pool/pool-host.ts";
import { endsWithin } from "../core/line.ts";
import { exposeCalls, inBackground } from "../core/threads.ts";

/** How long cancelled work may take to end, and then how long its engine may take to answer at all. */
export const [STOP_MILLISECONDS, ANSWER_MILLISECONDS] = [2000, 1000];

export type EngineName = "database" | "pool";

/** A runtime's only ways to the engines. */
export interface EnginePorts {
  database: MessagePort;
  /** It serves `EngineAccess`, and brings each `Replacement`. */
  pool: MessagePort;
}

export interface EngineAccess extends PoolAccess {
  /**
   * Replaces an engine that does not answer. What keeps it busy may be another runtime's work, so unless the user
   * `insists` by Stop, it is left alone while one has any.
   */
  free(engine: EngineName, insists: boolean): Promise<void>;
}

export interface Replacement {
  replaced: EngineName;
  /** To the new database. */
  port?: MessagePort;
}

export interface DatabaseThread {
  /** Resolves once the engine has started. */
  started: Promise<unknown>;
  admit(id: number, port: MessagePort): Promise<unknown>;
  evict(id: number): Promise<unknown>;
  ping(): Promise<unknown>;
  terminate(): void;
}

export interface EngineLease {
  ports: EnginePorts;
  /** Cancels the runtime's work, and frees its tables and matrices. */
  release(insists: boolean): Promise<void>;
}

interface Tenant {
  port: MessagePort;
  isBusy(): boolean;
}

/** Hands out ports to DuckDB and the pool, and replaces either under the runtimes, which keep their variables. */
export class EngineHost<Database extends DatabaseThread = DatabaseThread> {
  onReplaced?: (engine: EngineName) => void;
  private readonly tenants = new Map<number, Tenant>();
  /** A new runtime waits for these, so that its first query does not go to an engine that is about to end. */
  private readonly checks = new Set<Promise<unknown>>();
  private readonly freeing: Partial<Record<EngineName, Promise<void>>> = {};
  private nextId = 1;
  private isClosed = false;

  constructor(
    public database: Database,
    private readonly startDatabase: () => Database,
    readonly pool: PoolHost,
  ) {}

  lease(isBusy = () => false): EngineLease {
    const id = this.nextId++;
    const [database, control] = [new MessageChannel(), new MessageChannel()];
    const [tenant, pool] = [{ port: control.port1, isBusy }, this.pool.access()];
    const admitted = Promise.allSettled(this.checks).then(() => {
      this.tenants.set(id, tenant);
      // The engines' failure to start is reported by their owner.
      this.database.admit(id, database.port1).catch(() => undefined);
    });
    const access: EngineAccess = {
      enter: () => admitted.then(pool.enter),
      leave: pool.leave,
      free: (engine, insists) => this.during(this.free(engine, insists, tenant)),
    };
    exposeCalls(access, control.port1);
    inBackground(control.port1);

    const release = async (insists: boolean): Promise<void> => {
      control.port1.close();
      await admitted;
      this.tenants.delete(id);
      const leaving = { database: this.database.evict(id), pool: pool.leave() };
      const check = async (engine: EngineName) =>
        (await endsWithin(leaving[engine], STOP_MILLISECONDS)) || this.free(engine, insists, tenant);
      await Promise.all([check("database"), check("pool")]);
    };
    return {
      ports: { database: database.port2, pool: control.port2 },
      release: (insists) => this.during(release(insists)),
    };
  }

  terminate(): void {
    this.isClosed = true;
    this.database.terminate();
    this.pool.terminate();
  }

  private during(check: Promise<void>): Promise<void> {
    this.checks.add(check);
    return check.finally(() => this.checks.delete(check));
  }

  private async free(engine: EngineName, insists: boolean, asker: Tenant): Promise<void> {
    if (!insists && [...this.tenants.values()].some((tenant) => tenant !== asker && tenant.isBusy())) return;
    await (this.freeing[engine] ??= this.replaceIfStuck(engine).finally(() => delete this.freeing[engine]));
  }

  private async replaceIfStuck(engine: EngineName): Promise<void> {
    await (engine === "pool" ? this.pool.ready() : this.database.started);
    if ((await endsWithin(this[engine].ping(), ANSWER_MILLISECONDS)) || this.isClosed) return;
    if (engine === "pool") this.pool.replace();
    else {
      this.database.terminate();
      this.database = this.startDatabase();
    }
    for (const [id, { port }] of this.tenants) {
      const { port1, port2 } = engine === "database" ? new MessageChannel() : ({} as Partial<MessageChannel>);
      if (port1) this.database.admit(id, port1).catch(() => undefined);
      port.postMessage({ replaced: engine, port: port2 } satisfies Replacement, port2 ? [port2] : []);
    }
    this.onReplaced?.(engine);
  }
}
