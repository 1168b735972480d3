// What follows ALTER and COMMENT.
import { parsePartition } from "./parse-change.ts";
import {
  parseColumnDefinition,
  parseDatabaseName,
  parseKey,
  parseProperties,
  parseViewQuery,
} from "./parse-create.ts";
import { parseExpression } from "./parse-expression.ts";
import { parseTableName, type TableScope } from "./parse-from.ts";
import { startsQuery } from "./parse-routine.ts";
import { parseType } from "./parse-type.ts";
import type { Alteration, Statement } from "./statement.ts";
import type { Tokens } from "./tokens.ts";

export function parseAlter(tokens: Tokens, scope: TableScope): Statement {
  if (tokens.acceptAny("database", "schema", "namespace")) {
    const name = parseDatabaseName(tokens);
    if (!tokens.accept("set") || !tokens.acceptAny("dbproperties", "properties"))
      throw tokens.unsupported("This ALTER DATABASE", "Only SET DBPROPERTIES is");
    return { kind: "alterDatabase", name, properties: parseProperties(tokens) };
  }
  const isView = tokens.accept("view");
  if (!isView) tokens.expect("table");
  const name = parseTableName(tokens);
  if (isView && (tokens.accept("as") || startsQuery(tokens)))
    return {
      kind: "createView",
      name,
      whenExists: "alter",
      isTemporary: false,
      ...parseViewQuery(tokens, scope),
    };
  // A table's partitions are the folders that hold its rows, so there is nothing to add or find.
  if (
    tokens.accept("add", "if", "not", "exists") ||
    (tokens.keyword(1) === "partition" && tokens.accept("add"))
  ) {
    while (parsePartition(tokens));
    if (tokens.keyword() === "location")
      throw tokens.unsupported("A partition's LOCATION", "Insert its rows from the files");
  } else if (!tokens.accept("recover", "partitions"))
    return { kind: "alter", name, alteration: parseAlteration(tokens) };
  return { kind: "check", plan: scope.refer({ name }) };
}

/** One or more, which may be in brackets. */
function parseList<T>(tokens: Tokens, item: () => T): T[] {
  return tokens.keyword() === "(" ? tokens.bracketed(item) : tokens.commaSeparated(item);
}

function parseAlteration(tokens: Tokens): Alteration {
  const column = () => tokens.identifier("a column");
  if (tokens.accept("rename", "to")) return { change: "rename", to: parseTableName(tokens) };
  if (tokens.accept("rename", "column"))
    return { change: "renameColumn", column: column(), to: (tokens.expect("to"), column()) };
  if (tokens.accept("set", "tblproperties")) return { change: "notes", set: parseProperties(tokens) };
  if (tokens.accept("unset", "tblproperties")) {
    tokens.accept("if", "exists");
    return { change: "notes", unset: tokens.bracketed(() => parseKey(tokens)) };
  }
  if (tokens.accept("add")) {
    tokens.acceptAny("columns", "column");
    return { change: "addColumns", columns: parseList(tokens, () => parseColumnDefinition(tokens)) };
  }
  if (tokens.accept("drop")) {
    const isColumns = tokens.acceptAny("columns", "column");
    const ifExists = tokens.accept("if", "exists");
    if (isColumns) return { change: "dropColumns", ifExists, columns: parseList(tokens, column) };
    const partitions = tokens.commaSeparated(() => {
      if (tokens.keyword() !== "partition") throw tokens.expected("COLUMN or PARTITION");
      return parsePartition(tokens)!;
    });
    tokens.accept("purge");
    return { change: "dropPartitions", ifExists, partitions };
  }
  if (tokens.acceptAny("alter", "change")) {
    tokens.accept("column");
    const changed = { change: "column", column: column() } as const;
    if (tokens.accept("comment")) return { ...changed, comment: tokens.text("a comment") };
    if (tokens.accept("type")) return { ...changed, type: parseType(tokens) };
    if (tokens.accept("drop", "default")) return { ...changed, initial: null };
    if (tokens.accept("set", "default"))
      return { ...changed, initial: tokens.withSource(() => parseExpression(tokens))[1] };
    // Hive's form repeats the column's name and type.
    if (tokens.peek().value.toLowerCase() === changed.column.toLowerCase()) {
      const { type, metadata } = parseColumnDefinition(tokens);
      return { ...changed, type, comment: metadata?.comment as string | undefined };
    }
  }
  throw tokens.unsupported(
    "This ALTER",
    "It can rename, add and drop columns, drop partitions, and set comments, defaults and properties. For more, use CREATE OR REPLACE TABLE … AS",
  );
}

export function parseComment(tokens: Tokens): Statement {
  tokens.expect("on");
  const isTable = tokens.accept("table");
  if (!isTable && !tokens.acceptAny("database", "schema", "namespace"))
    throw tokens.expected("TABLE or DATABASE");
  const name = isTable ? parseTableName(tokens) : parseDatabaseName(tokens);
  tokens.expect("is");
  const comment = tokens.accept("null") ? null : tokens.text("a comment");
  if (isTable) return { kind: "alter", name, alteration: { change: "notes", comment } };
  return { kind: "alterDatabase", name, comment: comment ?? "" };
}
