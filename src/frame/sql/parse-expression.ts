import { tooDeeplyNested } from "../expr/chains.ts";
import { call, literal, sortOrder, type ColumnName, type Expr, type SortOrder } from "../expr/expression.ts";
import { negation } from "../plan/subquery.ts";
import { parseCall, startsQualifiedCall } from "./parse-call.ts";
import { withVariable } from "./parse-identifier.ts";
import { parseInterval, startsInterval } from "./parse-interval.ts";
import { parseBytes, parseNumber, parseTimeLiteral } from "./parse-literal.ts";
import { parseSubquery, startsSubquery } from "./parse-subquery.ts";
import type { Parsers } from "./parse-window.ts";
import { parseType } from "./parse-type.ts";
import type { Tokens } from "./tokens.ts";

/** Words that end an expression, and so cannot be a bare alias or column. */
const RESERVED = new Set(
  `select from where group having order limit offset union intersect except minus join inner cross full left right
  natural on using lateral window sort cluster distribute pivot unpivot tablesample when then else end and or as
  asc desc nulls qualify for fetch`.split(/\s+/),
);

export const isReserved = (word: string): boolean => RESERVED.has(word);

const MOST_REPEATED = 2 ** 22;

const COMPARISONS = ["=", "==", "<>", "!=", "<", "<=", ">", ">=", "<=>"];

/** Operators on values, from the loosest binding to the tightest. */
const LEVELS = [["|"], ["^"], ["&"], ["<<", ">>>", ">>"], ["+", "-", "||"], ["*", "/", "%", "div"]];

export const PARSERS: Parsers = {
  expression: parseExpression,
  value: (tokens) => parseLevel(tokens, 0),
  named: parseNamed,
  order: (tokens) => parseDirection(tokens, parseExpression(tokens)),
};

export function parseExpression(tokens: Tokens): Expr {
  return chain(tokens, ["or"], () => chain(tokens, ["and"], () => parseNegation(tokens)));
}

/** An item of a select list. There even a keyword can be a name, if the item ends with it. */
export function parseItem(tokens: Tokens): Expr {
  const value = parseNamed(tokens);
  const isLast = /^(,|\)|;|from|\|>)$/.test(tokens.keyword(1)) || tokens.peek(1).kind === "end";
  const isName = isLast && tokens.peek().kind === "word" && !/^(from|select)$/.test(tokens.keyword());
  return isName && value.kind !== "alias" ? { kind: "alias", value, name: tokens.next().value } : value;
}

/** An expression with an optional name after it. */
export function parseNamed(tokens: Tokens): Expr {
  const value = parseExpression(tokens);
  const hasMany = tokens.keyword(1) === "(" && tokens.accept("as");
  const [name, ...others] = hasMany
    ? tokens.bracketed(() => tokens.identifier("a name"))
    : [parseAlias(tokens)];
  return name === undefined ? value : { kind: "alias", value, name, others: others as string[] };
}

export function parseAlias(tokens: Tokens): string | undefined {
  if (tokens.accept("as")) return tokens.identifier("a name");
  const { kind } = tokens.peek();
  return kind === "name" || (kind === "word" && !RESERVED.has(tokens.keyword()))
    ? tokens.next().value
    : undefined;
}

export function parseDirection(tokens: Tokens, value: Expr): SortOrder {
  const descending = !tokens.accept("asc") && tokens.accept("desc");
  const nullsFirst = tokens.accept("nulls", "first") || (!tokens.accept("nulls", "last") && !descending);
  return sortOrder(value, descending, nullsFirst);
}

function chain(tokens: Tokens, operators: readonly string[], operand: () => Expr): Expr {
  let left = operand();
  for (;;) {
    const operator = operators.find((word) =>
      /^[<>]/.test(word) ? tokens.acceptJoined(word) : tokens.accept(word),
    );
    if (!operator) return left;
    left = call(operator === "||" ? "concat" : operator, left, operand());
  }
}

function parseNegation(tokens: Tokens): Expr {
  return tokens.accept("not") || tokens.accept("!")
    ? negation(parseNegation(tokens))
    : parsePredicate(tokens);
}

function parsePredicate(tokens: Tokens): Expr {
  const value = parseComparison(tokens);
  if (tokens.accept("is")) return parseIs(tokens, value, tokens.accept("not"));
  const negated = tokens.keyword() === "not";
  const word = tokens.keyword(negated ? 1 : 0);
  if (!["between", "in", "like", "ilike", "rlike", "regexp"].includes(word)) return value;
  if (negated) tokens.next();
  tokens.next();
  if (word === "in" && startsSubquery(tokens)) return negatedIf(negated, parseSubquery(tokens, "in", value));
  if (word === "in") return negatedIf(negated, call("in", value, ...parseList(tokens)));
  if (word.endsWith("like") && /^(any|some|all)$/.test(tokens.keyword()) && tokens.keyword(1) === "(") {
    const quantifier = tokens.next().value.toLowerCase() === "all" ? "all" : "any";
    const [text, ...patterns] = [value, ...parseList(tokens)].map((part) =>
      word === "ilike" ? call("lower", part) : part,
    );
    return call(`${negated ? "not" : ""}like${quantifier}`, text, ...patterns);
  }
  const second = parseComparison(tokens);
  const escape = word.endsWith("like") && tokens.accept("escape") ? [parsePrimary(tokens)] : [];
  if (word !== "between")
    return negatedIf(negated, call(word === "regexp" ? "rlike" : word, value, second, ...escape));
  tokens.expect("and");
  return negatedIf(negated, call("between", value, second, parseComparison(tokens)));
}

function negatedIf(negated: boolean, test: Expr): Expr {
  return negated ? negation(test) : test;
}

function parseIs(tokens: Tokens, value: Expr, negated: boolean): Expr {
  if (tokens.accept("null") || tokens.accept("unknown")) return call(negated ? "isnotnull" : "isnull", value);
  for (const truth of [true, false])
    if (tokens.accept(String(truth))) return negatedIf(negated, call("<=>", value, literal(truth)));
  if (tokens.accept("distinct", "from"))
    return negatedIf(!negated, call("<=>", value, parseComparison(tokens)));
  throw tokens.expected("NULL, TRUE, FALSE or DISTINCT FROM");
}

function parseComparison(tokens: Tokens): Expr {
  let left = parseLevel(tokens, 0);
  for (;;) {
    const symbol = tokens.peek().kind === "symbol" ? tokens.keyword() : "";
    const differs = symbol === "<>" || symbol === "!=";
    if (!COMPARISONS.includes(symbol)) return left;
    tokens.next();
    if (/^(any|some|all)$/.test(tokens.keyword()) && startsSubquery(tokens, 1))
      throw tokens.unsupported(
        `${tokens.keyword().toUpperCase()} with a subquery`,
        "Use IN or EXISTS, or compare with min() or max()",
      );
    left = negatedIf(differs, call(differs || symbol === "==" ? "=" : symbol, left, parseLevel(tokens, 0)));
  }
}

function parseLevel(tokens: Tokens, level: number): Expr {
  return level === LEVELS.length
    ? parseSigned(tokens)
    : chain(tokens, LEVELS[level], () => parseLevel(tokens, level + 1));
}

function parseSigned(tokens: Tokens): Expr {
  if (tokens.accept("+")) return call("positive", parseSigned(tokens));
  if (tokens.accept("~")) return call("~", parseSigned(tokens));
  const negative = tokens.accept("-");
  if (negative && tokens.peek().kind !== "number") return call("negate", parseSigned(tokens));
  return parseSuffixes(tokens, negative ? parseNumber(tokens, "-") : parsePrimary(tokens));
}

function parseSuffixes(tokens: Tokens, start: Expr): Expr {
  for (let value = start; ;) {
    if (tokens.keyword() === "collate" && tokens.peek(1).kind === "word" && !isReserved(tokens.keyword(1)))
      throw tokens.unsupported("COLLATE", "Compare lower() of both sides");
    if (tokens.accept("::")) value = { kind: "cast", value, type: parseType(tokens) };
    else if (tokens.accept(".")) value = call("getfield", value, literal(tokens.identifier("a field")));
    else if (tokens.accept("[")) {
      value = call("getitem", value, parseExpression(tokens));
      tokens.expect("]");
    } else return value;
  }
}

function parseList(tokens: Tokens): Expr[] {
  return tokens.bracketed(() => parseExpression(tokens));
}

function parsePrimary(tokens: Tokens): Expr {
  const { kind } = tokens.peek();
  const word = tokens.keyword();
  if (kind === "number") return parseNumber(tokens, "");
  if (kind === "text") {
    let text = "";
    while (tokens.peek().kind === "text") text += tokens.next().value;
    return literal(text);
  }
  if (startsSubquery(tokens)) return parseSubquery(tokens, "scalar");
  if (startsSubquery(tokens, 1) && tokens.accept("exists")) return parseSubquery(tokens, "exists");
  if (word === ":" || word === "?") return tokens.parameter();
  if (word === "(") {
    const items = tokens.bracketed(() => parseNamed(tokens));
    return items.length > 1 ? call("tuple", ...items) : items[0];
  }
  if (tokens.accept("*")) return parseStar(tokens);
  if (word === "x" && tokens.peek(1).kind === "text") return parseBytes(tokens);
  if (tokens.accept("null")) return literal(null);
  if (tokens.accept("true") || tokens.accept("false")) return literal(word === "true");
  if (tokens.accept("case")) return parseCase(tokens);
  if (/^(date|timestamp(_[nl]tz)?)$/.test(word) && tokens.peek(1).kind === "text")
    return parseTimeLiteral(tokens);
  if (word === "time" && tokens.peek(1).kind === "text")
    throw tokens.unsupported("The TIME type", "Use a timestamp or text");
  if (startsInterval(tokens)) return parseInterval(tokens);
  if (
    kind === "word" &&
    tokens.keyword(1) === "(" &&
    (!RESERVED.has(word) || /^(left|right|window)$/.test(word))
  )
    return parseCall(tokens, PARSERS);
  if (startsQualifiedCall(tokens)) return parseCall(tokens, PARSERS);
  if (tokens.accept("current_date") || tokens.accept("current_timestamp")) return call(word);
  if (["select", "from", "where", "when", "then", "else", "and", "or", "as"].includes(word))
    throw tokens.expected("a value or column");
  return parseColumn(tokens);
}

function parseColumn(tokens: Tokens): Expr {
  const path = [tokens.identifier("a value or column")];
  const variable = tokens.surroundings.variables?.get(path[0].toLowerCase());
  if (variable) return variable;
  while (tokens.accept(".")) {
    if (tokens.accept("*")) return parseStar(tokens, path.join("."));
    path.push(tokens.identifier("a column"));
  }
  return withVariable({ kind: "column", path }, tokens);
}

/** A column's name, which stands for nothing else. */
export function parsePath(tokens: Tokens): ColumnName {
  const path = [tokens.identifier("a column")];
  while (tokens.accept(".")) path.push(tokens.identifier("a column"));
  return { kind: "column", path };
}

function parseStar(tokens: Tokens, qualifier?: string): Expr {
  const hasExcept = tokens.keyword(1) === "(" && !startsSubquery(tokens, 1) && tokens.accept("except");
  return { kind: "star", qualifier, except: hasExcept ? tokens.bracketed(() => parsePath(tokens)) : [] };
}

function parseCase(tokens: Tokens): Expr {
  const { repeated } = tokens;
  const [subject, written] =
    tokens.keyword() === "when" ? [undefined, ""] : tokens.withSource(() => parseExpression(tokens));
  const subjectLength = written.length + tokens.repeated - repeated;
  const branches = [];
  do {
    tokens.expect("when");
    const test = parseExpression(tokens);
    tokens.expect("then");
    branches.push({ condition: subject ? call("=", subject, test) : test, value: parseExpression(tokens) });
  } while (tokens.keyword() === "when");
  if ((tokens.repeated += (branches.length - 1) * subjectLength) > MOST_REPEATED) throw tooDeeplyNested();
  const otherwise = tokens.accept("else") ? parseExpression(tokens) : undefined;
  tokens.expect("end");
  return { kind: "case", branches, otherwise };
}
