import { type Enqueue, taskQueue } from "./task-queue.ts";

/**
 * Values that concurrent runs need, each loaded once. Runs that want the same key take turns, so if the first one is
 * stopped, the next loads it itself.
 */
export class SharedLoads<T> {
  private readonly entries = new Map<string, { enqueue: Enqueue; loaded?: { version: string; value: T } }>();

  /** A value that was loaded at another `version` is loaded again. */
  get(key: string, load: () => Promise<T>, version = ""): Promise<T> {
    const entry = this.entries.get(key) ?? { enqueue: taskQueue() };
    this.entries.set(key, entry);
    return entry.enqueue(async () => {
      if (entry.loaded?.version !== version) entry.loaded = { version, value: await load() };
      return entry.loaded.value;
    });
  }

  clear(): void {
    this.entries.clear();
  }
}
