import type { TableColumn } from "../core/output.ts";
import { alias, cast, columnAt } from "../frame/expr/expression.ts";
import { localSource } from "../frame/io/local-rows.ts";
import { select, type Plan, scan } from "../frame/plan/plan.ts";
import { sqlTypeFrom } from "../frame/schema.ts";
import type { TableRow } from "./outputs.ts";

type NamedColumn = Pick<TableColumn, "name" | "type">;

/** The table of rows that are held as text, such as a notebook's stored rows once their runtime is gone. */
export function storedRowsPlan({ columns, rows }: { columns: NamedColumn[]; rows: TableRow[] }): Plan {
  const plan = scan(localSource(rows, columns.map((_, at) => `c${at} string`).join(", ")));
  return select(
    plan,
    columns.map(({ name, type }, at) => alias(cast(columnAt(at), sqlTypeFrom(type)), name)),
  );
}
