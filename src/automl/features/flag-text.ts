import { quoteText } from "../../data/sql-text.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import { defineExpr } from "../../frame/rules.ts";
import { NO_WORDS, YES_WORDS } from "../../ml/feature/match-category.ts";

/** For a column that was learned as 0 or 1: text with the words for yes and no turned into those digits. */
export const flagText = (value: Expr): Expr => asFlag([value]);

const asFlag = defineExpr("flagText", ([column]) => {
  if (column.type.kind !== "string") return column;
  const among = (words: string[]) => `lower(trim(${column.sql})) IN (${words.map(quoteText).join(", ")})`;
  const sql = `CASE WHEN ${among(YES_WORDS)} THEN '1' WHEN ${among(NO_WORDS)} THEN '0' ELSE ${column.sql} END`;
  return { sql, type: column.type, name: column.name };
});
