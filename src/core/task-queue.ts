/** Adds a task to a queue, and gives its result. */
export type Enqueue = <T>(task: () => T | Promise<T>) => Promise<T>;

/** A queue that starts tasks in order, at most `limit` at a time. A task that fails does not hold up the rest. */
export function taskQueue(limit = 1): Enqueue {
  const waiting: (() => void)[] = [];
  let free = limit;
  return async (task) => {
    await new Promise<void>((start) => {
      if (free === 0) return void waiting.push(start);
      free--;
      start();
    });
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}
