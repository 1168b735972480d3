import { KindlingError } from "./errors.ts";

function missingAwait(what: string): KindlingError {
  return new KindlingError(`${what} is a promise of a result, not the result. Add "await" before it.`);
}

/** Refuses a promise where a value belongs. `what` names the place, such as "The argument of fit". */
export function refusePromise(value: unknown, what: string): void {
  if (value instanceof Action) throw missingAwait(`${value.label}()`);
  if (value instanceof Promise) throw missingAwait(what);
}

/** The promise that the API returns. It knows whether anyone waited for it, and says so when misused. */
export class Action<T> extends Promise<T> {
  label = "";
  observed = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // oxlint-disable-next-line unicorn/no-thenable -- it is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.observed = true;
    return super.then(onValue, onError);
  }

  [Symbol.toPrimitive](): never {
    throw missingAwait(`${this.label}()`);
  }

  [Symbol.iterator](): never {
    throw missingAwait(`${this.label}()`);
  }
}

/** Makes `action.name` say to add `await`, for each name that only an action's result has. */
export function explainMissingAwait(names: Iterable<string>): void {
  for (const name of names) {
    if (name in Action.prototype || name === "label" || name === "observed") continue;
    Object.defineProperty(Action.prototype, name, {
      get(this: Action<unknown>): never {
        throw missingAwait(`${this.label}()`);
      },
    });
  }
}

/** Tasks that run one after another. */
class Lane {
  waiting = 0;
  private tail: Promise<unknown> = Promise.resolve();

  add<T>(task: () => T | Promise<T>): Promise<T> {
    this.waiting++;
    const result = this.tail.then(task).finally(() => this.waiting--);
    this.tail = result.catch(() => undefined);
    return result;
  }

  async drained(): Promise<void> {
    while (this.waiting > 0) await this.tail;
  }
}

/**
 * Runs actions in the order they were called, awaited or not. An action started while another runs
 * counts as part of it, as when a pipeline fits its stages, and so cannot deadlock behind it.
 */
export class ActionQueue {
  /** When set, a failure that nobody awaited waits for `settled` instead of being an unhandled rejection. */
  keepsFailures = false;
  /** How many times it has settled, which it does at the end of each cell. */
  turn = 0;
  private readonly top = new Lane();
  private current = this.top;
  private failed: { action: Action<unknown>; error: unknown }[] = [];

  start<T>(label: string, body: () => Promise<T>): Promise<T> {
    const callSite = new Error().stack ?? "";
    const lane = this.current;
    const action: Action<T> = new Action<T>((resolve, reject) => {
      const run = async (): Promise<void> => {
        const inner = (this.current = new Lane());
        try {
          const value = await body();
          await inner.drained();
          this.current = lane;
          resolve(value);
        } catch (error) {
          await inner.drained();
          this.current = lane;
          if (this.keepsFailures) this.keep(action, error);
          reject(withCallSite(error, callSite));
        }
      };
      void lane.add(run);
    });
    action.label = label;
    return action;
  }

  inOrder(task: () => void): void {
    if (this.current.waiting === 0) task();
    else void this.current.add(task);
  }

  async settled(): Promise<void> {
    await this.top.drained();
    this.turn++;
    const missed = this.failed.find(({ action }) => !action.observed);
    this.failed = [];
    if (missed) throw missed.error;
  }

  private keep(action: Action<unknown>, error: unknown): void {
    void Promise.prototype.then.call(action, undefined, () => undefined);
    this.failed.push({ action, error });
  }
}

/** The failure happens long after the call, so its own stack lacks the user's line. */
function withCallSite(error: unknown, callSite: string): unknown {
  if (error instanceof Error) error.stack = `${error.stack}\n${callSite.replace(/^Error\n/, "")}`;
  return error;
}
