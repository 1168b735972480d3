import { quoteName } from "../../data/sql-text.ts";
import type { NamedType } from "../../data/types.ts";
import { selectEach } from "../plan/wide-select.ts";

/** A column whose `id` is its SQL. */
export type OutputColumn = NamedType & { id: string };

/** Rows to write to a file. */
export interface OutputTable {
  /** What follows FROM. */
  from: string;
  /** Vectors are in their stored form here. */
  columns: readonly OutputColumn[];
  /** The same columns with their own types. */
  schema: readonly NamedType[];
}

/** A query of the table's rows, with the SQL of each value from `value`. */
export function selectAll({ from, columns }: OutputTable, value: (column: OutputColumn) => string): string {
  const named = columns.map(({ name }, at) => `out${at} AS ${quoteName(name)}`);
  return `SELECT ${named.join(", ")} FROM (${selectEach(columns, value, `FROM ${from}`)})`;
}
