import { widerType, type IntervalType } from "../../data/types.ts";
import { literal, type Expr, type SortOrder, type WindowSpec } from "../expr/expression.ts";
import { parseInterval, startsInterval } from "./parse-interval.ts";
import type { Tokens } from "./tokens.ts";

/** The expression parser, which is passed in because it imports this file. */
export interface Parsers {
  expression(tokens: Tokens): Expr;
  /** An expression with no comparison or predicate in it. */
  value(tokens: Tokens): Expr;
  named(tokens: Tokens): Expr;
  order(tokens: Tokens): SortOrder;
}

const TAKES_IGNORE_NULLS = /^(first|last|(first|last|any|nth)_value|lag|lead)$/;

/** What may follow a call's closing bracket: WITHIN GROUP, FILTER, IGNORE NULLS and OVER. */
export function parseCallSuffix(tokens: Tokens, called: Expr, parsers: Parsers): Expr {
  let value = called;
  if (value.kind === "call" && tokens.accept("within", "group", "(", "order", "by")) {
    value = { ...value, within: tokens.commaSeparated(() => parsers.order(tokens)) };
    tokens.expect(")");
  }
  if (value.kind === "call" && tokens.accept("filter", "(")) {
    tokens.expect("where");
    value = { ...value, filter: parsers.expression(tokens) };
    tokens.expect(")");
  }
  if (!tokens.accept("respect", "nulls") && tokens.accept("ignore", "nulls")) {
    if (value.kind !== "call" || !TAKES_IGNORE_NULLS.test(value.name))
      throw tokens.unsupported("IGNORE NULLS on this function");
    const defaults = /^(lag|lead)$/.test(value.name) ? [1, null].slice(value.args.length - 1) : [];
    value = { ...value, args: [...value.args, ...[...defaults, true].map(literal)] };
  }
  return tokens.accept("over") ? { kind: "window", value, window: parseOver(tokens, parsers) } : value;
}

/** A window, or the name of one. */
function parseOver(tokens: Tokens, parsers: Parsers): WindowSpec {
  const isBracketed = tokens.keyword() === "(";
  if (isBracketed && (tokens.keyword(1) === ")" || tokens.keyword(2) !== ")"))
    return parseWindow(tokens, parsers);
  const named = () => namedWindow(tokens, "a window");
  return isBracketed ? tokens.bracketed(named)[0] : named();
}

/** The window whose name comes next. It stays empty until the WINDOW clause, which follows its uses, defines it. */
function namedWindow(tokens: Tokens, what: string): WindowSpec {
  const [{ offset }, name] = [tokens.peek(), tokens.identifier(what)];
  const { windows } = tokens.surroundings;
  const known = windows?.get(name.toLowerCase());
  if (known) return known;
  const window = { partitionBy: [], orderBy: [] };
  windows?.set(name.toLowerCase(), window);
  tokens.undefinedWindows.set(
    window,
    tokens.error(`There is no window "${name}". Define it in a WINDOW clause`, offset),
  );
  return window;
}

/** WINDOW, if it comes next. A window may only name another. */
export function parseWindowClause(tokens: Tokens, parsers: Parsers): void {
  if (!tokens.accept("window")) return;
  const definitions = tokens.commaSeparated(() => {
    const window = namedWindow(tokens, "a name for the window");
    tokens.expect("as");
    return [window, parseOver(tokens, parsers)];
  });
  for (const [window, definition] of [...definitions, ...definitions]) {
    if (tokens.undefinedWindows.has(definition)) continue;
    Object.assign(window, definition);
    tokens.undefinedWindows.delete(window);
  }
}

function parseWindow(tokens: Tokens, parsers: Parsers): WindowSpec {
  tokens.expect("(");
  const partitionBy =
    tokens.accept("partition", "by") || tokens.accept("distribute", "by")
      ? tokens.commaSeparated(() => parsers.expression(tokens))
      : [];
  const orderBy =
    tokens.accept("order", "by") || tokens.accept("sort", "by")
      ? tokens.commaSeparated(() => parsers.order(tokens))
      : [];
  const unit = tokens.accept("rows") ? "ROWS" : tokens.accept("range") ? "RANGE" : undefined;
  let frame: WindowSpec["frame"];
  if (unit) {
    const hasEnd = tokens.accept("between");
    const start = parseBound(tokens);
    if (hasEnd) tokens.expect("and");
    const end = hasEnd ? parseBound(tokens) : { distance: 0 };
    const interval =
      start.type && end.type ? (widerType(start.type, end.type) as IntervalType) : (start.type ?? end.type);
    const isMixed = [start, end].some(
      ({ distance, type }) => !type && distance !== 0 && Number.isFinite(distance),
    );
    if ((start.type || end.type) && (unit === "ROWS" || !interval || isMixed))
      throw tokens.error("An interval needs a frame by RANGE, whose ends are intervals of one kind");
    frame = { unit, start: start.distance, end: end.distance, interval, isSqlText: true };
  }
  tokens.expect(")");
  return { partitionBy, orderBy, frame };
}

function parseBound(tokens: Tokens): { distance: number; type?: IntervalType } {
  if (tokens.accept("current", "row")) return { distance: 0 };
  const interval = startsInterval(tokens) ? parseInterval(tokens) : undefined;
  const isUnbounded = !interval && tokens.accept("unbounded");
  if (!interval && !isUnbounded && !(Number(tokens.peek().value) >= 0 && tokens.peek().kind === "number"))
    throw tokens.expected("a number, an interval, UNBOUNDED or CURRENT ROW");
  const distance = isUnbounded ? Infinity : Number((interval ?? tokens.next()).value);
  const isBefore = tokens.accept("preceding");
  if (!isBefore) tokens.expect("following");
  return { distance: isBefore ? -distance : distance, type: interval?.type };
}
