// INSERT, UPDATE, DELETE and MERGE.
import type { Expr } from "../expr/expression.ts";
import { parseClauses } from "./parse-create.ts";
import { parseAlias, parseExpression, parsePath, PARSERS } from "./parse-expression.ts";
import { parseNames, parseTable, parseTarget, type TableScope } from "./parse-from.ts";
import { startsSubquery } from "./parse-subquery.ts";
import type { Clause, Partition, Statement } from "./statement.ts";
import type { Tokens } from "./tokens.ts";

export function parsePartition(tokens: Tokens): Partition | undefined {
  if (!tokens.accept("partition")) return undefined;
  return tokens.bracketed(() => [
    tokens.identifier("a column's name"),
    tokens.accept("=") ? PARSERS.value(tokens) : undefined,
  ]);
}

function parseInsert(tokens: Tokens, scope: TableScope): Statement {
  const overwrites = tokens.accept("overwrite");
  if (!overwrites) tokens.expect("into");
  if (overwrites && (tokens.accept("directory") || tokens.accept("local", "directory"))) {
    const { files, format } = parseClauses(
      tokens,
      tokens.peek().kind === "text" ? tokens.next().value : undefined,
    );
    if (!files || !format) throw tokens.expected("a path, and USING with a format");
    return { kind: "saveFiles", whenExists: "overwrite", files, plan: scope.parseQuery() };
  }
  tokens.accept("table");
  const [table, partition] = [parseTarget(tokens), parsePartition(tokens)];
  const isByName = tokens.accept("by", "name");
  const isQuery = startsSubquery(tokens) || startsSubquery(tokens, 1);
  const columns = isByName ? "byName" : isQuery ? undefined : parseNames(tokens);
  const replaces = tokens.accept("replace", "where") ? parseExpression(tokens) : undefined;
  return { kind: "insert", table, overwrites, columns, partition, replaces, plan: scope.parseQuery() };
}

/** Undefined when none of them comes next. */
export function parseChange(tokens: Tokens, scope: TableScope): Statement | undefined {
  const verb = tokens.acceptAny("insert", "update", "delete", "merge");
  if (verb === "insert") return parseInsert(tokens, scope);
  if (!verb) return undefined;
  const texts = new Map<object, string>();
  const noted = <T extends object>(parse: () => T): T => {
    const [parsed, text] = tokens.withSource(parse);
    texts.set(parsed, text);
    return parsed;
  };
  const expression = () => noted(() => parseExpression(tokens));
  const addsColumns = tokens.accept("with", "schema", "evolution");
  if (verb !== "update") tokens.expect(verb === "merge" ? "into" : "from");
  const table = parseTarget(tokens);
  const alias = tokens.keyword() === "set" ? undefined : parseAlias(tokens);
  const change = { kind: "change", table, alias, addsColumns, texts } as const;
  if (verb !== "merge") {
    const assignments =
      verb === "update" ? (tokens.expect("set"), parseAssignments(tokens, expression)) : undefined;
    if (/^(from|using|join)$/.test(tokens.keyword()))
      throw tokens.unsupported(`A second table in ${verb.toUpperCase()}`, "Use MERGE, or a subquery");
    const condition = tokens.accept("where") ? expression() : undefined;
    return { ...change, clauses: [{ when: "notMatchedBySource", action: verb, condition, assignments }] };
  }
  tokens.expect("using");
  const plan = noted(() => parseTable(tokens, scope));
  tokens.expect("on");
  const [on, clauses] = [expression(), [] as Clause[]];
  while (tokens.accept("when")) clauses.push(parseClause(tokens, expression));
  return { ...change, source: { plan, on }, clauses };
}

function parseAssignments(tokens: Tokens, expression: () => Expr): Clause["assignments"] {
  return tokens.commaSeparated(() => [parsePath(tokens).path, (tokens.expect("="), expression())]);
}

function parseClause(tokens: Tokens, expression: () => Expr): Clause {
  const isMatched = !tokens.accept("not");
  tokens.expect("matched");
  const isBySource = !isMatched && !tokens.accept("by", "target") && tokens.accept("by", "source");
  const when = isMatched ? "matched" : isBySource ? "notMatchedBySource" : "notMatched";
  const condition = tokens.accept("and") ? expression() : undefined;
  tokens.expect("then");
  if (when !== "notMatched") {
    if (tokens.accept("delete")) return { when, condition, action: "delete" };
    if (!tokens.accept("update", "set")) throw tokens.expected("UPDATE SET or DELETE");
    const assignments = isMatched && tokens.accept("*") ? undefined : parseAssignments(tokens, expression);
    return { when, condition, action: "update", assignments };
  }
  tokens.expect("insert");
  if (tokens.accept("*")) return { when, condition, action: "insert" };
  const columns = tokens.keyword() === "(" ? tokens.bracketed(() => parsePath(tokens).path) : undefined;
  tokens.expect("values");
  const { offset } = tokens.peek();
  const values = tokens.bracketed(expression);
  if (columns && columns.length !== values.length)
    throw tokens.error("INSERT needs a value for each of its columns", offset);
  return {
    when,
    condition,
    action: "insert",
    assignments: values.map((value, at) => [columns?.[at] ?? at, value]),
  };
}
