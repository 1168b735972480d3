// What a job must be told about the folders that a read's files lie in.
import { indexOfColumn } from "../../data/merge-columns.ts";
import type { NamedType } from "../../data/types.ts";
import type { Reading } from "../../frame/io/reading.ts";
import type { Py } from "./code.ts";
import { path } from "./python.ts";
import { schemaText } from "./values.ts";

export interface Folders {
  basePath?: Py;
  /** The schema of the columns that folders' names hold. */
  partitions?: Py;
}

export function foldersOf(paths: readonly string[], { partitions = [], options }: Reading): Folders {
  if (partitions.length === 0) return {};
  // Spark takes no column from a folder that a glob has matched.
  const aboveGlob = /^([^*?[{]*)\/[^/]*[*?[{]/.exec(paths[0])?.[1];
  const base = options.basePath ?? aboveGlob;
  return { basePath: base ? path("read", [base]) : undefined, partitions: schemaText(partitions) };
}

export function withPartitions(columns: readonly NamedType[], partitions: readonly NamedType[]): NamedType[] {
  return [...columns.filter(({ name }) => indexOfColumn(partitions, name) < 0), ...partitions];
}

/** The end of each path that tells it from the others, wherever their folder is moved to. */
export function pathEnds(paths: readonly string[]): string[] {
  const all = paths.map((own) => own.split("?")[0].split("/"));
  const shared = all[0].findIndex((part, at) => all.some((own) => own[at] !== part || own.length === at + 1));
  return all.map((parts) => parts.slice(shared).join("/"));
}
