import type { SegmentColumn } from "../segments/segment.ts";
import type { StoredColumn } from "./parquet-file.ts";
import type { TypedFile } from "./parquet-segment.ts";

/** How a file stores its columns, for another program that must read it alike. Files of one layout share `columns`. */
export interface StoredFile {
  path: string;
  columns: readonly (SegmentColumn & StoredColumn)[];
}

export function storedFilesOf(files: readonly TypedFile[]): StoredFile[] {
  const byLayout = new Map<string, StoredFile["columns"]>();
  return files.map(({ file, columns }) => {
    const stored =
      byLayout.get(file.layout) ?? columns.map((column, at) => ({ ...column, ...file.columns[at] }));
    byLayout.set(file.layout, stored);
    return { path: file.info.path, columns: stored };
  });
}
