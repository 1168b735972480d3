import type { NamedType } from "../../data/types.ts";
import type { Call } from "../expr/expression.ts";
import { isGenerator } from "../functions/generators.ts";
import { ONE_ROW, rangePlan, select, type JoinType, type Plan } from "../plan/plan.ts";
import { isReserved, parseAlias, parseExpression } from "./parse-expression.ts";
import { parseReshape, parseTableSample } from "./parse-reshape.ts";
import type { Tokens } from "./tokens.ts";

/** What a FROM clause names: a view or saved table, or files. */
export type TableName = { name: string } | FileTable;

export interface FileTable {
  path: string;
  format: "parquet" | "csv" | "json";
  /** From USING … OPTIONS. Such files are read by Spark's rules, with nothing detected. */
  asSpark?: { options: Record<string, string>; columns?: readonly NamedType[] };
}

export interface TableScope {
  /** The tables of WITH clauses, by lower-case name. */
  named: Map<string, Plan>;
  /** The DataFrames that were bound to markers. */
  frames: Readonly<Record<string, Plan>>;
  refer(table: TableName): Plan;
  parseQuery(): Plan;
}

const JOINS: [string, JoinType][] = [
  ["join", "inner"],
  ["inner join", "inner"],
  ["cross join", "cross"],
  ["left semi join", "semi"],
  ["semi join", "semi"],
  ["left anti join", "anti"],
  ["anti join", "anti"],
  ...(["left", "right", "full"] as const).flatMap((side): [string, JoinType][] => [
    [`${side} join`, side],
    [`${side} outer join`, side],
  ]),
];

export function parseFrom(tokens: Tokens, scope: TableScope): Plan {
  let plan = parseJoins(tokens, scope, parseTable(tokens, scope));
  for (;;) {
    if (tokens.accept("lateral", "view")) plan = parseLateralView(tokens, plan);
    else if (tokens.accept(",")) {
      const right =
        tokens.keyword() === "lateral" ? undefined : parseJoins(tokens, scope, parseTable(tokens, scope));
      plan = right ? { kind: "join", left: plan, right, type: "cross" } : parseLateral(tokens, plan);
    } else {
      const longer = parseJoins(tokens, scope, plan);
      if (longer === plan) return plan;
      plan = longer;
    }
  }
}

function parseJoins(tokens: Tokens, scope: TableScope, first: Plan): Plan {
  for (let left = first; ;) {
    const reshaped = parseReshape(tokens, left);
    if (reshaped) {
      left = withAlias(tokens, reshaped);
      continue;
    }
    const natural = tokens.accept("natural");
    const [, type] = JOINS.find(([words]) => tokens.accept(...words.split(" "))) ?? [];
    if (!type && natural) throw tokens.expected('"JOIN"');
    if (!type) return left;
    if (tokens.keyword() === "lateral" && (type === "inner" || type === "cross")) {
      left = parseLateral(tokens, left);
      if (tokens.accept("on")) left = { kind: "filter", input: left, condition: parseExpression(tokens) };
      continue;
    }
    const right = parseTable(tokens, scope);
    left = { kind: "join", left, right, type, on: natural ? "natural" : parseCriteria(tokens) };
  }
}

function parseCriteria(tokens: Tokens) {
  if (tokens.accept("on")) return parseExpression(tokens);
  return tokens.accept("using") ? parseNames(tokens) : undefined;
}

function parseTable(tokens: Tokens, scope: TableScope): Plan {
  const { plan, name } = parseTableSource(tokens, scope);
  return withAlias(tokens, parseTableSample(tokens, plan), name);
}

function withAlias(tokens: Tokens, plan: Plan, name?: string): Plan {
  const alias = /^(semi|anti)$/.test(tokens.keyword()) ? undefined : parseAlias(tokens);
  // A join in brackets keeps its tables' names.
  if (alias === undefined && plan.kind === "join") return plan;
  const names = alias === undefined ? undefined : parseNames(tokens);
  const input: Plan = names ? { kind: "toDF", input: plan, names } : plan;
  return { kind: "qualify", input, qualifier: alias ?? name };
}

function parseTableSource(tokens: Tokens, scope: TableScope): { plan: Plan; name?: string } {
  const closed = (plan: Plan) => {
    tokens.expect(")");
    return { plan };
  };
  if (tokens.keyword() === "lateral")
    throw tokens.unsupported("A LATERAL subquery", "Use a join, or a subquery in the select list");
  if (tokens.accept("("))
    return closed(
      /^(select|with|values|table|from|\()$/.test(tokens.keyword())
        ? scope.parseQuery()
        : parseJoins(tokens, scope, parseTable(tokens, scope)),
    );
  if (tokens.keyword() === "values") return { plan: parseValues(tokens) };
  if (tokens.keyword() === ":" && Object.hasOwn(scope.frames, tokens.peek(1).value)) {
    tokens.next();
    return { plan: { kind: "qualify", input: scope.frames[tokens.next().value] } };
  }
  if (tokens.accept("range", "(")) {
    const [first, end, step] = tokens.commaSeparated(
      () => (tokens.accept("-") ? -1 : 1) * parseCount(tokens),
    );
    return closed(rangePlan(first, end, step));
  }
  for (const format of ["parquet", "csv", "json"] as const) {
    if (tokens.accept(format, "."))
      return { plan: scope.refer({ path: tokens.identifier("a path in backticks"), format }) };
    if (!tokens.accept(`read_${format}`, "(")) continue;
    if (tokens.peek().kind !== "text") throw tokens.expected("a path in quotes");
    return closed(scope.refer({ path: tokens.next().value, format }));
  }
  if (isGenerator(tokens.keyword()) && tokens.keyword(1) === "(")
    return { plan: select(ONE_ROW, [parseExpression(tokens)]) };
  if (tokens.keyword(1) === "(" && tokens.peek().kind === "word")
    throw tokens.unsupported(
      `The table function ${tokens.keyword()}()`,
      "Use range, explode, inline, stack or a view",
    );
  const name = parseTableName(tokens);
  const named = scope.named.get(name.toLowerCase());
  return { plan: named ?? scope.refer({ name }), name: name.split(".").at(-1) };
}

/** `table` or `database.table`. There is one catalog, so its name is left out. */
export function parseTableName(tokens: Tokens): string {
  tokens.accept("spark_catalog", ".");
  const name = tokens.identifier("a table");
  if (!tokens.accept(".")) return name;
  const table = tokens.identifier("a table");
  if (tokens.keyword() !== "." && !/[/.]/.test(table)) return `${name}.${table}`;
  throw tokens.unsupported(
    `The catalog or format "${name}"`,
    "Name a table as database.table, or read a file as parquet.`name.parquet`",
  );
}

function parseGenerator(tokens: Tokens): Call {
  const { offset } = tokens.peek();
  const generator = parseExpression(tokens);
  if (generator.kind === "call" && isGenerator(generator.name)) return generator;
  throw tokens.error("LATERAL takes explode, posexplode, inline, stack or json_tuple", offset);
}

/** `LATERAL explode(tags) AS t(tag)`. */
function parseLateral(tokens: Tokens, input: Plan): Plan {
  if (tokens.keyword(1) === "(")
    throw tokens.unsupported("A LATERAL subquery", "Use a join, or a subquery in the select list");
  tokens.expect("lateral");
  const [generator, qualifier] = [parseGenerator(tokens), parseAlias(tokens)];
  return { kind: "generate", input, generator, qualifier, names: parseNames(tokens) };
}

function parseLateralView(tokens: Tokens, input: Plan): Plan {
  const isOuter = tokens.accept("outer");
  const call = parseGenerator(tokens);
  const qualifier = tokens.keyword() === "as" ? undefined : parseAlias(tokens);
  const names =
    tokens.accept("as") || (tokens.peek().kind === "word" && !isReserved(tokens.keyword()))
      ? tokens.commaSeparated(() => tokens.identifier("a column's name"))
      : undefined;
  const generator = isOuter ? { ...call, name: call.name.replace(/(_outer)?$/, "_outer") } : call;
  return { kind: "generate", input, generator, names, qualifier };
}

export function parseValues(tokens: Tokens): Plan {
  tokens.expect("values");
  const rows = tokens.commaSeparated(() => {
    const row = parseExpression(tokens);
    return row.kind === "call" && row.name === "tuple" ? row.args : [row];
  });
  const inputs = rows.map((items) => select(ONE_ROW, items));
  return { kind: "toDF", input: { kind: "union", inputs }, names: rows[0].map((_, at) => `col${at + 1}`) };
}

/** Names in brackets, if a bracket comes next. */
export function parseNames(tokens: Tokens): string[] | undefined {
  return tokens.keyword() === "(" ? tokens.bracketed(() => tokens.identifier("a column's name")) : undefined;
}

export function parseCount(tokens: Tokens): number {
  const { kind, value, offset } = tokens.peek();
  const bound = value === ":" || value === "?" ? tokens.parameter() : undefined;
  const given = bound?.kind === "literal" ? bound.value : undefined;
  const count = !bound && kind === "number" ? Number(tokens.next().value) : given;
  if (typeof count === "number" && Number.isSafeInteger(count) && count >= 0) return count;
  throw tokens.error("Expected a whole number", offset);
}
