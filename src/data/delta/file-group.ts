// Some data files of a Delta table, which are opened together when a query first needs one of them.
import { makeVector } from "apache-arrow";
import { storedInput, type Input } from "../input.ts";
import { MemorySource } from "../memory-source.ts";
import { indexOfColumn } from "../merge-columns.ts";
import { ParquetFile } from "../parquet/parquet-file.ts";
import { openParquet } from "../parquet/parquet-source.ts";
import { concat } from "../row-lists.ts";
import {
  ROW_ID,
  selectRequested,
  type DataAccess,
  type FileSource,
  type RowRange,
  type ScanRequest,
  type Stretch,
} from "../source.ts";
import { engineType, quoteText } from "../sql-text.ts";
import {
  INT,
  isFloating,
  isInteger,
  isNested,
  sameType,
  typeName,
  VOID,
  widerType,
  type SqlType,
} from "../types.ts";
import { damagedTable, type Add } from "./actions.ts";
import { mayHold, partitionValue, storedRows } from "./data-file.ts";
import { deletedRows } from "./deletion-vectors.ts";
import { mapSome, type TableFolder } from "./log.ts";
import { converted, type DeltaField } from "./schema.ts";

/** Guesses of the memory that a value takes, for files that are not open. */
const [FIXED_BYTES, OTHER_BYTES] = [8, 48];
const PLACE = "place";

/** What the groups of one snapshot share. */
export interface Layout {
  folder: TableFolder;
  /** `name` is the one in the log's statistics and partition values. */
  columns: { field: DeltaField; name: string; type: SqlType; isPartition: boolean }[];
  /** A field's name in the files, unless they are matched by id. */
  physicalName(field: DeltaField): string;
  mapping?: "name" | "id";
}

interface Opened {
  source: FileSource;
  nameOf(field: DeltaField): string | undefined;
  /** Among the stored rows of all the files, rising. */
  deleted: Float64Array;
}

/** Its rows are numbered without the deleted ones, from `firstRow`. */
export class FileGroup {
  firstRow = 0;
  /** Whether it was opened with the table. Its stretches must not change later, or sums would be added in another order. */
  isReadInParts = false;
  private opened?: Opened;
  /** By a stretch's stored rows: the place of each in the stretch, or -1 for a deleted one. */
  private readonly places = new Map<string, MemorySource>();

  constructor(
    private readonly files: readonly Add[],
    private readonly layout: Layout,
  ) {}

  /** NaN until it is open, if the log has no statistics. */
  get rows(): number {
    return this.files.reduce(
      (rows, add, at) => rows + this.rowsOf(at) - (add.deletionVector?.cardinality ?? 0),
      0,
    );
  }

  stretches(request: ScanRequest): Stretch[] {
    if (!this.isNeeded(request)) return [];
    if (this.isReadInParts) return this.storedStretches(request).map((stretch) => this.inTable(stretch));
    const bytesOf = ({ type }: Layout["columns"][number]) =>
      isNested(type) || type.kind === "string" || type.kind === "binary" ? OTHER_BYTES : FIXED_BYTES;
    const bytes = request.columns.reduce((sum, { index }) => sum + bytesOf(this.layout.columns[index]), 0);
    return [{ first: this.firstRow, end: this.firstRow + this.rows, bytes: bytes * this.rows }];
  }

  /** Queries whose rows follow one another. */
  async scan(request: ScanRequest, access: DataAccess): Promise<string[]> {
    if (!this.isNeeded(request)) return [];
    const { source, deleted } = await this.open(access);
    const [stored, within] = [this.ofFiles(request), this.storedStretches(request)];
    const list = (rowId: string) => selectRequested(request, (index) => this.valueOf(index), rowId);
    if (within.length === 0) return [];
    if (deleted.length === 0) {
      const firstRows = request.firstRows === undefined ? undefined : request.firstRows - this.firstRow;
      const rows = await source.scan({ ...stored, within, firstRows }, access);
      return [`SELECT ${list(`stored.${ROW_ID} + ${this.firstRow}`)} FROM (${rows}) stored`];
    }
    // A join by position keeps the rows' order.
    const queries: string[] = [];
    for (const stretch of within) {
      const rows = await source.scan({ ...stored, limits: [], within: [stretch] }, access);
      const places = await this.placesIn(stretch).scan(
        { columns: [{ index: 0, as: PLACE }], limits: [] },
        access,
      );
      queries.push(
        `SELECT ${list(`${PLACE}::BIGINT + ${this.inTable(stretch).first}`)} FROM (${rows}) stored ` +
          `POSITIONAL JOIN (SELECT ${PLACE} FROM (${places})) WHERE ${PLACE} >= 0`,
      );
    }
    return queries;
  }

  async open(access: DataAccess): Promise<Opened> {
    if (this.opened) return this.opened;
    const { folder, mapping, physicalName } = this.layout;
    const infos = await mapSome(this.files, ({ path }) => folder.stat(folder.inside(path)));
    const inputs = infos.map((info) => storedInput(info, folder.files));
    const { source } = await openParquet(inputs, { ...access, report() {}, notice() {} });
    const deleted: Float64Array[] = [];
    let first = 0;
    for (const [at, add] of this.files.entries()) {
      const rows = source.rowsPerFile[at];
      if (rows !== (storedRows(add) ?? rows))
        throw damagedTable(infos[at].path, `it has ${rows} rows, where the log says ${storedRows(add)}`);
      if (add.deletionVector)
        deleted.push((await deletedRows(add.deletionVector, rows, folder)).map((place) => place + first));
      first += rows;
    }
    const nameOf = mapping === "id" ? await namesById(inputs[0]) : physicalName;
    return (this.opened = { source, nameOf, deleted: concat(Float64Array, deleted) });
  }

  private rowsOf(file: number): number {
    return this.opened?.source.rowsPerFile[file] ?? storedRows(this.files[file]) ?? NaN;
  }

  private isNeeded(request: ScanRequest): boolean {
    const { columns } = this.layout;
    return (
      isWanted({ first: this.firstRow, end: this.firstRow + this.rows }, request) &&
      this.files.some((add) => request.limits.every((limits) => mayHold(add, columns[limits.column], limits)))
    );
  }

  /** The column's place among those of the files, or -1. */
  private storedColumn(index: number): number {
    const [{ source, nameOf }, { field, isPartition }] = [this.opened!, this.layout.columns[index]];
    return isPartition ? -1 : indexOfColumn(source.columns, nameOf(field) ?? "\0");
  }

  private ofFiles({ columns, limits }: ScanRequest): ScanRequest {
    const stored = new Set(
      columns.map(({ index }) => this.storedColumn(index)).filter((index) => index >= 0),
    );
    return {
      columns: Array.from(stored, (index) => ({ index, as: `stored${index}` })),
      limits: limits
        .map((own) => ({ ...own, column: this.storedColumn(own.column) }))
        .filter(({ column }) => column >= 0),
    };
  }

  private storedStretches(request: ScanRequest): Stretch[] {
    return this.opened!.source.stretches(this.ofFiles(request)).filter((own) =>
      isWanted(this.inTable(own), request),
    );
  }

  private inTable(stretch: Stretch): Stretch {
    const shifted = (row: number) => this.firstRow + row - countBelow(this.opened!.deleted, row);
    return { ...stretch, first: shifted(stretch.first), end: shifted(stretch.end) };
  }

  private placesIn({ first, end }: RowRange): MemorySource {
    const [key, { deleted }] = [`${first}-${end}`, this.opened!];
    const make = () => {
      let [next, place] = [countBelow(deleted, first), 0];
      const placeOf = (_: number, row: number) => (deleted[next] === first + row ? (next++, -1) : place++);
      return [makeVector(new Int32Array(end - first).map(placeOf))];
    };
    if (!this.places.has(key)) this.places.set(key, new MemorySource([{ name: PLACE, type: INT }], make));
    return this.places.get(key)!;
  }

  private valueOf(index: number): string {
    const [{ source, nameOf }, { field, name, type, isPartition }] = [
      this.opened!,
      this.layout.columns[index],
    ];
    if (isPartition) {
      const text = this.byFile(this.files.map((add) => partitionValue(add, name, type)));
      return `CAST(${text} AS ${engineType(type)})`;
    }
    const stored = this.storedColumn(index);
    const check = (from: SqlType, to: SqlType): void => {
      if (standsFor(from, to)) return;
      const cause = `a file has ${typeName(from)} in "${field.name}", where the schema says ${typeName(to)}`;
      throw damagedTable(this.layout.folder.name, cause);
    };
    const from = source.columns[stored]?.type ?? VOID;
    const isSame = sameType(from, type) && (!isNested(type) || !this.layout.mapping);
    return isSame ? `stored${stored}` : converted(`stored${stored}`, from, field.type, { nameOf, check });
  }

  /** A binary search, in SQL, for the value of the file that a stored row lies in. */
  private byFile(values: readonly (string | null)[]): string {
    const firsts = [0];
    for (const at of values.keys()) firsts.push(firsts[at] + this.rowsOf(at));
    const search = (from: number, to: number): string => {
      if (values.slice(from, to).every((value) => value === values[from]))
        return values[from] === null ? "NULL::VARCHAR" : quoteText(values[from]);
      const middle = (from + to) >> 1;
      return `CASE WHEN stored.${ROW_ID} < ${firsts[middle]} THEN ${search(from, middle)} ELSE ${search(middle, to)} END`;
    };
    return search(0, values.length);
  }
}

function isWanted({ first, end }: RowRange, { within, firstRows = Infinity }: ScanRequest): boolean {
  const overlaps = (range: RowRange) => range.first < end && first < range.end;
  return first < end && first < firstRows && (within?.some(overlaps) ?? true);
}

function countBelow(rising: Float64Array, limit: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rising[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A column may have been widened since the file was written, and Parquet need not mark small integers or text. */
function standsFor(from: SqlType, to: SqlType): boolean {
  if (isNested(from) || isNested(to)) return false;
  if (isInteger(from)) return isInteger(to) || to.kind === "decimal" || to.kind === "double";
  if (from.kind === "binary") return to.kind === "string";
  return isFloating(from) === isFloating(to) && sameType(widerType(from, to) ?? VOID, to);
}

async function namesById(input: Input): Promise<Opened["nameOf"]> {
  const elements = (await ParquetFile.open(input)).columns.flatMap((column) => column.elements);
  const names = new Map<unknown, string>(elements.map(({ field_id: id, name }) => [id ?? NaN, name]));
  if ([...names.keys()].every(Number.isNaN)) throw damagedTable(input.path, "its columns have no ids");
  return ({ metadata }) => names.get(metadata["delta.columnMapping.id"]);
}
