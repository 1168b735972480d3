// How Python's worker and its host talk. The worker never returns to its event loop, so it cannot receive a message:
// it posts its own, and waits in shared memory for the reply to one call at a time.
import type { Stream } from "../python.ts";

/** The host's first and only posted message. */
export interface Start {
  shared: SharedArrayBuffer;
  /** The workspace, as an absolute path. */
  folder: string;
  environment: Record<string, string>;
  hasTerminal: boolean;
}

export type Posted =
  | { message: Uint8Array }
  | { stream: Stream; bytes: Uint8Array }
  | { call: string; args: unknown[] }
  | { wantsMore: true }
  | { ended: string; exitCode?: number };

/** A call that failed. `code` is a POSIX name, such as ENOENT. */
export class HostError extends Error {
  constructor(
    readonly code: string,
    message = "",
  ) {
    super(message);
  }
}

// The cells at the start of the shared memory.
const [READY, KIND, LENGTH, SIGNAL, UNPRINTED] = [0, 1, 2, 3, 4];
const [JSON_REPLY, BYTES_REPLY, ERROR_REPLY] = [0, 1, 2];
const HEAD_BYTES = 64;
const CHUNK_BYTES = 2 ** 20;
const SIGINT = 2;
/** Python waits once its host is this far behind. A write counts for more than its length, as each is a message. */
const MOST_UNPRINTED = 2 ** 18;
const printCost = (bytes: Uint8Array): number => Math.min(bytes.length + 256, MOST_UNPRINTED);

export class HostEnd {
  readonly shared = new SharedArrayBuffer(HEAD_BYTES + CHUNK_BYTES);
  private readonly cells = new Int32Array(this.shared);
  private readonly chunk = new Uint8Array(this.shared, HEAD_BYTES);
  private unsent: Uint8Array = new Uint8Array();

  reply(value: unknown): void {
    const kind =
      value instanceof Uint8Array ? BYTES_REPLY : value instanceof HostError ? ERROR_REPLY : JSON_REPLY;
    const plain = value instanceof HostError ? [value.code, value.message] : (value ?? null);
    this.unsent = value instanceof Uint8Array ? value : new TextEncoder().encode(JSON.stringify(plain));
    this.cells[KIND] = kind;
    this.cells[LENGTH] = this.unsent.length;
    this.sendMore();
  }

  sendMore(): void {
    this.chunk.set(this.unsent.subarray(0, CHUNK_BYTES));
    this.unsent = this.unsent.length > CHUNK_BYTES ? this.unsent.subarray(CHUNK_BYTES) : new Uint8Array();
    this.raise(READY, 1);
  }

  signal(): void {
    this.raise(SIGNAL, SIGINT);
  }

  /** Whether Python has yet to notice a signal. */
  get isSignalled(): boolean {
    return Atomics.load(this.cells, SIGNAL) !== 0;
  }

  printed(writes: Uint8Array[]): void {
    for (const bytes of writes) Atomics.sub(this.cells, UNPRINTED, printCost(bytes));
    Atomics.notify(this.cells, UNPRINTED);
  }

  private raise(cell: number, value: number): void {
    Atomics.store(this.cells, cell, value);
    Atomics.notify(this.cells, cell);
  }
}

export class WorkerEnd {
  private readonly cells: Int32Array;
  private readonly chunk: Uint8Array;

  constructor(
    private readonly port: MessagePort,
    shared: SharedArrayBuffer,
  ) {
    this.cells = new Int32Array(shared);
    this.chunk = new Uint8Array(shared, HEAD_BYTES);
  }

  /** Gives `message` away. */
  send(message: Uint8Array): void {
    this.post({ message }, [message.buffer]);
  }

  print(stream: Stream, bytes: Uint8Array): void {
    for (let behind; (behind = Atomics.load(this.cells, UNPRINTED)) >= MOST_UNPRINTED;)
      Atomics.wait(this.cells, UNPRINTED, behind);
    Atomics.add(this.cells, UNPRINTED, printCost(bytes));
    this.post({ stream, bytes });
  }

  /** Blocks. */
  call(name: string, args: unknown[]): unknown {
    this.exchange({ call: name, args });
    const kind = this.cells[KIND];
    const bytes = new Uint8Array(this.cells[LENGTH] >>> 0);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      if (at > 0) this.exchange({ wantsMore: true });
      bytes.set(this.chunk.subarray(0, bytes.length - at), at);
    }
    if (kind === BYTES_REPLY) return bytes;
    const value = JSON.parse(new TextDecoder().decode(bytes));
    if (kind === ERROR_REPLY) throw new HostError(value[0], value[1]);
    return value;
  }

  /** The number of the signal that has come since the last look, or 0. */
  takeSignal(): number {
    return Atomics.load(this.cells, SIGNAL) && Atomics.exchange(this.cells, SIGNAL, 0);
  }

  /** Ends early at a signal. */
  sleep(milliseconds: number): void {
    Atomics.wait(this.cells, SIGNAL, 0, milliseconds);
  }

  private exchange(posted: Posted): void {
    Atomics.store(this.cells, READY, 0);
    this.post(posted);
    // The last reply's notice can come after this wait has begun.
    while (Atomics.load(this.cells, READY) === 0) Atomics.wait(this.cells, READY, 0);
  }

  private post(posted: Posted, transferred: ArrayBufferLike[] = []): void {
    this.port.postMessage(posted, transferred as ArrayBuffer[]);
  }
}

/** A host's functions, as the worker calls them. */
export type Blocking<Calls> = {
  [Name in keyof Calls]: Calls[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Awaited<Result>
    : never;
};
