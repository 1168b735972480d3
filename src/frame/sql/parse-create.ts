import { parseCount } from "./parse-count.ts";
import { parseExpression } from "./parse-expression.ts";
import { parseNames, parseTableName, type TableScope } from "./parse-from.ts";
import { startsQuery } from "./parse-routine.ts";
import { startsSubquery } from "./parse-subquery.ts";
import { parseType } from "./parse-type.ts";
import {
  TABLE_FORMATS,
  type ColumnDefinition,
  type NewView,
  type Notes,
  type Properties,
  type Statement,
  type StatementOf,
  type WhenExists,
} from "./statement.ts";
import type { Tokens } from "./tokens.ts";

/** What follows CREATE or CREATE OR REPLACE. */
export function parseCreate(tokens: Tokens, scope: TableScope, replaces: boolean): Statement {
  if (tokens.acceptAny("database", "schema", "namespace")) return parseDatabase(tokens);
  const isGlobal = tokens.accept("global");
  const isTemporary = tokens.acceptAny("temp", "temporary") !== undefined;
  tokens.accept("external");
  const kind = tokens.acceptAny("view", "table");
  if (!kind || (isGlobal && !isTemporary))
    throw tokens.unsupported("This CREATE", "Create a TABLE, VIEW, TEMP VIEW, DATABASE or FUNCTION");
  const whenExists = parseWhenExists(tokens, replaces);
  if (kind === "table" && tokens.accept("delta", ".")) {
    const files = { path: tokens.identifier("a path in backticks"), format: "delta", options: {} } as const;
    return { ...parseTable(tokens, scope, "", whenExists), kind: "saveFiles", files };
  }
  const name = parseTableName(tokens);
  if (kind === "table" && !isTemporary) return parseTable(tokens, scope, name, whenExists);
  const view = { name: isGlobal ? `global_temp.${name}` : name, whenExists, isTemporary };
  return { kind: "createView", ...view, ...parseView(tokens, scope, isTemporary) };
}

export function parseWhenExists(tokens: Tokens, replaces: boolean): WhenExists {
  return replaces ? "overwrite" : tokens.accept("if", "not", "exists") ? "ignore" : "error";
}

export function parseDatabaseName(tokens: Tokens): string {
  tokens.accept("spark_catalog", ".");
  return tokens.identifier("a database");
}

function parseDatabase(tokens: Tokens): Statement {
  const [ifNeeded, name] = [tokens.accept("if", "not", "exists"), parseDatabaseName(tokens)];
  const notes: Notes = {};
  for (;;) {
    if (tokens.accept("comment")) notes.comment = tokens.text("a comment");
    else if (tokens.accept("with") && tokens.acceptAny("dbproperties", "properties"))
      notes.properties = parseProperties(tokens);
    else if (tokens.keyword() === "location")
      throw tokens.unsupported("A database's LOCATION", "Leave it out: its tables go to spark-warehouse");
    else return { kind: "createDatabase", name, ifNeeded, ...notes };
  }
}

export function parseColumnDefinition(tokens: Tokens): ColumnDefinition {
  if (/^(constraint |primary key|foreign key)/.test(`${tokens.keyword()} ${tokens.keyword(1)}`))
    throw tokens.unsupported("A constraint", "Leave it out, and check the rows with a query");
  const column: ColumnDefinition = { name: tokens.identifier("a column's name"), type: parseType(tokens) };
  for (;;) {
    if (tokens.accept("not", "null")) column.nullable = false;
    else if (tokens.accept("comment")) column.metadata = { comment: tokens.text("a comment") };
    else if (tokens.accept("default")) [, column.initial] = tokens.withSource(() => parseExpression(tokens));
    else if (tokens.keyword() === "generated")
      throw tokens.unsupported("A generated column", "Compute its values in the INSERT");
    else if (/^(primary|unique|references|check|constraint)$/.test(tokens.keyword()))
      throw tokens.unsupported("A constraint", "Leave it out, and check the rows with a query");
    else return column;
  }
}

const hasTypes = (tokens: Tokens) =>
  tokens.keyword() === "(" &&
  !startsSubquery(tokens) &&
  ![",", ")", "comment", "("].includes(tokens.keyword(2));

export function parseColumns(tokens: Tokens): ColumnDefinition[] | undefined {
  return hasTypes(tokens) ? tokens.bracketed(() => parseColumnDefinition(tokens)) : undefined;
}

export function parseKey(tokens: Tokens): string {
  let key = tokens.next().value;
  while (tokens.accept(".")) key += `.${tokens.next().value}`;
  return key;
}

export function parseProperties(tokens: Tokens): Properties {
  const pairs = tokens.bracketed(() => {
    const key = parseKey(tokens);
    tokens.accept("=");
    return [key, /^[:?]$/.test(tokens.keyword()) ? tokens.text("a value") : tokens.next().value];
  });
  return Object.fromEntries(pairs);
}

/** Hive's text files are CSV with no quotes. */
const HIVE_TEXT = { sep: "\u0001", quote: "", nullvalue: "\\N" };

function parseRowFormat(tokens: Tokens): Properties {
  if (!tokens.accept("delimited"))
    throw tokens.unsupported("A Hive SerDe", "Write USING csv or USING json, with OPTIONS");
  const options: Properties = {};
  if (tokens.accept("fields", "terminated", "by")) options.sep = tokens.text("a character");
  if (tokens.accept("lines", "terminated", "by")) options.linesep = tokens.text("a character");
  if (tokens.accept("null", "defined", "as")) options.nullvalue = tokens.text("the text of a null");
  return options;
}

/** The clauses after a table's columns, which may come in any order. */
export function parseClauses(tokens: Tokens, path?: string) {
  let written: string | undefined;
  let rows: Properties | undefined;
  let partitionBy: string[] | undefined;
  let added: ColumnDefinition[] | undefined;
  const [options, notes]: [Properties, Notes] = [{}, {}];
  for (;;) {
    if (tokens.accept("using") || tokens.accept("stored", "as")) {
      do written = tokens.identifier("a format").toLowerCase();
      while (tokens.accept("."));
    } else if (tokens.accept("options"))
      for (const [key, value] of Object.entries(parseProperties(tokens))) options[key.toLowerCase()] = value;
    else if (tokens.accept("location")) path = tokens.text("a path");
    else if (tokens.accept("partitioned", "by"))
      partitionBy = (added = parseColumns(tokens))?.map(({ name }) => name) ?? parseNames(tokens);
    else if (tokens.accept("comment")) notes.comment = tokens.text("a comment");
    else if (tokens.accept("tblproperties")) notes.properties = parseProperties(tokens);
    else if (tokens.accept("row", "format")) rows = parseRowFormat(tokens);
    // Buckets and clustering only lay the rows out.
    else if (tokens.accept("cluster", "by") || tokens.accept("clustered", "by")) parseNames(tokens);
    else if (tokens.accept("sorted", "by"))
      tokens.bracketed(() => [tokens.next(), tokens.acceptAny("asc", "desc")]);
    else if (tokens.accept("into")) {
      parseCount(tokens);
      tokens.expect("buckets");
    } else break;
  }
  const { path: place = path, ...others } = options;
  const isHiveText = written === "textfile" || (rows && (written ?? "hive") === "hive");
  const format = isHiveText ? "csv" : TABLE_FORMATS.find((name) => name === (written ?? "parquet"));
  // A table of its own is Parquet or Delta, which hold whatever the other formats do.
  if (!format && (place || !/^(hive|orc|avro)$/.test(written!)))
    throw tokens.unsupported(`The format "${written}"`, "Use parquet, delta, csv, json or text");
  const skipped = isHiveText && place && notes.properties?.["skip.header.line.count"];
  if (skipped && !/^[01]$/.test(skipped)) throw tokens.unsupported("Skipping several lines of a header");
  const hive = isHiveText && { ...HIVE_TEXT, ...rows, header: String(skipped === "1") };
  const files = place ? { path: place, format: format!, options: { ...hive, ...others } } : undefined;
  return { partitionBy, added, format: written ? format : undefined, files, notes };
}

export function parseViewQuery(
  tokens: Tokens,
  scope: TableScope,
): Pick<NewView, "plan" | "text" | "references"> {
  const [plan, text] = tokens.withSource(scope.parseQuery);
  return { plan, text, references: [] };
}

function parseView(tokens: Tokens, scope: TableScope, isTemporary: boolean) {
  const typed = parseColumns(tokens);
  const parseColumn = () => ({
    name: tokens.identifier("a column's name"),
    comment: tokens.accept("comment") ? tokens.text("a comment") : undefined,
  });
  const columns = !typed && tokens.keyword() === "(" ? tokens.bracketed(parseColumn) : undefined;
  if (tokens.accept("with", "schema") && !tokens.accept("compensation"))
    throw tokens.unsupported("This WITH SCHEMA", "Leave it out: a view keeps its columns and their types");
  const { files, notes } = parseClauses(tokens);
  if (files && isTemporary) {
    const { options, ...place } = files;
    return {
      plan: scope.refer({ ...place, asSpark: { options, columns: typed } }),
      text: "",
      references: [],
    };
  }
  if (files || typed || !tokens.accept("as"))
    throw tokens.expected(`AS and a query${isTemporary ? ", or USING csv OPTIONS (path '…')" : ""}`);
  return { columns, ...notes, ...parseViewQuery(tokens, scope) };
}

function parseTable(
  tokens: Tokens,
  scope: TableScope,
  name: string,
  whenExists: WhenExists,
): StatementOf<"createTable"> {
  const like = tokens.accept("like") ? parseTableName(tokens) : undefined;
  const own = parseColumns(tokens);
  const { added = [], notes, ...clauses } = parseClauses(tokens);
  const table = { kind: "createTable", references: [], name, whenExists, ...clauses, ...notes } as const;
  if (tokens.accept("as") || startsQuery(tokens) || startsSubquery(tokens)) {
    if (own || like || added.length > 0)
      throw tokens.error("A table takes its columns from a list or from a query, not both");
    return { ...table, plan: scope.parseQuery() };
  }
  if (!own && !like && !clauses.files) throw tokens.expected("the columns, a path, or AS and a query");
  return { ...table, like, columns: own && [...own, ...added] };
}
