import type { Expr } from "../expr/expression.ts";
import { subquery } from "../plan/subquery.ts";
import type { Tokens } from "./tokens.ts";

export function startsSubquery(tokens: Tokens, ahead = 0): boolean {
  if (tokens.keyword(ahead) !== "(") return false;
  const word = tokens.keyword(ahead + 1);
  // A column may be named "table".
  if (word === "table") return /^(word|name)$/.test(tokens.peek(ahead + 2).kind);
  return ["select", "with", "values", "from"].includes(word);
}

export function parseSubquery(tokens: Tokens, form: "scalar" | "exists" | "in", value?: Expr): Expr {
  const { parseQuery } = tokens.surroundings;
  if (!parseQuery) throw tokens.unsupported("A subquery here", "Write the whole query in spark.sql");
  tokens.expect("(");
  const plan = parseQuery(tokens);
  tokens.expect(")");
  return subquery(form, plan, value);
}
