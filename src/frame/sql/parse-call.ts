import { call, literal, type Expr, type Variable } from "../expr/expression.ts";
import { expandedCall } from "../functions/catalog.ts";
import { inOrder, parseGiven, type Argument } from "./parse-arguments.ts";
import { acceptRoutine, scalarCall } from "./parse-routine.ts";
import { parseType, parseTypeText } from "./parse-type.ts";
import { parseCallSuffix, type Parsers } from "./parse-window.ts";
import type { Tokens } from "./tokens.ts";

const CAST_FUNCTIONS =
  /^(boolean|tinyint|smallint|int|bigint|float|double|decimal|string|binary|date|timestamp)$/;
const TIME_UNITS = /^(year|quarter|month|week|day|dayofyear|hour|minute|second|millisecond|microsecond)$/;

/** The functions whose first argument may be a bare unit, and what they then are. */
const UNIT_FUNCTIONS = new Map([
  ...["timestampadd", "dateadd", "date_add"].map((name) => [name, "timestampadd"] as const),
  ...["timestampdiff", "datediff", "date_diff", "timediff"].map((name) => [name, "timestampdiff"] as const),
]);

/** The words that may stand in place of commas. */
const SEPARATING_WORDS = new Map([
  ["substring", ["from", "for"]],
  ["substr", ["from", "for"]],
  ["overlay", ["placing", "from", "for"]],
]);

/** The few of Spark's functions that take named arguments. */
const NAMED_PARAMETERS = new Map<string, { name: string; initial?: Expr }[]>([
  ["explode", [{ name: "collection" }]],
  ["posexplode", [{ name: "collection" }]],
  ["inline", [{ name: "input" }]],
  [
    "mask",
    [
      { name: "str" },
      ...Object.entries({ upperChar: "X", lowerChar: "x", digitChar: "n", otherChar: null }).map(
        ([name, value]) => ({ name, initial: literal(value) }),
      ),
    ],
  ],
]);

/** Whether `database.name(` comes next. */
export function startsQualifiedCall(tokens: Tokens): boolean {
  let ahead = 0;
  while (tokens.keyword(ahead + 1) === "." && /^(word|name)$/.test(tokens.peek(ahead + 2).kind)) ahead += 2;
  return ahead > 0 && tokens.keyword(ahead + 1) === "(";
}

export function parseCall(tokens: Tokens, parsers: Parsers): Expr {
  const routine = acceptRoutine(tokens, false);
  if (routine) return scalarCall(tokens, routine, parsers);
  const name = tokens.next().value.toLowerCase();
  tokens.expect("(");
  const called = parseSpecialForm(tokens, name, parsers) ?? parseArguments(tokens, name, parsers);
  tokens.expect(")");
  const whole = parseCallSuffix(tokens, called, parsers);
  return whole.kind === "call" ? expandedCall(whole) : whole;
}

function parseSpecialForm(
  tokens: Tokens,
  name: string,
  { expression, value, named }: Parsers,
): Expr | undefined {
  if (CAST_FUNCTIONS.test(name))
    return { kind: "cast", value: expression(tokens), type: parseTypeText(name), spelling: "function" };
  if (name === "cast" || name === "try_cast") {
    const converted = expression(tokens);
    tokens.expect("as");
    return { kind: "cast", value: converted, type: parseType(tokens), strict: name === "try_cast" };
  }
  if (name === "struct") return call(name, ...tokens.commaSeparated(() => named(tokens)));
  if (name === "extract" && tokens.keyword(1) === "from") {
    const part = literal(tokens.next().value);
    tokens.next();
    return call(name, part, expression(tokens));
  }
  const unitFunction = UNIT_FUNCTIONS.get(name);
  if (unitFunction && TIME_UNITS.test(tokens.keyword()) && tokens.countArguments() === 3) {
    const unit = literal(tokens.next().value);
    tokens.expect(",");
    return call(unitFunction, unit, ...tokens.commaSeparated(() => expression(tokens)));
  }
  if (name === "position" && tokens.countArguments() === 1) {
    const part = value(tokens);
    tokens.expect("in");
    return call("locate", part, value(tokens));
  }
  return name === "trim" && tokens.countArguments() === 1 ? parseTrim(tokens, expression) : undefined;
}

function parseTrim(tokens: Tokens, expression: Parsers["expression"]): Expr {
  const hasSide = /^(both|leading|trailing)$/.test(tokens.keyword()) && tokens.keyword(1) !== ")";
  const side = hasSide ? tokens.next().value.toLowerCase() : "both";
  const name = side === "both" ? "trim" : side === "leading" ? "ltrim" : "rtrim";
  const first = tokens.keyword() === "from" ? [] : [expression(tokens)];
  return call(name, ...first, ...(tokens.accept("from") ? [expression(tokens)] : []));
}

function parseArguments(tokens: Tokens, name: string, { expression }: Parsers): Expr {
  const distinct = tokens.accept("distinct");
  if (tokens.keyword() === "all" && !/^[,)]$/.test(tokens.keyword(1))) tokens.next();
  const argument = () => (startsLambda(tokens) ? parseLambda(tokens, expression) : expression(tokens));
  const args = builtInArguments(tokens, name, parseGiven(tokens, argument));
  const spelt = name === "substr" && tokens.keyword() === "from" ? "substring" : name;
  for (const word of SEPARATING_WORDS.get(name) ?? []) if (tokens.accept(word)) args.push(expression(tokens));
  if (/^(first|last|any_value)$/.test(name) && tokens.accept("ignore", "nulls")) args.push(literal(true));
  if (tokens.keyword() === "order" && tokens.keyword(1) === "by")
    throw tokens.unsupported(
      "ORDER BY inside a function",
      "Use WITHIN GROUP (ORDER BY …) after listagg, or sort_array",
    );
  return { kind: "call", name: spelt, args, distinct };
}

function builtInArguments(tokens: Tokens, name: string, given: readonly Argument[]): Expr[] {
  const named = given.find((argument) => argument.name !== undefined);
  if (!named) return given.map(({ value }) => value);
  const parameters = NAMED_PARAMETERS.get(name.replace(/_outer$/, ""));
  if (parameters) return inOrder(tokens, name, parameters, given);
  const cause = `${name}() takes no named arguments. Give them in order`;
  throw tokens.invalid("NAMED_PARAMETERS_NOT_SUPPORTED", cause, named.offset);
}

function startsLambda(tokens: Tokens): boolean {
  if (tokens.keyword() !== "(") return tokens.keyword(1) === "->";
  let ahead = 2;
  while (tokens.keyword(ahead) === ",") ahead += 2;
  return tokens.keyword(ahead) === ")" && tokens.keyword(ahead + 1) === "->";
}

function parseLambda(tokens: Tokens, expression: Parsers["expression"]): Expr {
  const name = () => tokens.identifier("a variable").toLowerCase();
  const names = tokens.keyword() === "(" ? tokens.bracketed(name) : [name()];
  tokens.expect("->");
  const { surroundings } = tokens;
  const outer = surroundings.variables;
  const variables = names.map((text): Variable => ({ kind: "variable", name: text }));
  surroundings.variables = new Map([
    ...(outer ?? []),
    ...names.map((text, at) => [text, variables[at]] as const),
  ]);
  const body = expression(tokens);
  surroundings.variables = outer;
  return { kind: "lambda", variables, body };
}
