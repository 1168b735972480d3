import { transfer, type Remote } from "comlink";
import { connectTo, type Thread } from "../../core/threads.ts";
import type { EngineModules } from "../../data/engine/engine.ts";
import { MAX_WORKERS } from "../thread-team.ts";
import type { PoolWorker } from "./pool-worker.ts";

/** WebAssembly memory never shrinks, so an idle pool that has grown past this is replaced. */
const REPLACE_ABOVE_BYTES = 256 * 2 ** 20;

/** Each takes some tens of MB, and more would wait for the file. */
export const MOST_ENGINES = 8;

/** A worker for each core, up to 16. More would be limited by memory bandwidth. */
export function defaultPoolSize(cores: number): number {
  return Math.min(cores, 16);
}

/** How one runtime connects to the pool and disconnects from it. */
export interface PoolAccess {
  /** A port to each worker, the lead's first. */
  enter(): Promise<MessagePort[]>;
  /** Stops the runtime's jobs and frees its matrices. */
  leave(): Promise<void>;
}

interface WorkerGroup {
  workers: Remote<PoolWorker>[];
  /** Resolves once the workers that have a DuckDB have started it. */
  engines: Promise<unknown>;
}

/** Starts the pool's workers and hands out ports to them. It computes nothing, so a page can hold it. */
export class PoolHost {
  readonly size: number;
  private group: Promise<WorkerGroup>;
  private threads: Thread[] = [];
  private readonly onTerminate = new Set<() => void>();
  private readonly clients = new Set<number>();
  private nextId = 1;

  constructor(
    private readonly spawn: () => Thread,
    size: number,
    private readonly modules: Promise<EngineModules>,
    private readonly memoryLimit?: number,
  ) {
    this.size = Math.min(size, MAX_WORKERS);
    this.group = this.start();
  }

  async ready(): Promise<void> {
    await (
      await this.group
    ).engines;
  }

  access(): PoolAccess {
    const id = this.nextId++;
    return { enter: () => this.enter(id), leave: () => this.leave(id) };
  }

  async memoryBytes(): Promise<number> {
    return (await this.askAll((worker) => worker.memoryBytes())).reduce((sum, bytes) => sum + bytes, 0);
  }

  /** Resolves once every worker has answered. */
  ping(): Promise<unknown> {
    return this.askAll((worker) => worker.ping());
  }

  /** Starts new workers in place of all, since they share their memory and its locks. */
  replace(): void {
    this.terminate();
    this.clients.clear();
    this.group = this.start();
  }

  terminate(): void {
    for (const thread of this.threads) thread.terminate();
    for (const listener of this.onTerminate) listener();
  }

  /** Workers that are replaced meanwhile never answer. */
  private async askAll<T>(ask: (worker: Remote<PoolWorker>) => Promise<T>): Promise<T[]> {
    const { workers } = await this.group;
    return new Promise((resolve, reject) => {
      const giveUp = () => resolve([]);
      this.onTerminate.add(giveUp);
      Promise.all(workers.map(ask))
        .then(resolve, reject)
        .finally(() => this.onTerminate.delete(giveUp));
    });
  }

  private async enter(id: number): Promise<MessagePort[]> {
    this.clients.add(id);
    const ports = await Promise.all(
      (await this.group).workers.map(async (worker) => {
        const { port1, port2 } = new MessageChannel();
        await worker.openSession(id, transfer(port1, [port1]));
        return port2;
      }),
    );
    return transfer(ports, ports);
  }

  private async leave(id: number): Promise<void> {
    if (!this.clients.has(id)) return;
    const group = this.group;
    const current = await group;
    await Promise.all(current.workers.map((worker) => worker.closeSession(id)));
    const bytes = await this.memoryBytes();
    this.clients.delete(id);
    if (bytes <= REPLACE_ABOVE_BYTES || this.clients.size > 0 || this.group !== group) return;
    this.replace();
  }

  private start(): Promise<WorkerGroup> {
    const threads = (this.threads = Array.from({ length: this.size }, this.spawn));
    const workers = threads.map(({ endpoint }) => connectTo<PoolWorker>(endpoint));
    const connect = async (): Promise<WorkerGroup> => {
      const [lead, ...helpers] = workers;
      const channels = helpers.map(() => new MessageChannel());
      const toHelpers = channels.map((channel) => channel.port1);
      const setups = await lead.becomeLead(transfer(toHelpers, toHelpers), this.memoryLimit);
      await Promise.all(
        helpers.map((helper, at) =>
          helper.becomeHelper(setups[at], transfer(channels[at].port2, [channels[at].port2])),
        ),
      );
      const engines = Promise.all(
        workers.slice(0, MOST_ENGINES).map(async (worker) => worker.startEngine(await this.modules)),
      );
      engines.catch(() => undefined);
      return { workers, engines };
    };
    const group = Promise.race([connect(), ...threads.map((thread) => thread.failed)]);
    group.catch(() => undefined);
    return group;
  }
}
