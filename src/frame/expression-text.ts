import { referToTable } from "./catalog.ts";
import { activeSession } from "./session-state.ts";
import { withinStack } from "./expr/chains.ts";
import { alias, type Expr } from "./expr/expression.ts";
import { latestNames } from "./sql-state.ts";
import { parseNamed } from "./sql/parse-expression.ts";
import { openText } from "./sql/parse-query.ts";
import type { Tokens } from "./sql/tokens.ts";

/** @internal The SQL text of `expr`, `selectExpr` and `filter`, which may hold subqueries. */
export function parseExpressionText(text: string, parse: (tokens: Tokens) => Expr = parseNamed): Expr {
  const [tokens] = openText(text, { names: latestNames() }, (table) => referToTable(table, activeSession()));
  let expr = withinStack(() => parse(tokens));
  // In Spark, `count desc` gives the column the name "desc", and is no order.
  if (parse === parseNamed && /^(asc|desc)$/.test(tokens.keyword())) expr = alias(expr, tokens.next().value);
  tokens.expectEnd();
  return expr;
}
