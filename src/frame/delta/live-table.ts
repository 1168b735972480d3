// As in Spark, a frame over a Delta table follows the table: each action reads its latest version.
import { analysis, isStopped, KindlingError } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { commitName, type TableFolder } from "../../data/delta/log.ts";
import { SnapshotSource } from "../../data/delta/snapshot-source.ts";
import { loadSnapshot, type Snapshot } from "../../data/delta/snapshot.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import type { RowRange, ScanRequest, Source } from "../../data/source.ts";
import { sameType, type NamedType } from "../../data/types.ts";
import { NeedsEngine } from "../needs-engine.ts";
import { analyze } from "../plan/analyze.ts";
import { MOST_SMALL_ROWS } from "../plan/fragment.ts";
import { inputsOf, sourceOf, type Plan } from "../plan/plan.ts";
import type { Run, Session } from "../run.ts";
import { beforeEachAction } from "../session-state.ts";

const followed = new WeakMap<Session, Map<string, WeakRef<LiveTable>>>();
const tablesOf = new WeakMap<Source, LiveTable>();

function tablesIn(session: Session): Map<string, WeakRef<LiveTable>> {
  if (followed.has(session)) return followed.get(session)!;
  const tables = new Map<string, WeakRef<LiveTable>>();
  followed.set(session, tables);
  beforeEachAction(session, refreshTables);
  return tables;
}

/** Brings every table that a frame still reads up to date. One folder may be known by several paths. */
async function refreshTables(run: Run): Promise<void> {
  const tables = tablesIn(run.session);
  for (const [name, table] of tables) if (!table.deref()) tables.delete(name);
  await Promise.all(Array.from(tables.values(), (table) => table.deref()?.refresh(run)));
}

export class LiveTable {
  /** For SQL, whose caches go by the plan. */
  shared?: { schema: string; plan: Plan };
  private failure?: Error;
  private readonly enqueue = taskQueue();

  private constructor(private current: SnapshotSource) {}

  static async open(folder: TableFolder, run: Run): Promise<LiveTable> {
    const tables = tablesIn(run.session);
    const known = tables.get(folder.name)?.deref();
    await known?.refresh(run);
    if (known?.failure) throw known.failure;
    const table = known ?? new LiveTable(await SnapshotSource.open(await loadSnapshot(folder, run), run));
    tables.set(folder.name, new WeakRef(table));
    return table;
  }

  /** The tables that a plan reads. It must have been analysed. */
  static readBy(plan: Plan): Set<LiveTable> {
    const [plans, tables] = [new Set([plan]), new Set<LiveTable>()];
    for (const own of plans) {
      const { standsFor } = analyze(own);
      for (const input of standsFor ? [standsFor.plan] : inputsOf(own)) plans.add(input);
      const table = own.kind === "scan" && tablesOf.get(sourceOf(own));
      if (table) tables.add(table);
    }
    return tables;
  }

  get snapshot(): Snapshot {
    return this.current.snapshot;
  }

  /** The table's rows under the columns that it has now. */
  source(): Source {
    const { columns, rows } = this.current;
    const source: Source = {
      columns,
      scan: async (request, access) => {
        if (this.failure) throw this.failure;
        return this.current.scan(this.translated(request, columns), access);
      },
    };
    // A plan takes the size of a small source for granted, and this one may grow.
    if (rows > MOST_SMALL_ROWS)
      source.stretches = (request) =>
        this.current
          .stretches(this.translated(request, columns))
          .map((own) => ({ ...own, of: this.current }));
    tablesOf.set(source, this);
    return source;
  }

  /** A failure is kept for the actions that read this table. */
  refresh(run: Run): Promise<void> {
    return this.enqueue(async () => {
      const { folder, version, commit } = this.snapshot;
      const hadFailed = this.failure !== undefined;
      try {
        const look = (own: number) => folder.files.stat(folder.pathOf(commitName(own)));
        const [last, next] = await Promise.all([look(version), look(version + 1)]);
        if (!hadFailed && !next && last?.version === commit?.version) return;
        this.current = await SnapshotSource.open(await loadSnapshot(folder, run), run);
        this.failure = undefined;
      } catch (error) {
        if (isStopped(error)) throw error;
        this.failure = error as Error;
        if (hadFailed) return;
      }
      await Promise.all([
        run.session.tables.clear(run.queries),
        ...run.session.caches.where((plan) => this.isReadBy(plan)).map((cache) => cache.empty(run.queries)),
      ]);
    });
  }

  private isReadBy(plan: Plan): boolean {
    try {
      return LiveTable.readBy(plan).has(this);
    } catch (error) {
      // A plan that has never been resolved has filled no cache.
      if (error instanceof NeedsEngine || error instanceof KindlingError) return false;
      throw error;
    }
  }

  private translated(request: ScanRequest, columns: readonly NamedType[]): ScanRequest {
    const { current } = this;
    const changed = (what: string) =>
      new KindlingError(
        `The Delta table "${current.snapshot.folder.name}" has changed ${what}. Run the line that reads it again.`,
        analysis("DELTA_SCHEMA_CHANGE_SINCE_ANALYSIS"),
      );
    if (request.within?.some((range: RowRange & { of?: Source }) => (range.of ?? current) !== current))
      throw changed("while it was being read");
    const places = columns.map(({ name, type }) => {
      const at = indexOfColumn(current.columns, name);
      if (at >= 0 && sameType(current.columns[at].type, type)) return at;
      throw changed(`its column "${name}" since this DataFrame read it`);
    });
    return {
      ...request,
      columns: request.columns.map((column) => ({ ...column, index: places[column.index] })),
      limits: request.limits.map((limits) => ({ ...limits, column: places[limits.column] })),
    };
  }
}
