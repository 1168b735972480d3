import type { StoredFile } from "../../data/parquet/stored-file.ts";
import type { PartitionType } from "../../data/partition-folders.ts";
import type { ReadOptions } from "../../data/read-options.ts";
import type { CellsSpelling, Detected } from "../../data/reading.ts";
import type { NamedType } from "../../data/types.ts";

/** How some files were read, for a job that reads them on Spark. */
export interface Reading {
  detected: Omit<Detected, "format"> & { format: Detected["format"] | "text" | "libsvm" };
  columns: readonly NamedType[];
  /** The user's schema, with the partition columns last. */
  declared?: readonly NamedType[];
  /** The columns that come from the names of folders. */
  partitions?: readonly PartitionType[];
  options: ReadOptions;
  cells?: CellsSpelling;
  isMixed?: boolean;
  storedFiles?: readonly StoredFile[];
}
