import type { FileInfo } from "../workspace/file-store.ts";
import type { Queries } from "./queries.ts";

const MOST_BYTES = 2 ** 30;

export interface CachedTable {
  table: string;
  bytes: number;
  /** What it was read from. */
  files?: readonly FileInfo[];
  /** The only one that knows its key. */
  owner?: WeakRef<object>;
}

/**
 * Decoded columns, kept in DuckDB for the next query. Those that no query can ask for again go, as when a cell
 * that writes and reads a file is run again. Past the budget, the least recently used go too.
 */
export class TableCache {
  private readonly entries = new Map<string, CachedTable>();
  private readonly outdated = new WeakSet<readonly FileInfo[]>();
  private budgetBytes = MOST_BYTES;

  /** What `beneath` holds is found too, and left alone. */
  constructor(private readonly beneath?: TableCache) {}

  /** Leaves most of the engine's memory for queries. */
  fitTo(memoryBytes: number): void {
    this.budgetBytes = Math.min(MOST_BYTES, memoryBytes / 3);
  }

  find(key: string): string | undefined {
    const entry = this.entries.get(key);
    if (!entry) return this.beneath?.find(key);
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.table;
  }

  /** Several keys may lead to one table, such as a key for each of its columns. */
  add(keys: readonly string[], entry: CachedTable): void {
    for (const key of keys) this.entries.set(key, entry);
  }

  async findOrLoad(key: string, load: () => Promise<CachedTable>): Promise<string> {
    if (!this.find(key)) this.add([key], await load());
    return this.find(key)!;
  }

  /** Notes that these are the files' versions now. */
  outdateBy(files: readonly FileInfo[]): void {
    const versions = new Map(files.map(({ path, version }) => [path, version]));
    for (const read of new Set([...this.entries.values()].map((entry) => entry.files)))
      if (read?.some(({ path, version }) => (versions.get(path) ?? version) !== version))
        this.outdated.add(read);
  }

  /** Call it only between actions: a running query may be using any of the tables. */
  evict(queries: Queries): Promise<void> {
    let bytes = 0;
    const newestFirst = [...new Set([...this.entries.values()].toReversed())];
    return this.drop(
      newestFirst.filter((entry) => this.isUseless(entry) || (bytes += entry.bytes) > this.budgetBytes),
      queries,
    );
  }

  /** Drops the tables whose keys start with `prefix`. */
  clear(queries: Queries, prefix = ""): Promise<void> {
    return this.drop(
      [...this.entries].filter(([key]) => key.startsWith(prefix)).map(([, entry]) => entry),
      queries,
    );
  }

  private isUseless({ files, owner }: CachedTable): boolean {
    return (files !== undefined && this.outdated.has(files)) || (owner !== undefined && !owner.deref());
  }

  private async drop(entries: CachedTable[], queries: Queries): Promise<void> {
    const dropped = new Set(entries);
    for (const [key, entry] of this.entries) if (dropped.has(entry)) this.entries.delete(key);
    await Promise.all([...dropped].map(({ table }) => queries.drop(table)));
  }
}
