import { alias, cast, columnAt } from "../../frame/expr/expression.ts";
import { localSource } from "../../frame/io/local-rows.ts";
import { select, type Plan, scan } from "../../frame/plan/plan.ts";
import { sqlTypeFrom } from "../../frame/schema.ts";
import type { TablePreview } from "../../notebook/outputs.ts";

/** The table of a notebook's stored rows, for when the runtime that made it is gone. */
export function storedRowsPlan({ columns, rows }: TablePreview): Plan {
  const plan = scan(localSource(rows, columns.map((_, at) => `c${at} string`).join(", ")));
  return select(
    plan,
    columns.map(({ name, type }, at) => alias(cast(columnAt(at), sqlTypeFrom(type)), name)),
  );
}
