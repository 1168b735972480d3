import { joinPath } from "../workspace/paths.ts";
import { isRemotePath } from "../workspace/remote/address.ts";
import type { Input } from "./input.ts";
import { indexOfColumn } from "./merge-columns.ts";
import { codeIn, type PartitionColumn } from "./partition-folders.ts";
import {
  ROW_ID,
  type ColumnLimits,
  type DataAccess,
  type FileSource,
  type ScanRequest,
  type Source,
} from "./source.ts";
import { engineType, quoteText } from "./sql-text.ts";
import { isInteger, STRING } from "./types.ts";

/** A hidden column with the address of each row's file. */
export const FILE_NAME = "\0file";

function firstRowsOf({ rowsPerFile }: FileSource): number[] {
  const firstRows = [0];
  for (const rows of rowsPerFile) firstRows.push(firstRows.at(-1)! + rows);
  return firstRows;
}

/** A binary search, in SQL, for the value of the file that a row number lies in. */
function valueSql(
  firstRows: readonly number[],
  values: readonly (string | null)[],
  from = 0,
  to = values.length,
): string {
  if (values.slice(from, to).every((value) => value === values[from]))
    return values[from] === null ? "NULL" : quoteText(values[from]);
  const middle = (from + to) >> 1;
  return `CASE WHEN ${ROW_ID} < ${firstRows[middle]} THEN ${valueSql(firstRows, values, from, middle)} ELSE ${valueSql(firstRows, values, middle, to)} END`;
}

const fileNames = new WeakMap<Source, () => string>();

/** Notes that the rows of `source` are those of `rows`, which come from these files. `root` is the workspace's address. */
export function withFileNames(
  source: Source,
  rows: FileSource,
  files: readonly Input[],
  root = "file:///",
): Source {
  const paths = files.map(({ stored }) => stored.path);
  const addressOf = (path: string) =>
    isRemotePath(path) ? path : `${path.startsWith("/") ? "file://" : joinPath(root, "")}${encodeURI(path)}`;
  if (paths.length > 0) fileNames.set(source, () => valueSql(firstRowsOf(rows), paths.map(addressOf)));
  return source;
}

/** Writes SQL for the address of each row's file, from the row's number. Undefined if the source has no files. */
export const fileNameSqlOf = (source: Source): (() => string) | undefined => fileNames.get(source);

/** Adds the partition columns. As in Spark, they replace columns of the same name in the files. */
export function withPartitionColumns(source: FileSource, partitions: readonly PartitionColumn[]): Source {
  if (partitions.length === 0) return source;
  const columns = [...source.columns];
  const added = new Map<number, PartitionColumn>();
  for (const partition of partitions) {
    const own = indexOfColumn(source.columns, partition.name);
    const isCode = codeIn(partition) !== undefined && columns[own]?.type.kind === "string";
    const column = isCode ? { ...partition, type: STRING, values: partition.texts } : partition;
    const index = own < 0 ? columns.length : own;
    columns[index] = { name: columns[index]?.name ?? column.name, type: column.type };
    added.set(index, column);
  }

  const firstRows = firstRowsOf(source);
  const mayHold = (file: number, { column, lowest, highest }: ColumnLimits): boolean => {
    const { type, values } = added.get(column)!;
    if (type.kind !== "date" && !isInteger(type) && type.kind !== "double") return true;
    if (values[file] === null) return false;
    const value = type.kind === "date" ? Date.parse(values[file]) : Number(values[file]);
    return !(value < lowest || value > highest);
  };
  /** The request in the terms of the files, without those whose folders a filter rules out. */
  const ofFiles = (request: ScanRequest): ScanRequest => {
    const onFolders = request.limits.filter(({ column }) => added.has(column));
    const passing = [...source.rowsPerFile.keys()].filter((file) =>
      onFolders.every((limits) => mayHold(file, limits)),
    );
    const rows = passing.map((file) => ({ first: firstRows[file], end: firstRows[file + 1] }));
    return {
      ...request,
      columns: request.columns.filter(({ index }) => !added.has(index)),
      limits: request.limits.filter(({ column }) => !added.has(column)),
      within: request.within ?? (onFolders.length > 0 ? rows : undefined),
    };
  };
  return {
    stretches: (request) => source.stretches(ofFiles(request)),
    columns,
    async scan(request: ScanRequest, access: DataAccess) {
      const values = request.columns
        .filter(({ index }) => added.has(index))
        .map(
          ({ index, as }) =>
            `TRY_CAST(${valueSql(firstRows, added.get(index)!.values)} AS ${engineType(added.get(index)!.type)}) AS ${as}`,
        );
      return `SELECT ${["*", ...values].join(", ")} FROM (${await source.scan(ofFiles(request), access)})`;
    },
  };
}
