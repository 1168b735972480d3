import { transfer, type Remote } from "comlink";
import { Line } from "../../core/line.ts";
import { untilStopped } from "../../core/stop.ts";
import { connectTo, inBackground } from "../../core/threads.ts";
import type { Database } from "../../data/database.ts";
import type { ParquetCodec } from "../../data/parquet/codec-port.ts";
import { handOver } from "../../data/queries.ts";
import { buffersOf, type ParseRange } from "../../data/ranges/parser-port.ts";
import { MOST_ENGINES, type PoolAccess } from "./pool-host.ts";
import type { PoolSession } from "./pool-session.ts";

/** A runtime that is idle for this long disconnects, so that the host may replace a pool that has grown. */
const IDLE_TIMEOUT_MS = 2000;

interface Connection {
  session: Remote<PoolSession>;
  port: MessagePort;
  calls: number;
  database?: Promise<{ remote: Database }>;
}

/** A call that starts a job must pass `jobId` on, so that the call's signal can cancel the job. */
type Call<T> = (session: Remote<PoolSession>, jobId: number) => Promise<T>;

function databaseOf(connection: Connection, line: Line): Promise<{ remote: Database }> {
  const open = async () => {
    const { port1, port2 } = new MessageChannel();
    await connection.session.openDatabase(transfer(port1, [port1]));
    return { remote: line.carry(connectTo<Database>(port2)) };
  };
  return (connection.database ??= open());
}

/** A runtime's side of the pool. The runtime never touches the shared memory, so it can be killed at any moment. */
export class PoolClient {
  /** Carries every call to the present workers. */
  line = new Line();
  private connections?: Promise<Connection[]>;
  private disconnected: Promise<unknown> = Promise.resolve();
  private holds = 0;
  private lastJobId = 0;
  private idleTimer?: ReturnType<typeof setTimeout>;

  constructor(private readonly access: PoolAccess) {}

  /** Keeps the connection, and so the runtime's matrices, until the returned function is called. */
  hold(): () => void {
    this.holds++;
    clearTimeout(this.idleTimer);
    return () => {
      if (--this.holds === 0) this.idleTimer = inBackground(setTimeout(() => this.leave(), IDLE_TIMEOUT_MS));
    };
  }

  /** Runs on the lead worker, which holds the matrices. Without a signal, the call cannot be cancelled. */
  onLead<T>(signal: AbortSignal | undefined, call: Call<T>): Promise<T> {
    return this.call(signal, (connections) => connections[0], call);
  }

  /** Runs on the worker with the fewest calls in progress. */
  onAny<T>(signal: AbortSignal, call: Call<T>): Promise<T> {
    return this.call(
      signal,
      (connections) =>
        connections.reduce((idlest, connection) => (connection.calls <= idlest.calls ? connection : idlest)),
      call,
    );
  }

  async size(signal: AbortSignal): Promise<number> {
    return this.onLead(signal, async () => (await this.enter()).length);
  }

  /** Lends the workers' engines. */
  async withEngines<T>(signal: AbortSignal, use: (databases: Database[]) => Promise<T>): Promise<T> {
    const release = this.hold();
    try {
      const open = async () =>
        Promise.all((await this.enter()).slice(0, MOST_ENGINES).map((own) => databaseOf(own, this.line)));
      return await use((await untilStopped(signal, open)).map(({ remote }) => remote));
    } finally {
      release();
    }
  }

  codec(signal: AbortSignal): ParquetCodec {
    return {
      decode: (request) => {
        const buffers = request.slices.map(({ bytes }) => bytes.buffer as ArrayBuffer);
        return this.onAny(signal, (session) => session.decode(transfer(request, buffers)));
      },
      encode: (ipc, metadata) => this.onAny(signal, (session) => session.encode(handOver(ipc), metadata)),
    };
  }

  rangeParser(signal: AbortSignal): ParseRange {
    return (request) =>
      this.onAny(signal, (session) => session.parseRange(transfer(request, buffersOf(request))));
  }

  /** The host has replaced them. The calls under way fail, and the next one connects again. */
  forgetWorkers(): void {
    this.line.cut();
    this.line = new Line();
    this.connections = undefined;
  }

  private call<T>(
    signal: AbortSignal | undefined,
    choose: (connections: Connection[]) => Connection,
    call: Call<T>,
  ): Promise<T> {
    const jobId = ++this.lastJobId;
    let connection: Connection | undefined;
    const work = async (): Promise<T> => {
      const release = this.hold();
      try {
        const chosen = (connection = choose(await this.enter()));
        signal?.throwIfAborted();
        chosen.calls++;
        return await call(chosen.session, jobId).finally(() => chosen.calls--);
      } finally {
        release();
      }
    };
    const cancel = () => void connection?.session.cancel(jobId).catch(() => undefined);
    return signal ? untilStopped(signal, work, cancel) : work();
  }

  private enter(): Promise<Connection[]> {
    const { line } = this;
    const connect = (port: MessagePort) => ({
      session: line.carry(connectTo<PoolSession>(port)),
      port,
      calls: 0,
    });
    this.connections ??= this.disconnected
      .then(() => line.carry(this.access).enter())
      .then((ports) => ports.map(connect));
    return this.connections;
  }

  private leave(): void {
    const connections = this.connections;
    this.connections = undefined;
    if (!connections) return;
    const closeAll = (open: Connection[]) => open.forEach(({ port }) => port.close());
    this.disconnected = Promise.allSettled([
      connections.then(closeAll),
      this.line.carry(this.access).leave(),
    ]);
  }
}
