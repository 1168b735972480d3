import { expose, wrap } from "comlink";
import { exposeCalls } from "../../core/threads.ts";
import { Engine, type EngineModules } from "../../data/engine/engine.ts";
import { WasmParquetCodec } from "../../data/parquet/codec.ts";
import { RangeParser } from "../../data/ranges/parser.ts";
import { Heap, reserveMemory } from "../heap.ts";
import type { Kernels } from "../kernels.ts";
import { CONTROL_BYTES, SCRATCH_BYTES, type WorkerContext } from "../thread-team.ts";
import { TaskRunner } from "./task-runner.ts";
import { Scheduler } from "./scheduler.ts";
import { PoolDatabase } from "./pool-database.ts";
import { PoolSession } from "./pool-session.ts";

/** For the work on one part of a scan. A query that needs more goes to the main engine, which can spill. */
const ENGINE_CAPACITY = { memory: 2 ** 29, scratch: 0 };

export interface WorkerModules {
  kernels(): Promise<WebAssembly.Module>;
  csv(): Promise<WebAssembly.Module>;
  parquet(): Promise<WebAssembly.Module>;
}

export type WorkerSetup = Omit<WorkerContext, "kernels"> & { memoryLimit?: number };

interface Tenant {
  session: PoolSession;
  database?: PoolDatabase;
  ports: MessagePort[];
}

/** One worker of the pool, as its host sees it. */
export class PoolWorker {
  private readonly codec: WasmParquetCodec;
  private readonly ranges: RangeParser;
  private readonly sessions = new Map<number, Tenant>();
  private scheduler?: Scheduler;
  private heap?: Heap;
  private engine?: Engine;
  /** What the engine started with, most of which it never touches. */
  private engineBytes = 0;
  private onEngine!: (engine: Promise<Engine>) => void;
  private readonly started = new Promise<Engine>((resolve) => (this.onEngine = resolve));

  constructor(private readonly modules: WorkerModules) {
    this.codec = new WasmParquetCodec(modules.parquet);
    this.ranges = new RangeParser(modules.csv);
  }

  /** Creates the shared memory, and returns what each helper needs to join it. */
  async becomeLead(helpers: MessagePort[], mostBytes?: number): Promise<WorkerSetup[]> {
    const { memory, limitBytes: memoryLimit } = reserveMemory(mostBytes);
    const heap = new Heap(memory, memoryLimit);
    const control = heap.allocate(CONTROL_BYTES);
    const setupFor = (index: number): WorkerSetup => ({
      index,
      memory,
      memoryLimit,
      control,
      scratch: heap.allocate(SCRATCH_BYTES),
    });
    this.scheduler = new Scheduler(
      await this.instantiate(setupFor(0)),
      helpers.map((port) => wrap<TaskRunner>(port)),
    );
    return helpers.map((_, at) => setupFor(at + 1));
  }

  async becomeHelper(setup: WorkerSetup, lead: MessagePort): Promise<void> {
    expose(await this.instantiate(setup), lead);
  }

  async startEngine(modules: EngineModules): Promise<void> {
    this.onEngine(Engine.start(modules, ENGINE_CAPACITY));
    [this.engine] = await Promise.all([this.started, this.ranges.ready()]);
    this.engineBytes = this.engine.bytes.length;
  }

  openSession(id: number, port: MessagePort): void {
    const openDatabase = async (own: MessagePort): Promise<void> => {
      const engine = await this.started;
      if (this.sessions.get(id) !== tenant) return;
      tenant.ports.push(own);
      exposeCalls((tenant.database ??= new PoolDatabase(engine, `runtime_${id}`, this.heap!)), own);
    };
    const tenant: Tenant = {
      session: new PoolSession(this.codec, this.ranges, openDatabase, this.scheduler),
      ports: [port],
    };
    this.sessions.set(id, tenant);
    exposeCalls(tenant.session, port);
  }

  async closeSession(id: number): Promise<void> {
    const entry = this.sessions.get(id);
    this.sessions.delete(id);
    for (const port of entry?.ports ?? []) port.close();
    await Promise.all([entry?.session.close(), entry?.database?.clear()]);
  }

  ping(): void {}

  async memoryBytes(): Promise<number> {
    const grown = (this.engine?.bytes.length ?? 0) - this.engineBytes;
    return (await this.codec.memoryBytes()) + grown + (this.scheduler?.heap.memory.buffer.byteLength ?? 0);
  }

  private async instantiate(setup: WorkerSetup): Promise<TaskRunner> {
    const { exports } = await WebAssembly.instantiate(await this.modules.kernels(), {
      env: { memory: setup.memory },
    });
    (exports.initWorker as (index: number) => void)(setup.index);
    const context = { ...setup, kernels: exports as Kernels };
    return new TaskRunner(context, (this.heap = new Heap(setup.memory, setup.memoryLimit)));
  }
}
