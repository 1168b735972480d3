import { untilStopped } from "../../core/stop.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { packOfArrow } from "../arrow/arrow-pack.ts";
import { truncatedColumns } from "../arrow/microseconds.ts";
import { bytesOfPack, scanOfPacks, type Pack, type PackedRows } from "../engine/pack.ts";
import { indexOfColumn } from "../merge-columns.ts";
import type { DataAccess } from "../source.ts";
import { nullOf } from "../sql-text.ts";
import type { CachedTable } from "../table-cache.ts";
import type { NamedType } from "../types.ts";
import type { Segment } from "./segment.ts";
import { ColumnFailure, UnreadableColumnError } from "./unreadable-column.ts";
import { requireExact, widened } from "./widen.ts";

const STEPS_AT_ONCE = 8;

/** What the segments of one scan are loaded with. */
export interface Loading {
  wanted: readonly NamedType[];
  files: readonly FileInfo[];
  /** Copies the columns into tables, which are slower to make than packs, but can spill. */
  isCopied: boolean;
  access: DataAccess;
}

/** Where the engine has a segment's columns. */
export interface LoadedSegment extends PackedRows {
  /** The columns that are in its packs, and their types there. */
  places: number[];
  types: string[];
  /** These hold the others. */
  tables: string[];
  /** SQL for each wanted column, over `fromOf`. */
  values: string[];
}

/** A FROM clause for segments whose columns lie alike, and SQL for their row number. One with tables must be alone. */
export function fromOf(segments: readonly LoadedSegment[]): { from: string; rowId: string } {
  const [{ places, tables, firstRow }] = segments;
  if (places.length === 0 && tables.length > 0)
    return { from: tables.join(" POSITIONAL JOIN "), rowId: `${tables[0]}.rowid + ${firstRow}` };
  const parts = segments.map((own) => ({ firstRow: own.firstRow, rows: own.rows, packs: own.packs }));
  const from = [`${scanOfPacks({ places, parts })} packed`, ...tables].join(" POSITIONAL JOIN ");
  return { from, rowId: "packed.rowid" };
}

/** The segment's wanted columns that the engine lacks. */
export function missingColumns(
  segment: Segment,
  wanted: readonly NamedType[],
  { tables }: DataAccess,
): number[] {
  const prefix = `${segment.key}/`;
  return [...new Set(placesOf(segment, wanted))].filter(
    (place) => place >= 0 && !tables.find(prefix + place),
  );
}

/** -1 for a column that has only nulls here. */
export function placesOf({ columns }: Segment, wanted: readonly NamedType[]): number[] {
  return wanted
    .map(({ name }) => indexOfColumn(columns, name))
    .map((place) => (columns[place]?.type.kind === "void" ? -1 : place));
}

/** Gives the engine the wanted columns that it lacks. */
export async function loadSegment(segment: Segment, loading: Loading): Promise<LoadedSegment> {
  const { wanted, access } = loading;
  const { firstRow, rows, key } = segment;
  const missing = missingColumns(segment, wanted, access);
  for (const { name, unreadable } of missing.map((column) => segment.columns[column]))
    if (unreadable) throw new UnreadableColumnError(name, unreadable);
  if (missing.length > 0) {
    const columns = segment.loadsAllColumns ? [...segment.columns.keys()] : missing.toSorted((a, b) => a - b);
    await load(segment, columns, loading).catch((error: unknown) => {
      if (!(error instanceof ColumnFailure)) throw error;
      throw new UnreadableColumnError(segment.columns[error.column].name, error.message);
    });
  }

  const [packs, tables] = [new Set<string>(), new Set<string>()];
  const types = new Map<number, string>();
  const values: string[] = [];
  for (const [at, place] of placesOf(segment, wanted).entries()) {
    const entry = access.tables.entry(`${key}/${place}`);
    if (!entry) {
      values.push(nullOf(wanted[at].type));
      continue;
    }
    const { table, packed } = entry;
    if (packed) types.set(place, packed.get(place)!);
    (packed ? packs : tables).add(table);
    const from = () =>
      packed ? scanOfPacks({ places: [place], parts: [{ firstRow, rows, packs: [table] }] }) : table;
    await requireExact(segment, place, from, wanted[at].type, access);
    values.push(
      widened(`${packed ? "packed" : table}.a${place}`, segment.columns[place].type, wanted[at].type),
    );
  }
  return {
    firstRow,
    rows,
    packs: [...packs],
    places: [...types.keys()],
    types: [...types.values()],
    tables: [...tables],
    values,
  };
}

async function load(segment: Segment, columns: readonly number[], loading: Loading): Promise<void> {
  const { files, isCopied, access } = loading;
  const keep = (places: readonly number[], entry: CachedTable) => {
    const { key, owner } = segment;
    const keys = places.map((place) => `${key}/${place}`);
    access.tables.add(keys, { ...entry, files, owner: owner && new WeakRef(owner) });
  };

  const pack = await untilStopped(access.signal, async () => (await segment.pack?.(columns, access)) ?? []);
  const packed = new Set(pack.map(({ place }) => place));
  if (packed.size > 0) keep([...packed], await (isCopied ? copy : attach)(segment, pack, loading));

  const others = columns.filter((column) => !packed.has(column));
  if (others.length === 0) return;
  const streams = await inSteps(segment.decode(others, access), access);
  for (const at of streams.flatMap(truncatedColumns))
    noticeTruncation(segment.columns[others[at]].name, loading);
  const decoded = isCopied ? undefined : packOfArrow(streams, (place) => segment.columns[place].name);
  keep(others, await (decoded ? attach(segment, decoded, loading) : insert(streams, access)));
}

/** Takes a few of the steps at a time. */
export async function inSteps<T>(steps: readonly (() => Promise<T>)[], { signal }: DataAccess): Promise<T[]> {
  const results: T[] = [];
  for (let first = 0; first < steps.length; first += STEPS_AT_ONCE) {
    const takeSome = () => Promise.all(steps.slice(first, first + STEPS_AT_ONCE).map((step) => step()));
    results.push(...(await untilStopped(signal, takeSome)));
  }
  return results;
}

async function attach(segment: Segment, pack: Pack, loading: Loading): Promise<CachedTable> {
  const bytes = bytesOfPack(pack);
  const { name, truncated } = await loading.access.queries.attach(pack);
  for (const place of truncated) noticeTruncation(segment.columns[place].name, loading);
  return { table: name, bytes, packed: new Map(pack.map(({ place, type }) => [place, type])) };
}

async function copy(segment: Segment, pack: Pack, loading: Loading): Promise<CachedTable> {
  const { queries } = loading.access;
  const places = pack.map(({ place }) => place);
  const { table: name } = await attach(segment, pack, loading);
  try {
    const from = scanOfPacks({ places, parts: [{ firstRow: 0, rows: segment.rows, packs: [name] }] });
    const table = await queries.createTable(`SELECT * EXCLUDE (rowid) FROM ${from}`);
    return { table, bytes: places.reduce((bytes, place) => bytes + segment.bytesOf(place), 0) };
  } finally {
    void queries.detach(name);
  }
}

async function insert(streams: readonly Uint8Array[], { queries }: DataAccess): Promise<CachedTable> {
  const bytes = streams.reduce((sum, { length }) => sum + length, 0);
  const table = await queries.createTable(async (name) => {
    for (const [at, ipc] of streams.entries()) await queries.insertArrow(name, ipc, at === 0);
  });
  return { table, bytes };
}

const noticed = new WeakMap<readonly FileInfo[], Set<string>>();

function noticeTruncation(name: string, { files, access }: Loading): void {
  const names = noticed.get(files) ?? new Set();
  if (names.has(name)) return;
  noticed.set(files, names.add(name));
  access.notice(
    `Column "${name}" has nanoseconds. Spark's times end at the microsecond, so the last three digits were left off.`,
  );
}
