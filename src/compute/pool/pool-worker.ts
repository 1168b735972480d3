import { expose, wrap } from "comlink";
import { exposeCalls } from "../../core/threads.ts";
import { Engine, type EngineModules } from "../../data/engine/engine.ts";
import { WasmParquetCodec } from "../../data/parquet/codec.ts";
import { Heap, MAX_PAGES } from "../heap.ts";
import type { Kernels } from "../kernels.ts";
import { CONTROL_BYTES, SCRATCH_BYTES, type WorkerContext } from "../thread-team.ts";
import { TaskRunner } from "./task-runner.ts";
import { Scheduler } from "./scheduler.ts";
import { PoolSession } from "./pool-session.ts";

/** For the work on one part of a scan. A query that needs more goes to the main engine, which can spill. */
const ENGINE_CAPACITY = { memory: 2 ** 29, scratch: 0 };

export interface WorkerModules {
  kernels(): Promise<WebAssembly.Module>;
  parquet(): Promise<WebAssembly.Module>;
}

export type WorkerSetup = Omit<WorkerContext, "kernels"> & { memoryLimit?: number };

/** One worker of the pool, as its host sees it. */
export class PoolWorker {
  private readonly codec: WasmParquetCodec;
  private readonly sessions = new Map<number, { session: PoolSession; port: MessagePort }>();
  private scheduler?: Scheduler;
  private engine?: Engine;

  constructor(private readonly modules: WorkerModules) {
    this.codec = new WasmParquetCodec(modules.parquet);
  }

  /** Creates the shared memory, and returns what each helper needs to join it. */
  async becomeLead(helpers: MessagePort[], memoryLimit?: number): Promise<WorkerSetup[]> {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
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
    this.engine = await Engine.start(modules, ENGINE_CAPACITY);
  }

  openSession(id: number, port: MessagePort): void {
    const session = new PoolSession(this.codec, this.scheduler);
    this.sessions.set(id, { session, port });
    exposeCalls(session, port);
  }

  async closeSession(id: number): Promise<void> {
    const entry = this.sessions.get(id);
    this.sessions.delete(id);
    entry?.port.close();
    await entry?.session.close();
  }

  async memoryBytes(): Promise<number> {
    return (await this.codec.memoryBytes()) + (this.scheduler?.heap.memory.buffer.byteLength ?? 0);
  }

  private async instantiate(setup: WorkerSetup): Promise<TaskRunner> {
    const { exports } = await WebAssembly.instantiate(await this.modules.kernels(), {
      env: { memory: setup.memory },
    });
    (exports.initWorker as (index: number) => void)(setup.index);
    const context = { ...setup, kernels: exports as Kernels };
    return new TaskRunner(context, new Heap(setup.memory, setup.memoryLimit));
  }
}
