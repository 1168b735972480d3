import { tableFromIPC } from "apache-arrow";
import { shownTypeName } from "../../../data/dialect.ts";
import { requireWriteFits } from "../../../data/limits.ts";
import { engineType } from "../../../data/sql-text.ts";
import { INT, intervalMeasure, mapLeafTypes, sameType } from "../../../data/types.ts";
import { sparkJsonType } from "../../io/stored-vectors.ts";
import type { Run } from "../../run.ts";
import { selectAll, type OutputColumn, type OutputTable } from "../output-table.ts";

const ROWS_PER_PART = 2 ** 20;

function parquetValue({ id, type }: OutputColumn): string {
  // Marked as UTC, so that Spark reads a timestamp and not a timestamp_ntz.
  if (shownTypeName(type) === "timestamp") return `${id}::TIMESTAMPTZ`;
  // Spark keeps months in 32 bits.
  const stored = mapLeafTypes(type, (leaf) =>
    leaf.kind === "interval" && intervalMeasure(leaf) === "months" ? INT : leaf,
  );
  return sameType(type, stored) ? id : `${id}::${engineType(stored)}`;
}

function encode(ipc: Uint8Array, { schema }: OutputTable, run: Run): Promise<Uint8Array> {
  const sparkSchema = JSON.stringify(sparkJsonType({ kind: "struct", fields: schema }));
  return run.codec.encode(ipc, { "org.apache.spark.sql.parquet.row.metadata": sparkSchema });
}

/** Files of bounded size. An empty table is one file that holds the schema. */
export async function writeParquet(table: OutputTable, run: Run): Promise<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  for await (const ipc of run.queries.batches(selectAll(table, parquetValue), ROWS_PER_PART)) {
    if (parts.length === 0 || tableFromIPC(ipc).numRows > 0) parts.push(await encode(ipc, table, run));
    requireWriteFits(parts.reduce((bytes, { length }) => bytes + length, 0));
  }
  return parts;
}

export async function downloadParquet(table: OutputTable, run: Run): Promise<Blob> {
  const bytes = await encode(await run.queries.ipc(selectAll(table, parquetValue)), table, run);
  return new Blob([bytes as Uint8Array<ArrayBuffer>]);
}
