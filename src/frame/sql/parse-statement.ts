import type { Expr } from "../expr/expression.ts";
import { ONE_ROW, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import { parseCreate, parseDatabaseName } from "./parse-create.ts";
import { PARSERS } from "./parse-expression.ts";
import { parseNames, parseTableName, type TableName, type TableScope } from "./parse-from.ts";
import { parseQuery } from "./parse-query.ts";
import { startsSubquery } from "./parse-subquery.ts";
import type { Statement } from "./statement.ts";
import { Tokens } from "./tokens.ts";

export interface Bindings {
  parameters: Record<string, Expr>;
  frames: Record<string, Plan>;
}

const UNSUPPORTED = /^(update|delete|drop|alter|show|cache|merge|analyze|refresh)$/;

/** Stands for a table whose plan is filled in once the whole text has parsed. */
const tableReference = definePlan("tableReference", (_input, _fields, { plan }: { plan?: Plan }) => plan!);

/** Parses one statement, and then finds the tables that it names. */
export async function parseStatement(
  text: string,
  { parameters, frames }: Bindings,
  findTable: (table: TableName) => Promise<Plan>,
): Promise<Statement> {
  const setting = parseSetting(text);
  if (setting) return setting;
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

/** A setting's value is any text, so it is not cut into tokens. */
function parseSetting(text: string): Statement | undefined {
  const [, word, rest] = /^\s*(set|reset)\b(.*)$/is.exec(text.replace(/^\s*--.*$/gm, "")) ?? [];
  if (!word) return undefined;
  const written = rest
    .replace(/[\s;]+$/, "")
    .trim()
    .replace(/^time\s+zone\s+['"]?(.*?)['"]?$/i, "spark.sql.session.timeZone=$1");
  const [, key, value] = /^`?([^=`]*?)`?\s*(?:=\s*(.*))?$/.exec(written) ?? [];
  if (key === undefined || /\s/.test(key) || value?.includes(";")) return undefined;
  return {
    kind: word.toLowerCase() as "set" | "reset",
    key: key === "" || key === "-v" ? undefined : key,
    value,
  };
}

function parseShow(tokens: Tokens, scope: TableScope): Statement | undefined {
  const isIn = () => tokens.accept("in") || tokens.accept("from");
  const like = () =>
    tokens.accept("like") || tokens.peek().kind === "text" ? tokens.next().value : undefined;
  if (
    tokens.accept("show", "databases") ||
    tokens.accept("show", "schemas") ||
    tokens.accept("show", "namespaces")
  )
    return { kind: "showDatabases", like: like() };
  const kind = tokens.accept("show", "tables") ? "showTables" : tokens.accept("show", "views") && "showViews";
  if (kind) return { kind, database: isIn() ? parseDatabaseName(tokens) : undefined, like: like() };
  if (tokens.accept("show", "functions") || tokens.accept("show", "all", "functions"))
    return { kind: "showFunctions", like: like() };
  if (tokens.accept("show", "partitions")) return { kind: "showPartitions", name: parseTableName(tokens) };
  if (!tokens.accept("show", "columns")) return undefined;
  if (!isIn()) throw tokens.expected('"IN"');
  return { kind: "showColumns", plan: scope.refer({ name: parseTableName(tokens) }) };
}

function parseCaching(tokens: Tokens, scope: TableScope): Statement | undefined {
  if (tokens.accept("clear", "cache")) return { kind: "clearCache" };
  if (tokens.accept("uncache", "table", "if", "exists"))
    return { kind: "uncacheIfExists", name: parseTableName(tokens) };
  if (tokens.accept("uncache", "table"))
    return { kind: "uncache", plan: scope.refer({ name: parseTableName(tokens) }) };
  if (!tokens.accept("cache", "table") && !tokens.accept("cache", "lazy", "table")) return undefined;
  const name = parseTableName(tokens);
  if (!tokens.accept("as") && tokens.keyword() !== "select")
    return { kind: "cache", plan: scope.refer({ name }) };
  return { kind: "createView", name, plan: scope.parseQuery(), whenExists: "error", isCached: true };
}

function parseDrop(tokens: Tokens): Statement | undefined {
  if (tokens.accept("drop", "database") || tokens.accept("drop", "schema")) {
    const [ifNeeded, name] = [tokens.accept("if", "exists"), parseDatabaseName(tokens)];
    return {
      kind: "dropDatabase",
      ifNeeded,
      name,
      cascades: !tokens.accept("restrict") && tokens.accept("cascade"),
    };
  }
  const kind = tokens.accept("drop", "view") ? "dropView" : tokens.accept("drop", "table") && "dropTable";
  return kind ? { kind, ifExists: tokens.accept("if", "exists"), name: parseTableName(tokens) } : undefined;
}

function parseWhole(tokens: Tokens, scope: TableScope): Statement {
  const command = parseShow(tokens, scope) ?? parseCaching(tokens, scope) ?? parseDrop(tokens);
  if (command) return command;
  if (tokens.accept("describe") || tokens.accept("desc")) {
    if (tokens.accept("query") || /^(select|with|values)$/.test(tokens.keyword()))
      return { kind: "describe", plan: scope.parseQuery() };
    tokens.accept("table");
    if (
      /^(extended|formatted|database|function|history|detail)$/.test(tokens.keyword()) &&
      tokens.peek(1).kind === "word"
    )
      throw tokens.unsupported(
        `DESCRIBE ${tokens.keyword().toUpperCase()}`,
        "DESCRIBE with a table's name lists its columns",
      );
    const name = parseTableName(tokens);
    return { kind: "describe", name, plan: scope.refer({ name }) };
  }
  if (tokens.accept("explain")) {
    if (/^(extended|formatted|cost|codegen)$/.test(tokens.keyword())) tokens.next();
    return { kind: "explain", plan: scope.parseQuery() };
  }
  if (tokens.accept("use")) {
    if (/^(database|schema|namespace)$/.test(tokens.keyword()) && tokens.peek(1).kind !== "end")
      tokens.next();
    return { kind: "use", name: parseDatabaseName(tokens) };
  }
  if (tokens.accept("truncate", "table")) {
    const name = parseTableName(tokens);
    return {
      kind: "insert",
      name,
      overwrites: true,
      truncates: true,
      plan: { kind: "limit", input: scope.refer({ name }), count: 0, offset: 0 },
    };
  }
  if (
    tokens.accept("refresh", "table") ||
    tokens.accept("msck", "repair", "table") ||
    tokens.accept("analyze", "table")
  ) {
    const plan = scope.refer({ name: parseTableName(tokens) });
    if (tokens.accept("compute", "statistics"))
      while (tokens.peek().kind !== "end" && tokens.keyword() !== ";") tokens.next();
    return { kind: "check", plan };
  }
  if (tokens.accept("insert")) return parseInsert(tokens, scope);
  if (tokens.accept("create")) return parseCreate(tokens, scope);
  if (/^(re)?set$/.test(tokens.keyword()))
    throw tokens.unsupported("This SET", "Write SET key = value, on its own");
  if (UNSUPPORTED.test(tokens.keyword()))
    throw tokens.unsupported(tokens.keyword().toUpperCase(), "Use SELECT, or the DataFrame's methods");
  return { kind: "query", plan: scope.parseQuery() };
}

function parseInsert(tokens: Tokens, scope: TableScope): Statement {
  const overwrites = tokens.accept("overwrite");
  if (!overwrites) tokens.expect("into");
  tokens.accept("table");
  const name = parseTableName(tokens);
  const partition = tokens.accept("partition")
    ? tokens.bracketed(
        () =>
          [
            tokens.identifier("a column's name"),
            tokens.accept("=") ? PARSERS.value(tokens) : undefined,
          ] as const,
      )
    : undefined;
  const columns = startsSubquery(tokens) ? undefined : parseNames(tokens);
  return { kind: "insert", name, overwrites, columns, partition, plan: scope.parseQuery() };
}
