import { transfer, type Remote } from "comlink";
import { untilStopped } from "../../core/stop.ts";
import { connectTo, inBackground } from "../../core/threads.ts";
import type { ParquetCodec } from "../../data/parquet/codec-port.ts";
import { handOver } from "../../data/queries.ts";
import type { PoolDoor } from "./pool-host.ts";
import type { Tenant } from "./tenant.ts";

/** A runtime that needs nothing of the pool for this long leaves it, so that the host may replace it. */
const LINGER_MILLISECONDS = 2000;

interface Line {
  tenant: Remote<Tenant>;
  port: MessagePort;
  calls: number;
}

/** A call that starts a job passes `ticket` on, so that the job ends when the call's signal is raised. */
type Call<T> = (tenant: Remote<Tenant>, ticket: number) => Promise<T>;

/** A runtime's side of the pool. The runtime never touches the shared memory, so it can be killed at any moment. */
export class PoolClient {
  private lines?: Promise<Line[]>;
  private left: Promise<unknown> = Promise.resolve();
  private holds = 0;
  private tickets = 0;
  private lingering?: ReturnType<typeof setTimeout>;

  constructor(private readonly door: PoolDoor) {}

  /** Keeps the runtime's place, and so its matrices, until the returned function is called. */
  hold(): () => void {
    this.holds++;
    clearTimeout(this.lingering);
    return () => {
      if (--this.holds === 0)
        this.lingering = inBackground(setTimeout(() => this.leave(), LINGER_MILLISECONDS));
    };
  }

  /** Runs on the lead, which holds the matrices. With no signal, Stop does not end the wait. */
  onLead<T>(signal: AbortSignal | undefined, call: Call<T>): Promise<T> {
    return this.call(signal, (lines) => lines[0], call);
  }

  /** Runs on the worker that has least to do. */
  onAny<T>(signal: AbortSignal, call: Call<T>): Promise<T> {
    return this.call(
      signal,
      (lines) => lines.reduce((idlest, line) => (line.calls <= idlest.calls ? line : idlest)),
      call,
    );
  }

  async size(signal: AbortSignal): Promise<number> {
    return this.onLead(signal, async () => (await this.enter()).length);
  }

  codec(signal: AbortSignal): ParquetCodec {
    return {
      decode: (request) => {
        const buffers = request.slices.map(({ bytes }) => bytes.buffer as ArrayBuffer);
        return this.onAny(signal, (tenant) => tenant.decode(transfer(request, buffers)));
      },
      encode: (ipc, metadata) => this.onAny(signal, (tenant) => tenant.encode(handOver(ipc), metadata)),
    };
  }

  private call<T>(
    signal: AbortSignal | undefined,
    choose: (lines: Line[]) => Line,
    call: Call<T>,
  ): Promise<T> {
    const ticket = ++this.tickets;
    let line: Line | undefined;
    const work = async (): Promise<T> => {
      const release = this.hold();
      try {
        const chosen = (line = choose(await this.enter()));
        signal?.throwIfAborted();
        chosen.calls++;
        return await call(chosen.tenant, ticket).finally(() => chosen.calls--);
      } finally {
        release();
      }
    };
    const cancel = () => void line?.tenant.cancel(ticket).catch(() => undefined);
    return signal ? untilStopped(signal, work, cancel) : work();
  }

  private enter(): Promise<Line[]> {
    this.lines ??= this.left
      .then(() => this.door.enter())
      .then((ports) => ports.map((port) => ({ tenant: connectTo<Tenant>(port), port, calls: 0 })));
    return this.lines;
  }

  private leave(): void {
    const lines = this.lines;
    this.lines = undefined;
    if (!lines) return;
    const closeAll = (open: Line[]) => open.forEach(({ port }) => port.close());
    this.left = Promise.allSettled([lines.then(closeAll), this.door.leave()]);
  }
}
