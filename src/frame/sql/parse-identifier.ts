// Names that come from elsewhere: the session's variables, and IDENTIFIER().
import { call, literal, type ColumnName, type Expr } from "../expr/expression.ts";
import { sameName, UnknownColumnError } from "../expr/scope.ts";
import { defineResolver } from "../rules.ts";
import { Tokens } from "./tokens.ts";

/** A variable's name without `system.session.`, and then the names of any fields in it. */
export function unqualified(path: readonly string[]): string[] {
  const [first, second] = path.map((part) => part.toLowerCase());
  const skipped = first === "system" && second === "session" ? 2 : first === "session" ? 1 : 0;
  return path.slice(skipped < path.length ? skipped : 0);
}

function variableAt(path: readonly string[], tokens: Tokens): Expr | undefined {
  const [name, ...fields] = unqualified(path);
  const value = tokens.surroundings.names?.variables.get(name.toLowerCase())?.value;
  return value && fields.reduce((owner, field) => call("getfield", owner, literal(field)), value);
}

const columnOrVariable = defineResolver(
  "columnOrVariable",
  ([column], _scope, resolve, value: Expr, name: string) => {
    try {
      return resolve(column);
    } catch (error) {
      if (error instanceof UnknownColumnError) return { ...resolve(value), name, nullable: true };
      throw error;
    }
  },
);

/** A column hides a variable of its name. */
export function withVariable(column: ColumnName, tokens: Tokens): Expr {
  const value = variableAt(column.path, tokens);
  return value ? columnOrVariable([column], value, column.path.at(-1)!) : column;
}

/** As a key of GROUP BY, so does an item of the select list. */
export function overVariable(key: Expr, items: readonly Expr[]): Expr {
  if (key.kind !== "custom" || key.rule !== "columnOrVariable") return key;
  const name = (key.args[0] as ColumnName).path.join(".");
  return items.some((item) => item.kind === "alias" && sameName(item.name, name)) ? key.args[0] : key;
}

function parseParts(tokens: Tokens): string[] {
  const parts = [tokens.identifier("a name")];
  while (tokens.accept(".")) parts.push(tokens.identifier("a name"));
  return parts;
}

function parseConstantText(tokens: Tokens): string {
  let text = "";
  do {
    const refusal = tokens.invalid(
      "NOT_A_CONSTANT_STRING",
      "IDENTIFIER() takes text, markers and variables, which || may join",
    );
    if (tokens.peek().kind === "text") text += tokens.next().value;
    else if (tokens.keyword(1) === "(" && tokens.accept("concat"))
      text += tokens.bracketed(() => parseConstantText(tokens)).join("");
    else {
      const isMarker = /^[:?]$/.test(tokens.keyword());
      const value = isMarker ? tokens.parameter() : variableAt(parseParts(tokens), tokens);
      if (value?.kind !== "literal" || !/^(string|number|bigint)$/.test(typeof value.value)) throw refusal;
      text += String(value.value);
    }
  } while (tokens.accept("||") || tokens.peek().kind === "text");
  return text;
}

/** The text is only ever read as a name, so no value can add SQL of its own. */
export function expandIdentifiers(tokens: Tokens): Tokens {
  tokens.replaceNames(() => {
    const { offset } = tokens.peek();
    if (!tokens.accept("identifier", "(")) return undefined;
    const text = parseConstantText(tokens);
    tokens.expect(")");
    try {
      const inner = new Tokens(text);
      const parts = parseParts(inner);
      if (inner.peek().kind === "end") return parts;
    } catch {
      // The error below shows the user's own line.
    }
    throw tokens.error(`"${text}" is no name. Put backticks around one with spaces or signs`, offset);
  });
  return tokens;
}
