import type { Expr } from "../expr/expression.ts";
import { ONE_ROW, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import { parseNames, parseTableName, type FileTable, type TableName, type TableScope } from "./parse-from.ts";
import { parseQuery } from "./parse-query.ts";
import { startsSubquery } from "./parse-subquery.ts";
import { parseFields } from "./parse-type.ts";
import { Tokens } from "./tokens.ts";

export type Statement =
  | { kind: "query" | "describe" | "showColumns" | "explain" | "cache" | "uncache"; plan: Plan }
  | { kind: "insert"; name: string; plan: Plan; overwrites: boolean; columns?: readonly string[] }
  | {
      kind: "createView" | "createTable";
      name: string;
      plan: Plan;
      whenExists: "error" | "overwrite" | "ignore";
    }
  | { kind: "dropView" | "dropTable"; name: string; ifExists: boolean }
  | { kind: "showTables" | "showFunctions" | "clearCache" };

export interface Bindings {
  parameters: Record<string, Expr>;
  frames: Record<string, Plan>;
}

const UNSUPPORTED = /^(update|delete|drop|alter|show|cache|use|set|merge|truncate|analyze|refresh)$/;

/** Stands for a table whose plan is filled in once the whole text has parsed. */
const tableReference = definePlan("tableReference", (_input, _fields, { plan }: { plan?: Plan }) => plan!);

/** Parses one statement, and then finds the tables that it names. */
export async function parseStatement(
  text: string,
  { parameters, frames }: Bindings,
  findTable: (table: TableName) => Promise<Plan>,
): Promise<Statement> {
  const tokens = new Tokens(text, { parameters });
  const references: { table: TableName; plan?: Plan }[] = [];
  const scope: TableScope = {
    named: new Map(),
    frames,
    parseQuery: () => parseQuery(tokens, scope),
    refer(table) {
      const reference = references[references.push({ table }) - 1];
      return tableReference(ONE_ROW, reference);
    },
  };
  const statement = parseWhole(tokens, scope);
  tokens.expectEnd();
  for (const reference of references) reference.plan = await findTable(reference.table);
  return statement;
}

function parseWhole(tokens: Tokens, scope: TableScope): Statement {
  if (tokens.accept("show", "tables")) return { kind: "showTables" };
  if (tokens.accept("show", "functions")) return { kind: "showFunctions" };
  if (tokens.accept("clear", "cache")) return { kind: "clearCache" };
  const table = () => scope.refer({ name: parseTableName(tokens) });
  if (tokens.accept("show", "columns", "in") || tokens.accept("show", "columns", "from"))
    return { kind: "showColumns", plan: table() };
  if (tokens.accept("describe") || tokens.accept("desc")) {
    const isQuery = tokens.accept("query") || /^(select|with|values)$/.test(tokens.keyword());
    if (!isQuery) tokens.accept("table");
    return { kind: "describe", plan: isQuery ? scope.parseQuery() : table() };
  }
  if (tokens.accept("explain")) return { kind: "explain", plan: scope.parseQuery() };
  if (tokens.accept("cache", "table") || tokens.accept("cache", "lazy", "table"))
    return { kind: "cache", plan: table() };
  if (tokens.accept("uncache", "table")) return { kind: "uncache", plan: table() };
  if (tokens.accept("insert")) return parseInsert(tokens, scope);
  const dropsView = tokens.accept("drop", "view");
  if (dropsView || tokens.accept("drop", "table")) {
    const ifExists = tokens.accept("if", "exists");
    return { kind: dropsView ? "dropView" : "dropTable", ifExists, name: parseTableName(tokens) };
  }
  if (tokens.accept("create")) return parseCreate(tokens, scope);
  if (UNSUPPORTED.test(tokens.keyword()))
    throw tokens.unsupported(tokens.keyword().toUpperCase(), "Use SELECT, or the DataFrame's methods");
  return { kind: "query", plan: scope.parseQuery() };
}

function parseCreate(tokens: Tokens, scope: TableScope): Statement {
  const replaces = tokens.accept("or", "replace");
  const isView = tokens.accept("temp", "view") || tokens.accept("temporary", "view");
  if (!isView && !tokens.accept("table"))
    throw tokens.unsupported("This CREATE", "Write CREATE TEMP VIEW name AS … or CREATE TABLE name AS …");
  const whenExists = replaces ? "overwrite" : tokens.accept("if", "not", "exists") ? "ignore" : "error";
  const name = parseTableName(tokens);
  const hasTypes = tokens.keyword() === "(" && ![",", ")"].includes(tokens.keyword(2));
  if (isView && (hasTypes || tokens.keyword() === "using"))
    return { kind: "createView", name, whenExists, plan: scope.refer(parseFileTable(tokens)) };
  const names = isView ? parseNames(tokens) : undefined;
  tokens.accept("using", "parquet");
  if (!tokens.accept("as")) throw tokens.unsupported("CREATE without AS and a query");
  const input = scope.parseQuery();
  const plan: Plan = names ? { kind: "toDF", input, names } : input;
  return { kind: isView ? "createView" : "createTable", name, whenExists, plan };
}

/** `(id INT) USING csv OPTIONS (path 'a.csv', header true)`. */
function parseFileTable(tokens: Tokens): FileTable {
  const columns = tokens.accept("(") ? parseFields(tokens) : undefined;
  if (columns) tokens.expect(")");
  tokens.expect("using");
  let written = tokens.identifier("a format");
  while (tokens.accept(".")) written = tokens.identifier("a format");
  const format = (["parquet", "csv", "json"] as const).find((name) => name === written.toLowerCase());
  if (!format) throw tokens.unsupported(`The format "${written}"`, "Use parquet, csv or json");
  tokens.expect("options");
  const pairs = tokens.bracketed(() => {
    const key = tokens.next().value.toLowerCase();
    tokens.accept("=");
    return [key, tokens.next().value];
  });
  const { path, ...options } = Object.fromEntries(pairs);
  if (!path) throw tokens.error("The options must give a path");
  return { path, format, asSpark: { options, columns } };
}

function parseInsert(tokens: Tokens, scope: TableScope): Statement {
  const overwrites = tokens.accept("overwrite");
  if (!overwrites) tokens.expect("into");
  tokens.accept("table");
  const name = parseTableName(tokens);
  if (tokens.keyword() === "partition")
    throw tokens.unsupported("INSERT with PARTITION", "Use write.partitionBy");
  const columns = startsSubquery(tokens) ? undefined : parseNames(tokens);
  return { kind: "insert", name, overwrites, columns, plan: scope.parseQuery() };
}
