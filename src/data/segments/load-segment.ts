import { untilStopped } from "../../core/stop.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { truncatedColumns } from "../arrow/microseconds.ts";
import { indexOfColumn } from "../merge-columns.ts";
import type { DataAccess } from "../source.ts";
import { nullOf } from "../sql-text.ts";
import type { CachedTable } from "../table-cache.ts";
import type { NamedType } from "../types.ts";
import type { Segment } from "./segment.ts";
import { ColumnFailure, UnreadableColumnError } from "./unreadable-column.ts";
import { requireExact, widened } from "./widen.ts";

const DECODES_AHEAD = 8;

const keyOf = (segment: Segment, column: number) => `${segment.key}/${column}`;

export function isLoaded(segment: Segment, wanted: readonly NamedType[], access: DataAccess): boolean {
  return missingColumns(segment, wanted, access).length === 0;
}

function missingColumns(segment: Segment, wanted: readonly NamedType[], { tables }: DataAccess): number[] {
  return wanted
    .map(({ name }) => indexOfColumn(segment.columns, name))
    .filter((column) => column >= 0 && !tables.find(keyOf(segment, column)));
}

/** Decodes the wanted columns that DuckDB lacks. Returns a FROM clause, each column's SQL and the row number's. */
export async function loadSegment(
  segment: Segment,
  wanted: readonly NamedType[],
  files: readonly FileInfo[],
  access: DataAccess,
): Promise<{ from: string; values: string[]; rowId: string }> {
  const missing = missingColumns(segment, wanted, access);
  for (const { name, unreadable } of missing.map((column) => segment.columns[column]))
    if (unreadable) throw new UnreadableColumnError(name, unreadable);
  if (missing.length > 0) {
    const columns = segment.loadsAllColumns ? [...segment.columns.keys()] : missing.toSorted((a, b) => a - b);
    const table = await decode(segment, columns, files, access).catch((error: unknown) => {
      if (!(error instanceof ColumnFailure)) throw error;
      throw new UnreadableColumnError(segment.columns[error.column].name, error.message);
    });
    access.tables.add(
      columns.map((column) => keyOf(segment, column)),
      { ...table, files, owner: segment.owner && new WeakRef(segment.owner) },
    );
  }

  const places = wanted.map(({ name }) => indexOfColumn(segment.columns, name));
  const tableOf = places.map((column) => access.tables.find(keyOf(segment, column)));
  const tables = [...new Set(tableOf)].filter((table) => table !== undefined);
  const values: string[] = [];
  for (const [at, { type }] of wanted.entries()) {
    const [table, place] = [tableOf[at], places[at]];
    if (table) await requireExact(segment, place, table, type, access);
    values.push(table ? widened(`${table}.a${place}`, segment.columns[place].type, type) : nullOf(type));
  }
  return tables.length > 0
    ? { from: tables.join(" POSITIONAL JOIN "), values, rowId: `${tables[0]}.rowid + ${segment.firstRow}` }
    : { from: `range(${segment.rows})`, values, rowId: `range + ${segment.firstRow}` };
}

async function decode(
  segment: Segment,
  columns: number[],
  files: readonly FileInfo[],
  access: DataAccess,
): Promise<CachedTable> {
  const steps = segment.decode(columns, access);
  let bytes = 0;
  const table = await access.queries.createTable(async (name) => {
    for (let first = 0; first < steps.length; first += DECODES_AHEAD) {
      const decodeSome = () => Promise.all(steps.slice(first, first + DECODES_AHEAD).map((step) => step()));
      for (const ipc of await untilStopped(access.signal, decodeSome)) {
        const isFirst = bytes === 0;
        bytes += ipc.length;
        for (const at of truncatedColumns(ipc))
          noticeTruncation(segment.columns[columns[at]].name, files, access);
        await access.queries.insertArrow(name, ipc, isFirst);
      }
    }
  });
  return { table, bytes };
}

const noticed = new WeakMap<readonly FileInfo[], Set<string>>();

function noticeTruncation(name: string, files: readonly FileInfo[], { notice }: DataAccess): void {
  const names = noticed.get(files) ?? new Set();
  if (names.has(name)) return;
  noticed.set(files, names.add(name));
  notice(
    `Column "${name}" has nanoseconds. Spark's times end at the microsecond, so the last three digits were left off.`,
  );
}
