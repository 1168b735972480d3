import type { SqlType } from "../../data/types.ts";
import { defineExpr } from "../rules.ts";
import type { Expr } from "./expression.ts";

const item = defineExpr("listItem", ([{ sql, type, name }], _scope, at: number, nullable?: boolean) => ({
  sql: `${sql}[${at + 1}]`,
  type: (type as SqlType & { kind: "array" }).element,
  name,
  nullable,
}));

/** An array's item at a fixed place from 0, or null past its end. Its SQL is short enough to select thousands. */
export function listItem(list: Expr, at: number, nullable?: boolean): Expr {
  return item([list], at, nullable);
}
