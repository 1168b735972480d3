import type { Call } from "../expr/expression.ts";
import { isGenerator } from "../functions/generators.ts";
import { lateralPlan } from "../operations/lateral.ts";
import { ONE_ROW, select, type JoinType, type Plan } from "../plan/plan.ts";
import { parseCount, parseRange } from "./parse-count.ts";
import { isReserved, parseAlias, parseExpression, PARSERS } from "./parse-expression.ts";
import { parseReshape, parseTableSample } from "./parse-reshape.ts";
import { acceptRoutine, tableCall } from "./parse-routine.ts";
import { TABLE_FORMATS, type AsOf, type TableName } from "./statement.ts";
import { Tokens } from "./tokens.ts";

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
      plan = startsLateral(tokens)
        ? parseLateral(tokens, scope, plan, "cross")
        : {
            kind: "join",
            left: plan,
            right: parseJoins(tokens, scope, parseTable(tokens, scope)),
            type: "cross",
          };
    } else {
      const longer = parseJoins(tokens, scope, plan);
      if (longer === plan) return plan;
      plan = longer;
    }
  }
}

export function parseJoins(tokens: Tokens, scope: TableScope, first: Plan): Plan {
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
    if (startsLateral(tokens)) {
      if (natural) throw tokens.unsupported("NATURAL with LATERAL", "Write the condition after ON");
      left = parseLateral(tokens, scope, left, type);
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

export function parseTable(tokens: Tokens, scope: TableScope): Plan {
  // The first table of a FROM has none to its left.
  if (startsLateral(tokens)) tokens.next();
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
  if (tokens.accept("("))
    return closed(
      startsQuery(tokens) ? scope.parseQuery() : parseJoins(tokens, scope, parseTable(tokens, scope)),
    );
  if (tokens.keyword() === "values") return { plan: parseRows(tokens) };
  if (tokens.keyword() === ":" && Object.hasOwn(scope.frames, tokens.peek(1).value)) {
    tokens.next();
    return { plan: { kind: "qualify", input: scope.frames[tokens.next().value] } };
  }
  const routine = acceptRoutine(tokens, true);
  if (routine) return { plan: tableCall(tokens, routine, PARSERS) };
  if (tokens.keyword(1) === "(" && tokens.accept("range")) return { plan: parseRange(tokens) };
  for (const format of ["parquet", "csv", "json"] as const)
    if (tokens.accept(`read_${format}`, "("))
      return closed(scope.refer({ path: tokens.text("a path"), format }));
  if (isGenerator(tokens.keyword()) && tokens.keyword(1) === "(")
    return { plan: select(ONE_ROW, [parseExpression(tokens)]) };
  if (tokens.keyword(1) === "(" && tokens.peek().kind === "word")
    throw tokens.unsupported(
      `The table function ${tokens.keyword()}()`,
      "Use range, explode, inline, stack, json_tuple, or one from CREATE FUNCTION",
    );
  const table = parseTarget(tokens);
  const asOf = parseAsOf(tokens);
  const named = "name" in table && !asOf ? scope.named.get(table.name.toLowerCase()) : undefined;
  return {
    plan: named ?? scope.refer(asOf ? { ...table, asOf } : table),
    name: "name" in table ? table.name.split(".").at(-1) : undefined,
  };
}

/** A bracket may open a query, as in `(SELECT …) UNION …`, or a table, as in `(a JOIN b) JOIN c`. What follows it tells. */
function startsQuery(tokens: Tokens): boolean {
  if (tokens.keyword() !== "(") return /^(select|with|values|table|from)$/.test(tokens.keyword());
  let ahead = 1;
  for (let depth = 1; depth > 0 && tokens.peek(ahead).kind !== "end"; ahead++) {
    const { kind, value } = tokens.peek(ahead);
    if (kind === "symbol") depth += value === "(" ? 1 : value === ")" ? -1 : 0;
  }
  return /^(union|except|minus|intersect|order|sort|cluster|distribute|window|limit|offset|\|>)$/.test(
    tokens.keyword(ahead),
  );
}

/** A table's name, or `` format.`path` ``. */
export function parseTarget(tokens: Tokens): TableName {
  const format = TABLE_FORMATS.find((name) => tokens.accept(name, "."));
  return format
    ? { path: tokens.identifier("a path in backticks"), format }
    : { name: parseTableName(tokens) };
}

/** The same, as the argument of a method. */
export function parseTableText(text: string): TableName {
  const tokens = new Tokens(text);
  const table = parseTarget(tokens);
  const asOf = parseAsOf(tokens);
  tokens.expectEnd();
  return asOf ? { ...table, asOf } : table;
}

/** The version of a Delta table, if one comes next. */
export function parseAsOf(tokens: Tokens): AsOf | undefined {
  if (tokens.accept("@")) {
    const [, version] = /^v(\d+)$/.exec(tokens.keyword()) ?? [];
    if (!version) throw tokens.expected("a version, such as v3");
    tokens.next();
    return { versionAsOf: Number(version) };
  }
  const accepts = (word: string) => tokens.accept(word, "as", "of") || tokens.accept("for", word, "as", "of");
  if (accepts("version") || accepts("system_version")) return { versionAsOf: parseCount(tokens) };
  if (!accepts("timestamp") && !accepts("system_time")) return undefined;
  tokens.acceptAny("timestamp", "date");
  return { timestampAsOf: tokens.text("a time") };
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

const startsLateral = (tokens: Tokens) => tokens.keyword() === "lateral" && tokens.keyword(1) !== "view";

/** `LATERAL explode(tags) AS t(tag)`, or a subquery or table function that reads the columns to its left. */
function parseLateral(tokens: Tokens, scope: TableScope, input: Plan, type: JoinType): Plan {
  tokens.expect("lateral");
  const parseOn = () => {
    if (tokens.keyword() === "using")
      throw tokens.unsupported("USING with LATERAL", "Write the condition after ON");
    return tokens.accept("on") ? parseExpression(tokens) : undefined;
  };
  if (!isGenerator(tokens.keyword()) || (type !== "inner" && type !== "cross"))
    return lateralPlan(input, parseTable(tokens, scope), type, parseOn());
  const [generator, qualifier] = [parseGenerator(tokens), parseAlias(tokens)];
  const rows: Plan = { kind: "generate", input, generator, qualifier, names: parseNames(tokens) };
  const condition = parseOn();
  return condition ? { kind: "filter", input: rows, condition } : rows;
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

/** VALUES as a query of its own, with any names after it. */
export function parseValues(tokens: Tokens): Plan {
  const rows = parseRows(tokens);
  return tokens.keyword() === "as" || tokens.keyword(1) === "(" ? withAlias(tokens, rows) : rows;
}

function parseRows(tokens: Tokens): Plan {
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
