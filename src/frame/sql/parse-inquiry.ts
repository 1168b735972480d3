// What follows SHOW and DESCRIBE.
import { parsePartition } from "./parse-change.ts";
import { parseDatabaseName, parseKey } from "./parse-create.ts";
import { parseTableName, parseTarget, type TableScope } from "./parse-from.ts";
import { startsQuery } from "./parse-routine.ts";
import type { Inquiry } from "./statement.ts";
import type { Tokens } from "./tokens.ts";

export function parseShow(tokens: Tokens): Inquiry {
  const database = () => (tokens.acceptAny("in", "from") ? parseDatabaseName(tokens) : undefined);
  const like = () =>
    tokens.accept("like") || tokens.peek().kind === "text" ? tokens.next().value : undefined;
  if (tokens.acceptAny("databases", "schemas", "namespaces")) {
    database();
    return { kind: "showDatabases", like: like() };
  }
  if (tokens.accept("catalogs")) return { kind: "showCatalogs", like: like() };
  if (tokens.accept("tables")) return { kind: "showTables", database: database(), like: like() };
  if (tokens.accept("views")) return { kind: "showViews", database: database(), like: like() };
  if (tokens.accept("current") && tokens.acceptAny("namespace", "database", "schema"))
    return { kind: "showCurrent" };
  if (tokens.accept("create", "table")) return { kind: "showCreate", name: parseTableName(tokens) };
  if (tokens.accept("partitions"))
    return { kind: "showPartitions", name: parseTableName(tokens), partition: parsePartition(tokens) };
  if (tokens.accept("tblproperties")) {
    const name = parseTableName(tokens);
    const [key] = tokens.isAtEnd ? [] : tokens.bracketed(() => parseKey(tokens));
    return { kind: "showProperties", name, key };
  }
  if (tokens.accept("columns", "in") || tokens.accept("columns", "from")) {
    const [name, within] = [parseTableName(tokens), database()];
    return { kind: "showColumns", name: within && !name.includes(".") ? `${within}.${name}` : name };
  }
  const which = tokens.acceptAny("all", "user", "system") ?? "all";
  if (!tokens.accept("functions"))
    throw tokens.unsupported(
      "This SHOW",
      "Show TABLES, VIEWS, DATABASES, COLUMNS, PARTITIONS, FUNCTIONS, TBLPROPERTIES or CREATE TABLE, or use DESCRIBE EXTENDED",
    );
  return { kind: "showFunctions", which, like: like() ?? (tokens.isAtEnd ? undefined : tokens.next().value) };
}

export function parseDescribe(tokens: Tokens, scope: TableScope): Inquiry {
  if (tokens.accept("query") || (startsQuery(tokens) && tokens.keyword() !== "table"))
    return { kind: "describeQuery", plan: scope.parseQuery() };
  // A table may have one of these words as its name.
  const accepts = (...words: string[]) =>
    /^(word|name)$/.test(tokens.peek(1).kind) && tokens.acceptAny(...words) !== undefined;
  const extended = () => accepts("extended", "formatted");
  if (accepts("database", "schema", "namespace"))
    return { kind: "describeDatabase", isExtended: extended(), name: parseDatabaseName(tokens) };
  if (accepts("function")) {
    extended();
    return { kind: "describeFunction", name: parseTableName(tokens) };
  }
  accepts("table");
  const [isExtended, table] = [extended(), parseTarget(tokens)];
  if (/^(as|partition)$/.test(tokens.keyword()) && tokens.peek(1).kind !== "end")
    throw tokens.unsupported("This DESCRIBE", "Use DESCRIBE EXTENDED, or SHOW PARTITIONS");
  const column = tokens.isAtEnd ? undefined : parseTableName(tokens).split(".").at(-1);
  return { kind: "describe", table, isExtended, column };
}
