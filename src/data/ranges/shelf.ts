import type { FileInfo } from "../../workspace/file-store.ts";

/** What all the open tables may keep of their parsed files. Tests lower it. */
export const SHELF_BYTES = { most: 384 * 2 ** 20 };

/** The least recently used first. A table that nothing refers to any more takes its shelf with it. */
const shelves = new Set<WeakRef<Shelf>>();

/** What one table keeps of its files, so that they are parsed once. Older tables make room for it. */
export class Shelf {
  private readonly items = new Map<object, { value: unknown; bytes: number }>();
  private readonly reference = new WeakRef(this);
  private bytes = 0;
  private readonly isUsed: boolean;

  /** Files that could never fit keep nothing, as their queries need the memory more. */
  constructor(files: readonly FileInfo[]) {
    this.isUsed = files.reduce((bytes, { size }) => bytes + size, 0) <= SHELF_BYTES.most;
  }

  get(key: object): unknown {
    this.touch();
    return this.items.get(key)?.value;
  }

  /** Keeps the value if there is room. */
  put(key: object, value: unknown, bytes: number): void {
    this.remove(key);
    if (!this.isUsed || this.bytes + bytes > SHELF_BYTES.most) return;
    this.items.set(key, { value, bytes });
    this.bytes += bytes;
    this.touch();
    let all = 0;
    for (const reference of [...shelves].toReversed()) {
      const shelf = reference.deref();
      if (!shelf) shelves.delete(reference);
      else if ((all += shelf.bytes) > SHELF_BYTES.most) shelf.clear();
    }
  }

  remove(key: object): void {
    this.bytes -= this.items.get(key)?.bytes ?? 0;
    this.items.delete(key);
  }

  clear(): void {
    this.items.clear();
    this.bytes = 0;
    shelves.delete(this.reference);
  }

  private touch(): void {
    shelves.delete(this.reference);
    shelves.add(this.reference);
  }
}
