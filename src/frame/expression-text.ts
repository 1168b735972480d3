import { findTable } from "./catalog.ts";
import { activeSession } from "./session-state.ts";
import type { Expr } from "./expr/expression.ts";
import { learned } from "./needs-engine.ts";
import type { Plan } from "./plan/plan.ts";
import { parseNamed } from "./sql/parse-expression.ts";
import type { TableName, TableScope } from "./sql/parse-from.ts";
import { parseQuery } from "./sql/parse-query.ts";
import { Tokens } from "./sql/tokens.ts";

/** A view is taken as it is now. Files can only be opened by the first action. */
function refer(table: TableName): Plan {
  const view = "name" in table ? activeSession().views.get(table.name.toLowerCase()) : undefined;
  return { kind: "table", target: view ? () => view : learned((run) => findTable(table, run)) };
}

/** @internal The SQL text of `expr`, `selectExpr` and `filter`, which may hold subqueries. */
export function parseExpressionText(text: string, parse: (tokens: Tokens) => Expr = parseNamed): Expr {
  const scope: TableScope = {
    named: new Map(),
    frames: {},
    refer,
    parseQuery: () => parseQuery(tokens, scope),
  };
  const tokens = new Tokens(text, { parseQuery: scope.parseQuery });
  const expr = parse(tokens);
  tokens.expectEnd();
  return expr;
}
