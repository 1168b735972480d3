import type { TableSource } from "../../core/output.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { ROW_ID, type Source } from "../../data/source.ts";
import { isNumeric, STRING, typeName } from "../../data/types.ts";
import { scan, sourceOf, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { sqlState, type SqlState } from "../sql-state.ts";
import { firstRows, readShownText } from "./collect.ts";
import { sparingUnreadable } from "./spare-unreadable.ts";

/** A grid reads from windows of this many rows, each computed when it is first scrolled to. */
const WINDOW_ROWS = 50_000;
/** A file's first rows come in a smaller window, so that they show at once. */
const HEAD_ROWS = 1000;
const BYTES_PER_VALUE = 16;

let nextId = 1;
const origins = new WeakMap<TableSource, { plan: Plan; settings: SqlState }>();

/** The frame behind a grid, for charts and downloads of it. */
export function planOfSource(source: TableSource): Plan {
  return origins.get(source)!.plan;
}

/** The session's settings when the grid was made. */
export function settingsOfSource(source: TableSource): SqlState {
  return origins.get(source)!.settings;
}

/** Some rows of a file, for which the rows before them are not read. */
function fileRows(file: Source, first: number, end: number): Plan {
  return scan({
    columns: file.columns,
    async scan(request, access) {
      const within = file.stretches!(request).filter((stretch) => stretch.first < end && first < stretch.end);
      const query = await file.scan({ ...request, firstRows: end, within }, access);
      return `FROM (${query}) WHERE ${ROW_ID} >= ${first} AND ${ROW_ID} < ${end}`;
    },
  });
}

/** A frame's rows for a grid. They stay in the engine, among the tables that it may evict and make again. */
export async function openTableSource(plan: Plan, first: Run): Promise<TableSource> {
  const { session } = first;
  const { fields } = await first.analyze(plan);
  const prefix = `grid/${nextId++}/`;
  const file = plan.kind === "scan" && sourceOf(plan).stretches ? sourceOf(plan) : undefined;
  /** For each window's table, the columns that could not be read. */
  const sparedIn = new Map<string, ReadonlySet<number>>();
  const windowTable = (start: number, size: number, run: Run) =>
    run.tables.findOrLoad(`${prefix}${start}+${size}`, async () => {
      const rows = file ? fileRows(file, start, start + size) : firstRows(plan, size, start);
      const table = await sparingUnreadable(rows, run, async (readable, spared) => {
        const made = await run.queries.createTable((await run.select(readable)).sql);
        sparedIn.set(made, spared);
        return made;
      });
      const count = await run.queries.rowCount(`FROM ${table}`);
      return { table, bytes: count * fields.length * BYTES_PER_VALUE };
    });

  const page = async (offset: number, limit: number, run: Run): Promise<(string | null)[][]> => {
    const rows: (string | null)[][] = [];
    const end = Math.min(offset + limit, rowCount);
    const size = file && end <= HEAD_ROWS ? HEAD_ROWS : WINDOW_ROWS;
    for (let start = offset - (offset % size); start < end; start += size) {
      const range = `rowid >= ${offset - start} AND rowid < ${end - start}`;
      const table = await windowTable(start, size, run);
      const shown = fields.map((field, at) =>
        sparedIn.get(table)?.has(at) ? { ...field, type: STRING } : field,
      );
      for (const row of await readShownText(`FROM ${table} WHERE ${range}`, shown, limit, run))
        rows.push(row);
    }
    return rows;
  };

  const firstSize = file ? HEAD_ROWS : WINDOW_ROWS;
  const firstCount = await first.queries.rowCount(`FROM ${await windowTable(0, firstSize, first)}`);
  const rowCount = firstCount < firstSize ? firstCount : await first.count(plan);
  // One page at a time, so that two requests do not both compute a window.
  const enqueue = taskQueue();
  const inTurn = <T>(body: (run: Run) => Promise<T>) => enqueue(() => session.aside(body));
  const source: TableSource = {
    columns: fields.map(({ name, type }) => ({ name, type: typeName(type), numeric: isNumeric(type) })),
    rowCount,
    page: (offset, limit) => inTurn((run) => page(offset, limit, run)),
    release: () => inTurn((run) => run.tables.clear(run.queries, prefix)),
  };
  const state = sqlState(session);
  origins.set(source, { plan, settings: { ...state, settings: new Map(state.settings) } });
  return source;
}
