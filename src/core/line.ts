import { StoppedError } from "./errors.ts";
import { inBackground } from "./threads.ts";

/** Whether `work` ends, in any way, within so long. */
export function endsWithin(work: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = inBackground(setTimeout(resolve, milliseconds, false));
    void Promise.allSettled([work]).then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

type Method = (...args: unknown[]) => Promise<unknown>;

/** The calls to some threads that may be replaced. Those would never be answered, so `cut` fails them. */
export class Line {
  private readonly waiting = new Map<Promise<unknown>, (error: Error) => void>();
  private isCut = false;

  /** A remote object whose calls go over this line. */
  carry<Service extends object>(remote: Service): Service {
    const method =
      (name: string | symbol) =>
      (...args: unknown[]) =>
        this.call(() => (Reflect.get(remote, name) as Method)(...args));
    return new Proxy({} as Service, { get: (_, name) => (name === "then" ? undefined : method(name)) });
  }

  /** Whether the calls that are under way now are answered within so long. */
  answersWithin(milliseconds: number): Promise<boolean> {
    return endsWithin(Promise.allSettled(this.waiting.keys()), milliseconds);
  }

  cut(): void {
    this.isCut = true;
    for (const fail of this.waiting.values()) fail(new StoppedError());
  }

  private call(send: () => Promise<unknown>): Promise<unknown> {
    let fail!: (error: Error) => void;
    const answer = new Promise((resolve, reject) => {
      fail = reject;
      if (this.isCut) reject(new StoppedError());
      else send().then(resolve, reject);
    });
    this.waiting.set(answer, fail);
    // This also counts as handling a failure, which a clean-up does not wait for.
    const forget = () => this.waiting.delete(answer);
    answer.then(forget, forget);
    return answer;
  }
}
