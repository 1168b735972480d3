// The engine's end of the conversation with Python. Each side calls the other, and `python/_kindling/engine.py` blocks until it has its answer.
import * as api from "../api/index.ts";
import { KindlingError, StoppedError } from "../core/errors.ts";
import { describeFailure } from "./failures.ts";
import { SERVICES } from "./services/index.ts";
import { decode, encode, type References } from "./wire.ts";

/** Carries whole messages, in order. */
export interface Channel {
  send(message: Uint8Array): void;
  /** `onEnd` hears that Python is gone. */
  listen(onMessage: (message: Uint8Array) => void, onEnd: (reason: Error) => void): void;
}

/** An exception that was raised in Python. */
export interface RaisedInPython {
  name: string;
  message: string;
  traceback: string;
  /** Lets Python find the exception again, if this error travels back to it. */
  serial: number;
}

export class PythonError extends KindlingError {
  constructor(readonly raised: RaisedInPython) {
    super(`${raised.name}: ${raised.message}`);
  }
}

interface Request {
  /** Absent when no answer is wanted. */
  id?: number;
  action: "call" | "get" | "new";
  /** An object that Python holds, or one of the two tables of names. */
  target: object | "api" | "services";
  path: string[];
  args: unknown[];
}

interface Answer {
  answers: number;
  value?: unknown;
  error?: RaisedInPython;
}

type Members = Record<string, unknown>;

/** An object that Python holds may have `onReleased`, to hear that Python has let go of it. */
const release = (target?: object) => (target as { onReleased?(): void } | undefined)?.onReleased?.();

export class PythonConnection {
  private nextId = 1;
  private readonly held = new Map<number, object>();
  private readonly waiting = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  private readonly released: number[] = [];
  private readonly collected = new FinalizationRegistry<number>((id) => this.released.push(id));
  private readonly services: object;
  private ended?: Error;
  readonly whenEnded: Promise<Error>;

  private readonly references: References = {
    numberOf: (target) => (this.held.set(this.nextId, target), this.nextId++),
    targetOf: (id) => this.held.get(id)!,
    callbackOf: (id) => {
      const callback = (...args: unknown[]) => this.request(id, args);
      this.collected.register(callback, id);
      return callback;
    },
  };

  /** `ownServices` are those that only this host has, such as a notebook's outputs. */
  constructor(
    private readonly channel: Channel,
    ownServices: object = {},
  ) {
    this.services = { ...SERVICES, ...ownServices };
    this.whenEnded = new Promise((resolve) =>
      channel.listen(
        (message) => this.receive(message),
        (reason) => resolve(this.end(reason)),
      ),
    );
  }

  /** Whether a call to Python has no answer yet. */
  get isWaiting(): boolean {
    return this.waiting.size > 0;
  }

  /** Calls a Python function by its module and name, such as `_kindling.scripts.run_script`. */
  call<T = unknown>(name: string, ...args: unknown[]): Promise<T> {
    return this.request(name, args);
  }

  private request<T>(callee: string | number, args: unknown[]): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      const id = this.nextId++;
      this.send({ id, callee, args });
      this.waiting.set(id, { resolve, reject });
    });
  }

  private send(message: object): void {
    this.channel.send(encode({ ...message, released: this.released.splice(0) }, this.references));
  }

  private receive(bytes: Uint8Array): void {
    if (this.ended) return;
    const message = decode(bytes, this.references) as (Request | Answer) & { released: number[] };
    for (const id of message.released) {
      release(this.held.get(id));
      this.held.delete(id);
    }
    if ("answers" in message) this.settle(message);
    else void this.answer(message);
  }

  private settle({ answers, value, error }: Answer): void {
    const caller = this.waiting.get(answers);
    this.waiting.delete(answers);
    if (!error) caller?.resolve(value as never);
    else caller?.reject(error.name === "KeyboardInterrupt" ? new StoppedError() : new PythonError(error));
  }

  private async answer(request: Request): Promise<void> {
    const { id } = request;
    try {
      const value = await this.perform(request);
      if (id !== undefined && !this.ended) this.send({ answers: id, value });
    } catch (error) {
      if (id === undefined) throw error;
      const serial = error instanceof PythonError ? error.raised.serial : undefined;
      if (!this.ended) this.send({ answers: id, error: { ...describeFailure(error), serial } });
    }
  }

  private perform({ action, target, path, args }: Request): unknown {
    let receiver: unknown;
    let member: unknown = target === "api" ? api : target === "services" ? this.services : target;
    for (const name of path) [receiver, member] = [member, (member as Members | undefined)?.[name]];
    if (action === "get") return member;
    if (typeof member !== "function") throw new Error(`The engine has no function "${path.join(".")}".`);
    return action === "new" ? Reflect.construct(member, args) : Reflect.apply(member, receiver, args);
  }

  private end(reason: Error): Error {
    this.ended ??= reason;
    for (const { reject } of this.waiting.values()) reject(reason);
    this.waiting.clear();
    this.held.forEach(release);
    this.held.clear();
    return this.ended;
  }
}
