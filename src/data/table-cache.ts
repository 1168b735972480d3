import type { FileInfo } from "../workspace/file-store.ts";
import type { Queries } from "./queries.ts";

const MOST_BYTES = 2 ** 30;

export interface CachedTable {
  /** The name of a table, or of a pack. */
  table: string;
  bytes: number;
  /** For a pack: the type of the column at each place. */
  packed?: ReadonlyMap<number, string>;
  /** What it was read from. */
  files?: readonly FileInfo[];
  /** The only object that can ask for it. */
  owner?: WeakRef<object>;
}

/** The tables themselves, which the caches of all runs share. */
class Store {
  /** The least recently used first. */
  readonly byKey = new Map<string, CachedTable>();
  /** Every table, also one that no key leads to any more, with the caches that have handed it out. */
  readonly users = new Map<CachedTable, Set<TableCache>>();
  readonly outdated = new WeakSet<readonly FileInfo[]>();

  constructor(public budgetBytes: number) {}
}

/**
 * Decoded columns, kept in DuckDB for the next query. A table is dropped once nothing can ask for it again, as when
 * its file is replaced, or when it is the least recently used past the budget. A run that has found or added a table
 * keeps it until `release`, whatever other runs do.
 */
export class TableCache {
  /** Undefined once released: a cancelled run's last loads must not hold their tables for ever. */
  private held? = new Map<string, CachedTable>();

  constructor(
    private readonly store = new Store(MOST_BYTES),
    private readonly parent?: TableCache,
  ) {}

  forRun(): TableCache {
    return new TableCache(this.store);
  }

  /** A cache that finds this one's tables too, and drops all of its own at `release`. */
  temporary(): TableCache {
    return new TableCache(new Store(0), this);
  }

  /** Leaves most of the engine's memory for queries. */
  fitTo(memoryBytes: number): void {
    this.store.budgetBytes = Math.min(MOST_BYTES, memoryBytes / 3);
  }

  /** Packs cannot spill, so a run holds no more of them than the budget. Whoever makes a temporary cache limits it. */
  hasRoomForPacks(bytes: number): boolean {
    const { users, budgetBytes } = this.store;
    for (const [entry, caches] of users) if (entry.packed && caches.has(this)) bytes += entry.bytes;
    return this.parent !== undefined || bytes <= budgetBytes;
  }

  find(key: string): string | undefined {
    return this.entry(key)?.table;
  }

  entry(key: string): CachedTable | undefined {
    const held = this.held?.get(key);
    if (held) return held;
    const entry = this.store.byKey.get(key);
    if (entry) this.add([key], entry);
    return entry ?? this.parent?.entry(key);
  }

  /** Several keys may lead to one table, such as a key for each of its columns. */
  add(keys: readonly string[], entry: CachedTable): void {
    const { byKey, users } = this.store;
    if (!users.has(entry)) users.set(entry, new Set());
    if (this.held) users.get(entry)!.add(this);
    for (const key of keys) {
      byKey.delete(key);
      byKey.set(key, entry);
      this.held?.set(key, entry);
    }
  }

  async findOrLoad(key: string, load: () => Promise<CachedTable>): Promise<string> {
    if (!this.find(key)) this.add([key], await load());
    return this.find(key)!;
  }

  /** Notes that these are the files' versions now. */
  outdateBy(files: readonly FileInfo[]): void {
    const versions = new Map(files.map(({ path, version }) => [path, version]));
    for (const read of new Set(Array.from(this.store.users.keys(), (entry) => entry.files)))
      if (read?.some(({ path, version }) => (versions.get(path) ?? version) !== version))
        this.store.outdated.add(read);
  }

  /** Ends this cache's use of its tables. */
  release(queries: Queries): Promise<void> {
    this.held = undefined;
    for (const users of this.store.users.values()) users.delete(this);
    return this.evict(queries);
  }

  /** Forgets the tables whose keys start with `prefix`. One that is in use is dropped when its run ends. */
  clear(queries: Queries, prefix = ""): Promise<void> {
    for (const key of this.store.byKey.keys()) if (key.startsWith(prefix)) this.store.byKey.delete(key);
    return this.evict(queries);
  }

  private async evict(queries: Queries): Promise<void> {
    const { byKey, users, budgetBytes } = this.store;
    let bytes = 0;
    const newestFirst = [...new Set([...byKey.values()].toReversed())];
    const kept = new Set(
      newestFirst.filter((entry) => !this.isUseless(entry) && (bytes += entry.bytes) < budgetBytes),
    );
    const dropped = [...users].flatMap(([entry, { size }]) => (size > 0 || kept.has(entry) ? [] : entry));
    for (const entry of dropped) users.delete(entry);
    for (const [key, entry] of byKey) if (!users.has(entry)) byKey.delete(key);
    await Promise.all(
      dropped.map(({ table, packed }) => (packed ? queries.detach(table) : queries.drop(table))),
    );
  }

  private isUseless({ files, owner }: CachedTable): boolean {
    return (files !== undefined && this.store.outdated.has(files)) || (owner !== undefined && !owner.deref());
  }
}
