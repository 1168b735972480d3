import { withinStack } from "../expr/chains.ts";
import { ONE_ROW, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import { parseAlter, parseComment } from "./parse-alter.ts";
import { parseChange, parsePartition } from "./parse-change.ts";
import { parseCount } from "./parse-count.ts";
import { parseCreate, parseDatabaseName, parseProperties, parseViewQuery } from "./parse-create.ts";
import { parseAsOf, parseTableName, parseTarget, type TableScope } from "./parse-from.ts";
import { parseDescribe, parseShow } from "./parse-inquiry.ts";
import { openText, withCommonTables } from "./parse-query.ts";
import { parseCreateFunction, parseSessionStatement } from "./parse-session.ts";
import type { Bindings, Reference, Statement, TableName } from "./statement.ts";
import type { Tokens } from "./tokens.ts";

/** By a statement's first word: the nearest thing that works. */
const UNSUPPORTED: Record<string, string | undefined> = {
  begin: "Put the statements in a SQL cell, and any loops in code",
  load: "Use INSERT INTO t SELECT * FROM csv.`path`",
  copy: "Use INSERT INTO t SELECT * FROM csv.`path`",
  optimize: "Leave it out. INSERT OVERWRITE t SELECT * FROM t gathers a table's files",
  convert: "Use CREATE TABLE t USING delta AS SELECT …",
  grant: "Leave it out: there is one user",
  add: "Leave it out: there is no JVM",
};

const tableReference = definePlan("tableReference", (_input, _fields, { plan }: Reference) => plan!);

/** Parses one statement, and then finds the tables that it names. */
export async function parseStatement(
  text: string,
  { parameters, frames, names }: Bindings,
  findTable: (table: TableName) => Promise<Plan>,
): Promise<Statement> {
  const setting = parseSetting(text);
  if (setting) return setting;
  const references: Reference[] = [];
  const refer = (table: TableName) => tableReference(ONE_ROW, references[references.push({ table }) - 1]);
  const [tokens, scope] = withinStack(() => openText(text, { parameters, names }, refer, frames));
  const statement = withinStack(() => parseWhole(tokens, scope));
  tokens.expectEnd();
  for (const reference of references) reference.plan = await findTable(reference.table);
  return "references" in statement ? { ...statement, references } : statement;
}

/** A setting's value is any text, so it is not cut into tokens. */
function parseSetting(text: string): Statement | undefined {
  const code = text.replace(/^[^\S\r\n]*--.*$/gm, "").replace(/\s+|\/\*[^]*?\*\//gy, "");
  const [, word, rest] = /^(set|reset)\b(.*)$/is.exec(code) ?? [];
  if (!word || /^\s*var(iable)?\b\s*[^\s=.;]/i.test(rest)) return undefined;
  const written = rest
    .replace(/(?<![\s;])[\s;]+$/, "")
    .trim()
    .replace(/^time\s+zone\s+['"]?(.*?)['"]?$/i, "spark.sql.session.timeZone=$1");
  const [, key, value] = /^`?([^=`\s]*)`?\s*(?:=\s*(.*))?$/.exec(written) ?? [];
  if (key === undefined || value?.includes(";")) return undefined;
  return {
    kind: word.toLowerCase() as "set" | "reset",
    key: key === "" || key === "-v" ? undefined : key,
    value,
  };
}

function parseWhole(tokens: Tokens, scope: TableScope): Statement {
  const inquiry = tokens.accept("show") ? parseShow(tokens) : parseExplain(tokens, scope);
  if (inquiry) return { kind: "inquiry", inquiry };
  const command =
    parseDelta(tokens) ??
    parseCaching(tokens, scope) ??
    parseSessionStatement(tokens, scope) ??
    parseCreateFunction(tokens) ??
    parseUpkeep(tokens, scope);
  if (command) return command;
  switch (tokens.acceptAny("describe", "desc", "create", "replace", "alter", "comment", "drop", "use")) {
    case "describe":
    case "desc":
      return { kind: "inquiry", inquiry: parseDescribe(tokens, scope) };
    case "create":
      return parseCreate(tokens, scope, tokens.accept("or", "replace"));
    case "replace":
      return parseCreate(tokens, scope, true);
    case "alter":
      return parseAlter(tokens, scope);
    case "comment":
      return parseComment(tokens);
    case "drop":
      return parseDrop(tokens);
    case "use":
      return parseUse(tokens);
  }
  const word = tokens.keyword();
  if (/^(re)?set$/.test(word)) throw tokens.unsupported("This SET", "Write SET key = value, on its own");
  if (Object.hasOwn(UNSUPPORTED, word)) throw tokens.unsupported(word.toUpperCase(), UNSUPPORTED[word]);
  return withCommonTables(
    tokens,
    scope,
    (inner) => parseChange(tokens, inner) ?? { kind: "query", plan: inner.parseQuery() },
  );
}

function parseExplain(tokens: Tokens, scope: TableScope) {
  if (!tokens.accept("explain")) return undefined;
  tokens.acceptAny("extended", "formatted", "cost", "codegen");
  return { kind: "explain", plan: scope.parseQuery() } as const;
}

function parseUse(tokens: Tokens): Statement {
  if (tokens.accept("catalog", "spark_catalog")) return { kind: "check", plan: ONE_ROW };
  if (tokens.keyword() === "catalog" && tokens.peek(1).kind !== "end")
    throw tokens.unsupported("Another catalog than spark_catalog", "Leave this out, and use databases");
  if (tokens.peek(1).kind !== "end") tokens.acceptAny("database", "schema", "namespace");
  return { kind: "use", name: parseDatabaseName(tokens) };
}

function parseCaching(tokens: Tokens, scope: TableScope): Statement | undefined {
  if (tokens.accept("clear", "cache")) return { kind: "clearCache" };
  if (tokens.accept("uncache", "table", "if", "exists"))
    return { kind: "uncacheIfExists", name: parseTableName(tokens) };
  if (tokens.accept("uncache", "table"))
    return { kind: "uncache", plan: scope.refer({ name: parseTableName(tokens) }) };
  if (!tokens.accept("cache", "table") && !tokens.accept("cache", "lazy", "table")) return undefined;
  const name = parseTableName(tokens);
  // The one option is the storage level.
  if (tokens.accept("options")) parseProperties(tokens);
  if (tokens.isAtEnd) return { kind: "cache", plan: scope.refer({ name }) };
  tokens.accept("as");
  const view = { name, whenExists: "error", isTemporary: true, isCached: true } as const;
  return { kind: "createView", ...view, ...parseViewQuery(tokens, scope) };
}

function parseDrop(tokens: Tokens): Statement {
  const kind = tokens.acceptAny("database", "schema", "namespace", "view", "table");
  if (!kind) throw tokens.expected("TABLE, VIEW, DATABASE, FUNCTION or TEMPORARY VARIABLE");
  const ifExists = tokens.accept("if", "exists");
  if (kind !== "view" && kind !== "table") {
    const name = parseDatabaseName(tokens);
    const cascades = tokens.acceptAny("restrict", "cascade") === "cascade";
    return { kind: "dropDatabase", ifNeeded: ifExists, name, cascades };
  }
  const name = parseTableName(tokens);
  tokens.accept("purge");
  return { kind: kind === "view" ? "dropView" : "dropTable", ifExists, name };
}

/** TRUNCATE, and the statements that refresh what Kindling does not keep. */
function parseUpkeep(tokens: Tokens, scope: TableScope): Statement | undefined {
  if (tokens.accept("truncate", "table"))
    return { kind: "truncate", table: parseTarget(tokens), partition: parsePartition(tokens) };
  if (!tokens.acceptAny("refresh", "analyze", "msck", "repair")) return undefined;
  tokens.accept("repair");
  const isTable = tokens.accept("table") || (tokens.peek().kind !== "text" && tokens.peek(1).kind === "end");
  const plan = isTable ? scope.refer(parseTarget(tokens)) : ONE_ROW;
  while (!tokens.isAtEnd) tokens.next();
  return { kind: "check", plan };
}

function parseDelta(tokens: Tokens): Statement | undefined {
  const parseTable = (): TableName =>
    tokens.peek().kind === "text" ? { path: tokens.next().value, format: "delta" } : parseTarget(tokens);
  // A table may be named "history".
  const describes = (word: string) =>
    /^(word|name|text)$/.test(tokens.peek(2).kind) &&
    (tokens.accept("describe", word) || tokens.accept("desc", word));
  const kind = "delta";
  if (describes("detail")) return { kind, command: "detail", table: parseTable() };
  if (describes("history")) {
    const table = parseTable();
    return {
      kind,
      command: "history",
      table,
      limit: tokens.accept("limit") ? parseCount(tokens) : undefined,
    };
  }
  if (tokens.accept("vacuum")) {
    const table = parseTable();
    const hours = tokens.accept("retain") ? parseCount(tokens) : undefined;
    if (hours !== undefined) tokens.expect("hours");
    if (tokens.keyword() === "dry")
      throw tokens.unsupported("DRY RUN", "What VACUUM removes goes to the bin");
    return { kind, command: "vacuum", table, hours };
  }
  if (!tokens.accept("restore")) return undefined;
  tokens.accept("table");
  const table = parseTable();
  tokens.accept("to");
  const asOf = parseAsOf(tokens);
  if (asOf) return { kind, command: "restore", table, asOf };
  throw tokens.expected("VERSION AS OF or TIMESTAMP AS OF");
}
