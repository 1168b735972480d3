import { taskQueue } from "../../core/task-queue.ts";

let running: ((error: Error) => void) | undefined;
const enqueue = taskQueue();

/**
 * Some damaged files make the decoder panic. Its promise then never settles, and the trap surfaces as the
 * worker's uncaught error. So decodes take turns, and such an error fails the one that is running.
 */
export function catchingPanics<T>(decode: () => Promise<T>): Promise<T> {
  return enqueue(() =>
    new Promise<T>((resolve, reject) => {
      running = reject;
      decode().then(resolve, reject);
    }).finally(() => (running = undefined)),
  );
}

/** For a worker's handler of uncaught errors. True when the error was a panic, and has been passed on. */
export function reportPanic(error: unknown): boolean {
  if (!running || !(error instanceof WebAssembly.RuntimeError)) return false;
  running(new Error("a page is corrupt"));
  return true;
}
