import { listNames } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { action } from "../frame/boundary.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Run } from "../frame/run.ts";
import { spark } from "../frame/spark-session.ts";
import { CAFE_SCHEMAS, CAFE_TABLES, cafeFile, type CafeTable } from "./layouts.ts";
import { shippedPath } from "./shipped-files.ts";

export function cafe(table: CafeTable): Promise<DataFrame> {
  requireThat(
    CAFE_TABLES.includes(table),
    "The table of datasets.cafe",
    `one of ${listNames(CAFE_TABLES)}`,
    table,
  );
  return action("datasets.cafe", undefined, (run) => {
    run.notice(`The café's ${table} are simulated.`);
    return readCafe(table, run);
  });
}

export function readCafe(table: CafeTable, run: Run): Promise<DataFrame> {
  return spark.read
    .format("csv")
    .loadIn(run, shippedPath(cafeFile(table)), { header: true, schema: CAFE_SCHEMAS[table] });
}
