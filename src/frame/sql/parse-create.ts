import type { Plan } from "../plan/plan.ts";
import { parseNames, parseTableName, type TableScope } from "./parse-from.ts";
import { startsSubquery } from "./parse-subquery.ts";
import { parseFields } from "./parse-type.ts";
import type { Statement, WhenExists } from "./statement.ts";
import type { Tokens } from "./tokens.ts";

const FILE_FORMATS = ["parquet", "csv", "json"] as const;

/** What follows CREATE. */
export function parseCreate(tokens: Tokens, scope: TableScope): Statement {
  if (tokens.accept("database") || tokens.accept("schema")) {
    const ifNeeded = tokens.accept("if", "not", "exists");
    const name = parseDatabaseName(tokens);
    if (tokens.accept("comment")) tokens.next();
    if (tokens.keyword() === "location")
      throw tokens.unsupported("A database's LOCATION", "Leave it out: its tables go to spark-warehouse");
    return { kind: "createDatabase", name, ifNeeded };
  }
  const replaces = tokens.accept("or", "replace");
  const isGlobal = tokens.accept("global");
  const isView = tokens.accept("temp", "view") || tokens.accept("temporary", "view");
  if (!isView && (isGlobal || !(tokens.accept("table") || tokens.accept("external", "table"))))
    throw tokens.unsupported("This CREATE", "Write CREATE TEMP VIEW name AS … or CREATE TABLE name AS …");
  const whenExists = replaces ? "overwrite" : tokens.accept("if", "not", "exists") ? "ignore" : "error";
  const name = parseTableName(tokens);
  if (!isView) return parseTable(tokens, scope, name, whenExists);
  return {
    kind: "createView",
    name: isGlobal ? `global_temp.${name}` : name,
    whenExists,
    plan: parseView(tokens, scope),
  };
}

export function parseDatabaseName(tokens: Tokens): string {
  tokens.accept("spark_catalog", ".");
  return tokens.identifier("a database");
}

const hasTypes = (tokens: Tokens) =>
  tokens.keyword() === "(" && !startsSubquery(tokens) && ![",", ")"].includes(tokens.keyword(2));

function parseColumns(tokens: Tokens) {
  if (!hasTypes(tokens)) return undefined;
  tokens.expect("(");
  const columns = parseFields(tokens);
  tokens.expect(")");
  return columns;
}

function parseOptions(tokens: Tokens): Record<string, string> {
  const pairs = tokens.bracketed(() => {
    let key = tokens.next().value;
    while (tokens.accept(".")) key += `.${tokens.next().value}`;
    tokens.accept("=");
    return [key.toLowerCase(), tokens.next().value];
  });
  return Object.fromEntries(pairs);
}

/** The clauses after a table's columns, which may come in any order. */
function parseClauses(tokens: Tokens) {
  let [written, options] = ["parquet", {} as Record<string, string>];
  let [partitionBy, added]: [string[] | undefined, ReturnType<typeof parseColumns>] = [undefined, undefined];
  for (;;) {
    if (tokens.accept("using") || tokens.accept("stored", "as")) {
      do written = tokens.identifier("a format").toLowerCase();
      while (tokens.accept("."));
    } else if (tokens.accept("options")) options = { ...options, ...parseOptions(tokens) };
    else if (tokens.accept("location")) options.path = tokens.next().value;
    else if (tokens.accept("partitioned", "by"))
      partitionBy = (added = parseColumns(tokens))?.map(({ name }) => name) ?? parseNames(tokens);
    else if (tokens.accept("comment")) tokens.next();
    else if (tokens.accept("tblproperties")) parseOptions(tokens);
    else if (/^(row|clustered|cluster)$/.test(tokens.keyword()))
      throw tokens.unsupported(
        `${tokens.keyword().toUpperCase()} in CREATE`,
        "Leave it out. For a file, write USING csv OPTIONS (path '…')",
      );
    else break;
  }
  const { path, ...others } = options;
  const format = FILE_FORMATS.find((name) => name === written);
  // A table of its own is always Parquet, which holds whatever the other formats do.
  if (!format && (path || !/^(hive|orc|text|textfile)$/.test(written)))
    throw tokens.unsupported(`The format "${written}"`, "Use parquet, csv or json");
  return { partitionBy, added, files: path ? { path, format: format!, options: others } : undefined };
}

function parseView(tokens: Tokens, scope: TableScope): Plan {
  const columns = parseColumns(tokens);
  const names = columns ? undefined : parseNames(tokens);
  const { files } = parseClauses(tokens);
  if (files)
    return scope.refer({
      path: files.path,
      format: files.format,
      asSpark: { options: files.options, columns },
    });
  if (columns || !tokens.accept("as"))
    throw tokens.expected("AS and a query, or USING csv OPTIONS (path '…')");
  const input = scope.parseQuery();
  return names ? { kind: "toDF", input, names } : input;
}

function parseTable(tokens: Tokens, scope: TableScope, name: string, whenExists: WhenExists): Statement {
  const own = parseColumns(tokens);
  const { partitionBy, added = [], files } = parseClauses(tokens);
  const table = { kind: "createTable", name, whenExists, partitionBy } as const;
  if (tokens.accept("as") || tokens.keyword() === "select") {
    if (files)
      throw tokens.unsupported(
        "A query's table at a path of its own",
        "Leave out the path, or write the files with df.write",
      );
    if (own || added.length > 0)
      throw tokens.error("A table takes its columns from a list or from a query, not both");
    return { ...table, plan: scope.parseQuery() };
  }
  if (!own && !files) throw tokens.expected("the columns, a path, or AS and a query");
  return { ...table, columns: own && [...own, ...added], files };
}
