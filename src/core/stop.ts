import { StoppedError } from "./errors.ts";

const waiting = new WeakMap<AbortSignal, Set<() => void>>();

/** One listener for each signal, since Node warns of more than ten. */
function waitersOf(signal: AbortSignal): Set<() => void> {
  if (!waiting.has(signal)) {
    waiting.set(signal, new Set());
    signal.addEventListener("abort", () => waiting.get(signal)!.forEach((stop) => stop()), { once: true });
  }
  return waiting.get(signal)!;
}

/** Starts `work`. If `signal` is raised before it ends, calls `cancel` and rejects without waiting for the work to notice. */
export function untilStopped<T>(
  signal: AbortSignal,
  work: () => Promise<T>,
  cancel?: () => void,
): Promise<T> {
  if (signal.aborted) return Promise.reject(new StoppedError());
  return new Promise<T>((resolve, reject) => {
    const stop = (): void => {
      cancel?.();
      reject(new StoppedError());
    };
    waitersOf(signal).add(stop);
    work()
      .then(resolve, reject)
      .finally(() => waitersOf(signal).delete(stop));
  });
}

/** Yields to the event loop, so that a request to stop can arrive. A timer would cost 4 ms a time. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(null);
  });
}
