import { quoteText } from "../../data/sql-text.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import { NO_WORDS, YES_WORDS } from "../../ml/feature/match-category.ts";

/** For a column that was learned as 0 or 1: text with the words for yes and no turned into those digits. */
export function flagText(value: Expr): Expr {
  return {
    kind: "custom",
    args: [value],
    build([column]) {
      if (column.type.kind !== "string") return column;
      const among = (words: string[]) => `lower(trim(${column.sql})) IN (${words.map(quoteText).join(", ")})`;
      const sql = `CASE WHEN ${among(YES_WORDS)} THEN '1' WHEN ${among(NO_WORDS)} THEN '0' ELSE ${column.sql} END`;
      return { sql, type: column.type, name: column.name };
    },
  };
}
