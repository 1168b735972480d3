import { STRING } from "../../../data/types.ts";
import { toTextSql } from "../../expr/to-text.ts";
import { readRows } from "../../results/collect.ts";
import type { Run } from "../../run.ts";
import { selectAll, type OutputTable } from "../output-table.ts";

/** The table's `count` rows in batches, with each value as Spark casts it to text. Reports its progress. */
export async function* textRows(table: OutputTable, run: Run, count: number) {
  const sql = selectAll(table, ({ id, type }) =>
    toTextSql(id, type, type.kind === "binary" ? "show" : "plain"),
  );
  const types = table.columns.map(() => STRING);
  let done = 0;
  for await (const batch of readRows(sql, types, run)) {
    yield batch as (string | null)[][];
    run.report({ fraction: (done += batch.length) / count });
  }
}
