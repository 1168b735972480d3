import { columnAt, type SortOrder } from "../expr/expression.ts";
import { recursivePlan } from "../operations/recursion.ts";
import { withLayout } from "../plan/layout.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import { parseCount, parseLimit } from "./parse-count.ts";
import { parseDirection, parseExpression, parseItem, PARSERS } from "./parse-expression.ts";
import { parseFrom, parseNames, parseValues, type TableScope } from "./parse-from.ts";
import { parseGroupBy, placeOf } from "./parse-grouping.ts";
import { parseHints } from "./parse-hints.ts";
import { expandIdentifiers } from "./parse-identifier.ts";
import { parsePipeStep } from "./parse-pipe.ts";
import { parseWindowClause } from "./parse-window.ts";
import { Tokens, type Surroundings } from "./tokens.ts";

/** The text of each SELECT DISTINCT's items, to which the keys of its ORDER BY are matched. */
const distinctItems = new WeakMap<Plan, string[]>();

/** Runs `parse` where the tables of a WITH, if one comes next, are known. */
export function withCommonTables<T>(tokens: Tokens, outer: TableScope, parse: (scope: TableScope) => T): T {
  const { surroundings } = tokens;
  const before = { ...surroundings };
  const scope: TableScope = {
    ...outer,
    named: new Map(outer.named),
    parseQuery: () => parseQuery(tokens, scope),
  };
  surroundings.parseQuery = scope.parseQuery;
  if (tokens.accept("with")) parseCommonTables(tokens, scope);
  const result = parse(scope);
  Object.assign(surroundings, { parseQuery: before.parseQuery, windows: before.windows });
  return result;
}

/** Builds the same plan tree as the DataFrame methods do. */
export function parseQuery(tokens: Tokens, outer: TableScope): Plan {
  return withCommonTables(tokens, outer, (scope) => {
    let plan = parseEnding(tokens, scope, parseTerm(tokens, scope));
    while (tokens.accept("|>")) {
      const step = parsePipeStep(tokens, scope, plan);
      const next = step === plan ? parseEnding(tokens, scope, plan) : step;
      if (tokens.keyword(-1) === "|>") throw tokens.expected("a step, such as SELECT, WHERE or AGGREGATE");
      plan = next;
    }
    if (tokens.keyword() === "qualify")
      throw tokens.unsupported("QUALIFY", "Filter a subquery that selects the window");
    if (tokens.keyword() === "fetch") throw tokens.unsupported("FETCH", "Use LIMIT");
    return plan;
  });
}

/** The set operations, order and limit after a query's first term. */
function parseEnding(tokens: Tokens, scope: TableScope, first: Plan): Plan {
  let plan = parseIntersections(tokens, scope, first);
  while (/^(union|except|minus)$/.test(tokens.keyword())) {
    const kind = tokens.next().value.toLowerCase() === "union" ? "union" : "except";
    const all = parseQuantifier(tokens);
    const inputs = [plan, parseIntersections(tokens, scope, parseTerm(tokens, scope))] as const;
    plan = kind === "except" ? { kind, inputs, all } : { kind, inputs };
    if (kind === "union" && !all) plan = { kind: "distinct", input: plan };
  }
  // There is one partition, so DISTRIBUTE BY changes no row and the other three all sort.
  const items = distinctItems.get(plan) ?? [];
  if (tokens.accept("distribute", "by"))
    plan = withLayout(plan, {
      kind: "repartition",
      keys: tokens.commaSeparated(() => parseExpression(tokens)),
    });
  const sorting = ["order", "sort", "cluster"].find((word) => tokens.accept(word, "by"));
  if (sorting) plan = parseOrder(tokens, plan, items, sorting);
  parseWindowClause(tokens, PARSERS);
  return parseLimit(tokens, plan);
}

function parseCommonTables(tokens: Tokens, scope: TableScope): void {
  const isRecursive = !/^(as|\()$/.test(tokens.keyword(1)) && tokens.accept("recursive");
  tokens.commaSeparated(() => {
    const name = tokens.identifier("a name for the table");
    const names = parseNames(tokens);
    const mostLevels = tokens.accept("max", "recursion", "level") ? parseCount(tokens) : undefined;
    const self = { ...ONE_ROW };
    if (isRecursive) scope.named.set(name.toLowerCase(), self);
    tokens.accept("as");
    tokens.expect("(");
    const input = scope.parseQuery();
    tokens.expect(")");
    const plain: Plan = names ? { kind: "toDF", input, names } : input;
    scope.named.set(
      name.toLowerCase(),
      isRecursive ? recursivePlan(input, names, { name, self, mostLevels }) : plain,
    );
  });
}

/** True for ALL. */
function parseQuantifier(tokens: Tokens): boolean {
  return !tokens.accept("distinct") && tokens.accept("all");
}

function parseIntersections(tokens: Tokens, scope: TableScope, first: Plan): Plan {
  let plan = first;
  while (tokens.accept("intersect")) {
    const all = parseQuantifier(tokens);
    plan = { kind: "intersect", inputs: [plan, parseTerm(tokens, scope)], all };
  }
  return plan;
}

function parseTerm(tokens: Tokens, scope: TableScope): Plan {
  if (tokens.keyword() === "values") return parseValues(tokens);
  if (tokens.accept("table")) return parseFrom(tokens, scope);
  if (!tokens.accept("(")) return parseSelect(tokens, scope);
  const plan = scope.parseQuery();
  tokens.expect(")");
  return plan;
}

function parseSelect(tokens: Tokens, scope: TableScope): Plan {
  const leadingFrom = tokens.accept("from") ? parseFrom(tokens, scope) : undefined;
  if (leadingFrom && tokens.keyword() !== "select") return leadingFrom;
  tokens.expect("select");
  const hints = parseHints(tokens.gap);
  if (tokens.keyword() === "top" && tokens.peek(1).kind === "number")
    throw tokens.unsupported("TOP", "Use LIMIT at the end");
  tokens.surroundings.windows = new Map();
  const distinct = !tokens.accept("all") && tokens.accept("distinct");
  const spellings: string[] = [];
  const items = tokens.commaSeparated(() => {
    const { offset } = tokens.peek();
    const item = parseItem(tokens);
    if (distinct)
      spellings.push(
        tokens.textSince(offset, item.kind !== "alias" ? 0 : tokens.keyword(-2) === "as" ? 2 : 1),
      );
    return item;
  });
  let input = leadingFrom ?? (tokens.accept("from") ? parseFrom(tokens, scope) : ONE_ROW);
  for (const hint of hints) if (hint.kind === "hint") input = withLayout(input, hint);
  if (tokens.accept("where")) input = { kind: "filter", input, condition: parseExpression(tokens) };
  const grouping = tokens.accept("group", "by") ? parseGroupBy(tokens, items) : undefined;
  const having = tokens.accept("having") ? parseExpression(tokens) : undefined;
  parseWindowClause(tokens, PARSERS);
  const plan: Plan =
    grouping || having
      ? { kind: "aggregate", input, keys: [], ...grouping, items, having }
      : select(input, items);
  let result: Plan = distinct ? { kind: "distinct", input: plan } : plan;
  for (const hint of hints.toReversed()) if (hint.kind !== "hint") result = withLayout(result, hint);
  if (distinct && !items.some(({ kind }) => kind === "star")) distinctItems.set(result, spellings);
  return result;
}

/** The cursor of a whole text, and the scope of its outermost query. `refer` gives the plan of a table that it names. */
export function openText(
  text: string,
  surroundings: Pick<Surroundings, "parameters" | "names">,
  refer: TableScope["refer"],
  frames: TableScope["frames"] = {},
): [Tokens, TableScope] {
  const scope: TableScope = { named: new Map(), frames, refer, parseQuery: () => parseQuery(tokens, scope) };
  const enter = (body: string, database: string) => {
    const names = { ...surroundings.names!, database, variables: new Map() };
    return openText(body, { names }, (table) => refer("name" in table ? { database, ...table } : table))[0];
  };
  const tokens = new Tokens(text, { ...surroundings, parseQuery: scope.parseQuery, enter });
  return [expandIdentifiers(tokens), scope];
}

function parseOrder(tokens: Tokens, input: Plan, items: readonly string[], word: string): Plan {
  const orders = tokens.commaSeparated(() => parseOrderKey(tokens, items));
  const [{ value }] = orders;
  if (orders.length === 1 && value.kind === "column" && value.path.join(".").toLowerCase() === "all")
    return orderByAll(input, orders[0]);
  if (word === "cluster")
    input = withLayout(input, { kind: "repartition", keys: orders.map((order) => order.value) });
  return { kind: "sort", input, orders, ...(word !== "order" && { isLocal: true }) };
}

/** ORDER BY ALL sorts by every column, unless one is named "all". */
const orderByAll = definePlan("orderByAll", (input, fields, order: SortOrder) => {
  const isColumn = fields.some(({ name }) => name.toLowerCase() === "all");
  return {
    kind: "sort",
    input,
    orders: isColumn ? [order] : fields.map((_, at) => ({ ...order, value: columnAt(at) })),
  };
});

function parseOrderKey(tokens: Tokens, items: readonly string[]): SortOrder {
  const { offset } = tokens.peek();
  const isParameter = tokens.keyword() === ":" || tokens.keyword() === "?";
  const value = parseExpression(tokens);
  const item =
    value.kind === "column" && value.path.length === 1 ? -1 : items.indexOf(tokens.textSince(offset));
  const place = isParameter ? undefined : (placeOf(value) ?? (item < 0 ? undefined : item + 1));
  return parseDirection(tokens, place === undefined ? value : columnAt(place - 1));
}
