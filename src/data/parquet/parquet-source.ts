import type { Input } from "../input.ts";
import { requireFewColumns } from "../limits.ts";
import { distinctNames, mergeColumns } from "../merge-columns.ts";
import type { OpenedFiles } from "../open-files.ts";
import { SegmentedSource } from "../segments/segmented-source.ts";
import type { DataAccess } from "../source.ts";
import type { SegmentColumn } from "../segments/segment.ts";
import { columnOf } from "../segments/unreadable-column.ts";
import { ParquetFile } from "./parquet-file.ts";
import { cutIntoSegments, type TypedFile } from "./parquet-segment.ts";
import { storedFilesOf } from "./stored-file.ts";

const FOOTERS_AT_ONCE = 8;

/** Parquet files as one table. Opening reads their footers and nothing else. */
export async function openParquet(inputs: readonly Input[], access: DataAccess): Promise<OpenedFiles> {
  const columnsByLayout = new Map<string, SegmentColumn[]>();
  const typed: TypedFile[] = [];
  for (let first = 0; first < inputs.length; first += FOOTERS_AT_ONCE) {
    await access.yieldToEvents();
    access.report({ fraction: first / inputs.length });
    for (const file of await Promise.all(
      inputs.slice(first, first + FOOTERS_AT_ONCE).map(ParquetFile.open),
    )) {
      if (!columnsByLayout.has(file.layout)) {
        requireFewColumns(file.columnNames.length, file.info.path);
        const types = await file.types(access);
        const names = distinctNames(file.columnNames, file.info.path, access.notice);
        columnsByLayout.set(
          file.layout,
          names.map((name, at) => columnOf(name, types[at])),
        );
      }
      typed.push({ file, columns: columnsByLayout.get(file.layout)! });
    }
  }
  const source = new SegmentedSource(
    inputs.map(({ stored }) => stored),
    mergeColumns(
      typed.map(({ file, columns }) => ({ path: file.info.path, columns })),
      access.notice,
    ),
    cutIntoSegments(typed),
    typed.map(({ file }) => file.rowGroups.reduce((rows, group) => rows + Number(group.num_rows), 0)),
  );
  const schemas = [...columnsByLayout.values()].map((columns) => JSON.stringify(columns));
  return { source, isMixed: new Set(schemas).size > 1, storedFiles: storedFilesOf(typed) };
}
