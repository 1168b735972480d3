// The statements about variables and SQL functions.
import { cast, literal, type Expr } from "../expr/expression.ts";
import { ONE_ROW, select } from "../plan/plan.ts";
import { parseColumnDefinition, parseColumns, parseWhenExists } from "./parse-create.ts";
import { parseExpression, parseNamed, parsePath, PARSERS } from "./parse-expression.ts";
import { parseTableName, type TableScope } from "./parse-from.ts";
import { unqualified } from "./parse-identifier.ts";
import { scalarCallOf, tableCallOf } from "./parse-routine.ts";
import { parseType } from "./parse-type.ts";
import type { Routine, Statement } from "./statement.ts";
import type { Tokens } from "./tokens.ts";

const parseVariable = (tokens: Tokens) => unqualified(parsePath(tokens).path).join(".").toLowerCase();

/** Undefined when none of them comes next. */
export function parseSessionStatement(tokens: Tokens, scope: TableScope): Statement | undefined {
  const variables = () => tokens.commaSeparated(() => parseVariable(tokens));
  if (tokens.accept("declare")) {
    const replaces = tokens.accept("or", "replace");
    if (/^(word|name)$/.test(tokens.peek(1).kind)) tokens.acceptAny("variable", "var");
    const names = variables();
    const type = /^(default|=)$/.test(tokens.keyword()) ? undefined : parseType(tokens);
    const value = tokens.acceptAny("default", "=") && parseExpression(tokens);
    return { kind: "declare", names, type, value, replaces };
  }
  if (tokens.accept("set", "var") || tokens.accept("set", "variable"))
    return parseSetVariables(tokens, scope);
  if (tokens.accept("execute", "immediate")) {
    const text = parseExpression(tokens);
    const into = tokens.accept("into") ? variables() : undefined;
    const parseValue = () => parseNamed(tokens);
    const hasValues = tokens.accept("using");
    const given = !hasValues ? [] : tokens.commaSeparated(parseValue);
    const values = given.flatMap((value) =>
      value.kind === "call" && value.name === "tuple" ? value.args : value,
    );
    return { kind: "execute", plan: select(ONE_ROW, [text, ...values]), into };
  }
  const isTemporary = /^temp(orary)?$/.test(tokens.keyword(1));
  const drops = (word: string) => tokens.accept("drop", ...(isTemporary ? [tokens.keyword(1)] : []), word);
  if (drops("function"))
    return {
      kind: "dropFunction",
      isTemporary,
      ifExists: tokens.accept("if", "exists"),
      name: parseTableName(tokens),
    };
  if (!drops("variable") && !drops("var")) return undefined;
  return { kind: "dropVariable", ifExists: tokens.accept("if", "exists"), name: parseVariable(tokens) };
}

function parseSetVariables(tokens: Tokens, scope: TableScope): Statement {
  if (tokens.keyword() === "(") {
    const names = tokens.bracketed(() => parseVariable(tokens));
    tokens.expect("=");
    return { kind: "setVariables", names, plan: scope.parseQuery() };
  }
  const pairs = tokens.commaSeparated((): [string, Expr] => {
    const name = parseVariable(tokens);
    tokens.expect("=");
    if (!tokens.accept("default")) return [name, parseExpression(tokens)];
    return [name, tokens.surroundings.names?.variables.get(name)?.initial ?? literal(null)];
  });
  const values = pairs.map(([, value]) => value);
  return { kind: "setVariables", names: pairs.map(([name]) => name), plan: select(ONE_ROW, values) };
}

/** What a function says of itself changes none of its answers. Returns its comment. */
function parseCharacteristics(tokens: Tokens): string | undefined {
  const phrases = ["language sql", "deterministic", "not deterministic", "contains sql", "reads sql data"];
  let comment: string | undefined;
  for (;;) {
    if (tokens.accept("comment")) comment = tokens.text("a comment");
    else if (!phrases.some((phrase) => tokens.accept(...phrase.split(" ")))) return comment;
  }
}

export function parseCreateFunction(tokens: Tokens): Statement | undefined {
  const start = ["create", ...(tokens.keyword(1) === "or" ? ["or", "replace"] : [])];
  const isTemporary = /^temp(orary)?$/.test(tokens.keyword(start.length));
  if (!tokens.accept(...start, ...(isTemporary ? [tokens.keyword(start.length)] : []), "function"))
    return undefined;
  const whenExists = parseWhenExists(tokens, start.length > 1);
  const written = parseTableName(tokens).toLowerCase();
  if (tokens.keyword() === "as")
    throw tokens.unsupported("A function of the JVM", "Write its body after RETURN");
  if (isTemporary && written.includes(".")) throw tokens.error("A temporary function belongs to no database");
  const parameters = tokens.accept("(", ")") ? [] : tokens.bracketed(() => parseColumnDefinition(tokens));
  const isTable = tokens.accept("returns", "table");
  const returns = isTable ? parseColumns(tokens) : tokens.accept("returns") ? parseType(tokens) : undefined;
  const comment = parseCharacteristics(tokens);
  if (tokens.keyword() === "language")
    throw tokens.unsupported("A function in another language", "Register it with spark.udf.register");
  tokens.expect("return");
  const [, body] = tokens.withSource(() => {
    do tokens.next();
    while (!tokens.isAtEnd);
  });
  const { database } = tokens.surroundings.names ?? { database: "default" };
  const name = isTemporary
    ? written
    : `spark_catalog.${written.includes(".") ? "" : `${database}.`}${written}`;
  const routine: Routine = { name, parameters, returns, isTable, body, database, comment };
  const args = parameters.map(({ type }) => cast(literal(null), type));
  const trial = isTable
    ? tableCallOf(tokens, routine, args)
    : select(ONE_ROW, [scalarCallOf(tokens, routine, { args, shown: 0 }, PARSERS)]);
  return { kind: "createFunction", routine, isTemporary, whenExists, trial };
}
