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
  resultMembers: ReadonlySet<PropertyKey> = new Set();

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

/** Stands behind each action, so that reading a member of its result, such as `action.show`, says where `await` goes. */
const UNAWAITED = new Proxy(Object.create(Action.prototype), {
  get(inherited, name, action: Action<unknown>) {
    if (name in inherited || !action.resultMembers.has(name)) return Reflect.get(inherited, name, action);
    const call = `${action.label.startsWith("spark.") ? "" : "x."}${action.label}(…)`;
    // The code may well have an `await`, at the start of the chain, where it waits only for the chain's end.
    throw new KindlingError(
      `${action.label}() is a promise of a result, so it has no "${String(name)}". ` +
        `It needs an "await" of its own, in parentheses: (await ${call}).${String(name)}`,
    );
  },
});

/**
 * Orders actions. Those that are called together, with no `await` between them, take turns in that order. One that is
 * called later starts at once, beside whatever is running, so no action can wait for one that waits for it.
 */
export class ActionQueue {
  /** When set, a failure that nobody awaited waits for `settled` instead of being an unhandled rejection. */
  keepsFailures = false;
  /** The names that only the result of an action has. */
  resultMembers: ReadonlySet<PropertyKey> = new Set();
  /** How many times `settled` has ended, which is once for each cell. */
  turn = 0;
  private readonly pending = new Set<Promise<unknown>>();
  /** The end of the last of the actions that are being called together. */
  private last?: Promise<unknown>;
  private failed: { action: Action<unknown>; error: unknown }[] = [];

  start<T>(label: string, body: () => Promise<T>): Promise<T> {
    const callSite = new Error().stack ?? "";
    const action: Action<T> = new Action<T>((resolve, reject) =>
      this.add(async () => {
        try {
          resolve(await body());
        } catch (error) {
          if (this.keepsFailures) this.keep(action, error);
          reject(withCallSite(error, callSite));
        }
      }),
    );
    return Object.setPrototypeOf(
      Object.assign(action, { label, resultMembers: this.resultMembers }),
      UNAWAITED,
    );
  }

  /** Runs `task` now, or after the actions that were called just before it. */
  inOrder(task: () => void): void {
    if (this.last) this.add(task);
    else task();
  }

  /** Waits for every action, and rejects with the first failure that nobody awaited. */
  async settled(): Promise<void> {
    while (this.pending.size > 0) await Promise.all(this.pending);
    this.turn++;
    const missed = this.failed.find(({ action }) => !action.observed);
    this.failed = [];
    if (missed) throw missed.error;
  }

  private add(task: () => unknown): void {
    const before = this.last ?? Promise.resolve().then(() => (this.last = undefined));
    const ended: Promise<unknown> = Promise.allSettled([before.then(task)]).then(() =>
      this.pending.delete(ended),
    );
    this.pending.add((this.last = ended));
  }

  private keep(action: Action<unknown>, error: unknown): void {
    void Promise.prototype.then.call(action, undefined, () => undefined);
    this.failed.push({ action, error });
  }
}

/** Adds the caller's frames to the stack, since the failure comes long after the call. They only serve to show its line. */
function withCallSite(error: unknown, callSite: string): unknown {
  if (error instanceof Error) error.stack = `${error.stack}\n${callSite.replace(/^Error\n/, "")}`;
  return error;
}
