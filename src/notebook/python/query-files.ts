// In a Python notebook, a SQL cell reads files as `spark.sql` does in Python: by Spark's rules, detecting nothing.
import { F } from "../../api/index.ts";
import type { ColumnOrValue } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { CATALOG_SERVICES } from "../../python/services/frames-catalog.ts";
import { scanSql } from "../sql/scan.ts";
import type { PythonKernel } from "./kernel.ts";

/** Whether it has `` csv.`path` ``, or a view or table that is made `USING` a format. */
export function readsFiles(query: string): boolean {
  const words = scanSql(query).flatMap(({ kind, text }) =>
    kind === "comment" || kind === "text" ? [] : text,
  );
  return /\b(csv|json|parquet|text|libsvm|delta) \. `|\b(using \w|location\b)/i.test(words.join(" "));
}

export async function queryFiles(
  query: string,
  values: [string, unknown][],
  python: PythonKernel,
): Promise<DataFrame> {
  const frames = values.filter((pair): pair is [string, DataFrame] => pair[1] instanceof DataFrame);
  const literal = (value: unknown) => F.lit(value as ColumnOrValue);
  const columns = values
    .filter(([, value]) => !(value instanceof DataFrame))
    .map(([key, value]) => [key, Array.isArray(value) ? F.array(...value.map(literal)) : literal(value)]);
  const [frame] = await CATALOG_SERVICES.sql(
    null,
    query,
    columns as never,
    frames,
    python.locate,
    await python.root(),
  );
  return frame as DataFrame;
}
