/** The name of a lock that a worker holds. Browsers do not report that a worker has died, but they release its locks. */
interface LifeSign {
  lifeLock: string;
}

/** Call it in a worker whose parent uses `whenDead`. */
export function signalLife(): void {
  const lifeLock = `kindling-life-${Math.random()}`;
  const send = postMessage.bind(globalThis) as (sign: LifeSign) => void;
  navigator.locks?.request(lifeLock, () => new Promise(() => send({ lifeLock }))).catch(() => {});
}

/** Resolves when the worker ends, for any reason, or throws. Call it before anything else listens to the worker. */
export function whenDead(worker: Worker): Promise<void> {
  return new Promise((resolve) => {
    worker.addEventListener("error", () => resolve());
    worker.addEventListener("message", (event: MessageEvent<Partial<LifeSign> | null>) => {
      if (!event.data?.lifeLock) return;
      event.stopImmediatePropagation();
      void navigator.locks.request(event.data.lifeLock, () => resolve());
    });
  });
}
