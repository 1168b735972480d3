import { referToTable } from "./catalog.ts";
import { activeSession } from "./session-state.ts";
import { alias, type Expr } from "./expr/expression.ts";
import { parseNamed } from "./sql/parse-expression.ts";
import type { TableScope } from "./sql/parse-from.ts";
import { parseQuery } from "./sql/parse-query.ts";
import { Tokens } from "./sql/tokens.ts";

/** @internal The SQL text of `expr`, `selectExpr` and `filter`, which may hold subqueries. */
export function parseExpressionText(text: string, parse: (tokens: Tokens) => Expr = parseNamed): Expr {
  const scope: TableScope = {
    named: new Map(),
    frames: {},
    refer: (table) => referToTable(table, activeSession()),
    parseQuery: () => parseQuery(tokens, scope),
  };
  const tokens = new Tokens(text, { parseQuery: scope.parseQuery });
  let expr = parse(tokens);
  // In Spark, `count desc` gives the column the name "desc", and is no order.
  if (parse === parseNamed && /^(asc|desc)$/.test(tokens.keyword())) expr = alias(expr, tokens.next().value);
  tokens.expectEnd();
  return expr;
}
