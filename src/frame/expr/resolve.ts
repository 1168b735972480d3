import { KindlingError } from "../../core/errors.ts";
import { isNullable, withNullsOf } from "../../data/nullability.ts";
import { findFunction } from "../functions/catalog.ts";
import { applyFunction } from "../functions/definition.ts";
import type { Draw, Guard } from "../plan/fragment.ts";
import { EXPR_RULES } from "../rules.ts";
import { castLabel } from "./casts.ts";
import {
  isChain,
  requireFewNullifs,
  requireNoDoubling,
  resolveChain,
  tooDeeplyNested,
  withCasesJoined,
} from "./chains.ts";
import { resolveColumn } from "./columns.ts";
import { outsideLambdas } from "./lambdas.ts";
import { dialectCast, strictCast } from "./strict-cast.ts";
import { expandStars } from "./stars.ts";
import { VOID } from "../../data/types.ts";
import { isGenerator } from "../functions/generators.ts";
import { EDGES_OVER_WINDOW, isWindowFunction, WINDOW_DEFINITIONS } from "../functions/windows.ts";
import { resolveWindow } from "./window.ts";
import { asCondition, unify } from "./coercion.ts";
import { hasPart, literal, orderText, type Call, type Expr } from "./expression.ts";
import { argumentReach, isNotTrue, isTrue } from "./reach.ts";
import { resolveLiteral } from "./literals.ts";
import { Scope, UnknownColumnError, type Layer, type Typed, type Visible } from "./scope.ts";

/** A resolved expression, with what it needs from its input. */
export interface Computed extends Typed {
  uses: ReadonlySet<string>;
  guards: readonly Guard[];
  layers: readonly Layer[];
  draws: readonly Draw[];
  hasWindow?: boolean;
  windowOrders?: Scope["windowOrders"];
  aggregateCalls?: Scope["aggregateCalls"];
}

/** Lets a grouping replace the parts of an expression that are its keys or aggregates. */
export type Intercept = (expr: Expr) => Typed | undefined;

export function compute(visible: Visible, build: (scope: Scope) => Typed, seesHidden = false): Computed {
  const scope = new Scope(visible, seesHidden);
  const value = outsideLambdas(() => build(scope));
  requireFewNullifs(value.sql);
  const { uses, guards, layers, draws, hasWindow, windowOrders, aggregateCalls } = scope;
  return { ...value, uses, guards, layers, draws, hasWindow, windowOrders, aggregateCalls };
}

export function computeExpr(visible: Visible, expr: Expr, seesHidden = false): Computed {
  return compute(visible, (scope) => resolve(expr, scope), seesHidden);
}

/** Undefined when the expression names a column that is not there. */
export function tryCompute(visible: Visible, expr: Expr): Computed | undefined {
  try {
    return computeExpr(visible, expr);
  } catch (error) {
    if (error instanceof UnknownColumnError) return undefined;
    throw error;
  }
}

/** How Spark starts the name of a reference to an earlier item of the same SELECT. */
export const LATERAL = "lateralAliasReference";

export const GROUPING_FUNCTIONS = ["grouping", "grouping_id"];

export function isAggregateCall(expr: Expr): expr is Call {
  if (expr.kind !== "call" || isWindowFunction(expr.name) || isGenerator(expr.name)) return false;
  return GROUPING_FUNCTIONS.includes(expr.name) || findFunction(expr.name).isAggregate === true;
}

const isPlainCall = (expr: Expr): expr is Call =>
  expr.kind === "call" && !isWindowFunction(expr.name) && !isGenerator(expr.name) && !isAggregateCall(expr);

export function hasAggregate(expr: Expr): boolean {
  return hasPart(expr, isAggregateCall);
}

/** The name that an expression gives its column. A cast of a column keeps the column's name. */
export function outputName(expr: Expr, typed: Typed): string {
  let inner = expr.kind === "cast" ? expr.value : expr;
  while (inner.kind === "cast" && inner.spelling) inner = inner.value;
  if (inner.kind !== "column") return inner.kind === "alias" ? inner.name : typed.name;
  return inner === expr && typed.field ? typed.name : inner.path.at(-1)!;
}

export function resolve(expr: Expr, scope: Scope, intercept?: Intercept): Typed {
  const { rowReads } = scope;
  const value = resolveParts(expr, scope, intercept);
  const isFixed = scope.rowReads === rowReads;
  return isFixed === Boolean(value.isFixed) ? value : { ...value, isFixed };
}

function resolveParts(expr: Expr, scope: Scope, intercept?: Intercept): Typed {
  const inner = (child: Expr) => resolve(child, scope, intercept);
  if (expr.kind === "alias") {
    const value = resolveAliased(expr, scope, inner);
    return { ...value, name: expr.name, metadata: expr.metadata ?? value.metadata };
  }
  if (expr.kind === "variable") return scope.variable(expr);
  const claimed = intercept?.(expr);
  if (claimed) return claimed;

  switch (expr.kind) {
    case "column":
      return resolveColumn(expr, scope);
    case "position":
      if (scope.fields[expr.index]) return scope.field(scope.fields[expr.index]);
      throw new KindlingError(
        `There is no column number ${expr.index + 1}. Use a number from 1 to ${scope.fields.length}, or a name.`,
      );
    case "literal":
      return resolveLiteral(expr);
    case "custom":
      return EXPR_RULES.apply(expr, expr.args, scope, inner);
    case "cast": {
      const value = inner(expr.value);
      const name =
        expr.spelling === "function"
          ? value.name
          : castLabel(value.name, expr.type, expr.strict ? "TRY_CAST" : "CAST");
      const cast = (expr.strict ? strictCast : dialectCast)(value, expr.type);
      return { ...cast, type: withNullsOf(cast.type, [expr.type]), name, metadata: undefined };
    }
    case "case":
      return resolveCase(withCasesJoined(expr), scope, inner);
    case "call":
      if (isWindowFunction(expr.name))
        throw new KindlingError(
          `${expr.name}() needs a window. Add OVER (ORDER BY …), or .over(Window.orderBy(…)).`,
        );
      if (isGenerator(expr.name))
        throw new KindlingError(
          `${expr.name}() makes rows, so it cannot be part of an expression or a grouping. Select it on its own first.`,
        );
      if (!isAggregateCall(expr)) {
        if (!isChain(expr, isPlainCall)) return resolveCall(expr, scope, inner);
        const apply = (link: Call, part: typeof inner) => resolveCall(link, scope, part);
        return resolveChain(expr, scope, {
          isPlain: isPlainCall,
          claim: intercept,
          part: inner,
          call: apply,
        });
      }
      throw new KindlingError(
        `${expr.name}() sums up many rows, so it cannot be used here. Use it in agg(), or in SELECT or HAVING.`,
      );
    case "window":
      return scope.reaching(undefined, () =>
        resolveWindow(expr, scope, inner, (value, window) => resolveCall(value, scope, inner, window)),
      );
    case "lambda":
      throw new KindlingError(
        "A lambda can only be given to a function that takes one, such as transform() or filter().",
      );
    case "star":
      throw new KindlingError(`"*" can only be selected, or counted as in count(*).`);
    case "order":
      throw new KindlingError("asc() and desc() can only be given to orderBy().");
  }
}

export function resolveCall(expr: Call, scope: Scope, inner: (child: Expr) => Typed, window?: string): Typed {
  const { name, distinct = false } = expr;
  const countsRows = name === "count" && expr.args.length === 1 && expr.args[0].kind === "star" && !distinct;
  const definition = isWindowFunction(name)
    ? WINDOW_DEFINITIONS[name]
    : (window !== undefined && !expr.filter && EDGES_OVER_WINDOW.get(name)) || findFunction(name);
  if ((expr.filter || window !== undefined) && !definition.isAggregate && !isWindowFunction(name)) {
    throw new KindlingError(
      `${name}() is no aggregate or window function, so it cannot have ${expr.filter ? "a FILTER" : "a window"}.`,
    );
  }
  if (expr.within && !definition.takesOrder) throw new KindlingError(`${name}() cannot have WITHIN GROUP.`);
  const written = countsRows ? [literal(1)] : expandStars(expr.args, scope.fields);
  const resolveArgument = (arg: Expr): Typed => {
    if (arg.kind === "lambda" && definition.takesLambdas) return resolveLambda(arg, scope, inner);
    if (arg.kind !== "alias") return inner(arg);
    const value = resolveAliased(arg, scope, inner);
    return {
      ...value,
      metadata: arg.metadata ?? value.metadata,
      name: arg.name.startsWith(LATERAL) ? arg.name : `${value.name} AS ${quotedIfOdd(arg.name)}`,
    };
  };
  const args: Typed[] = [];
  // Only filters and sorts see hidden columns, and a sort by a conjunction of draws is unheard of.
  const reach = () => argumentReach(name, args, scope.seesHidden);
  const encloses = Number(name !== "and" && name !== "or");
  scope.enclosingCalls += encloses;
  for (const arg of written) args.push(scope.reaching(reach, () => resolveArgument(arg)));
  scope.enclosingCalls -= encloses;
  const within = expr.within?.map((order) => ({ ...order, value: inner(order.value) }));
  const filter = expr.filter && asCondition(inner(expr.filter), "FILTER");
  const site = { name, distinct, scope, filter: filter?.sql, window, within, written, call: expr };
  const value = applyFunction(definition, args, site);
  requireNoDoubling(value, args);
  if (within && !value.name.includes("WITHIN GROUP"))
    value.name += ` WITHIN GROUP (ORDER BY ${within.map((key) => orderText(key.value.name, key)).join(", ")})`;
  if (within && name === "string_agg") value.name = value.name.replace(name, "listagg");
  return filter ? { ...value, name: `${value.name} FILTER (WHERE ${filter.name})` } : value;
}

/** An earlier item of a SELECT has its value in every row, wherever it is used. */
function resolveAliased(
  { value, name }: Expr & { kind: "alias" },
  scope: Scope,
  inner: (child: Expr) => Typed,
): Typed {
  return name.startsWith(LATERAL) ? scope.reaching(undefined, () => inner(value)) : inner(value);
}

/** Of the lambdas around one. The engine's time doubles with each. */
const MOST_VARIABLES = 10;

/** A lambda is resolved when its function applies it, since only then do its variables have types. That also sets its name. */
function resolveLambda(
  { variables, body }: Expr & { kind: "lambda" },
  scope: Scope,
  inner: (child: Expr) => Typed,
): Typed {
  const name = "namedlambdavariable()";
  const apply: NonNullable<Typed["lambda"]>["apply"] = (values) => {
    if (scope.bindings.size >= MOST_VARIABLES) throw tooDeeplyNested();
    variables.forEach((variable, at) => scope.bindings.set(variable, { ...values[at], name }));
    try {
      const result = inner(body);
      lambda.name = `lambdafunction(${[result.name, ...variables.map(() => name)].join(", ")})`;
      return result;
    } finally {
      for (const variable of variables) scope.bindings.delete(variable);
    }
  };
  const lambda: Typed = {
    sql: "NULL",
    type: VOID,
    name: "a lambda",
    lambda: { arity: variables.length, apply },
  };
  return lambda;
}

const quotedIfOdd = (name: string) => (/^\w+$/.test(name) ? name : `\`${name.replaceAll("`", "``")}\``);

function resolveCase(
  { branches, otherwise }: Expr & { kind: "case" },
  scope: Scope,
  inner: (child: Expr) => Typed,
): Typed {
  const conditions: Typed[] = [];
  const atBranch = (part: Expr, at: number) =>
    scope.reaching(
      () => conditions.slice(0, at + 1).map((test, place) => (place < at ? isNotTrue(test) : isTrue(test))),
      () => inner(part),
    );
  for (const [at, { condition }] of branches.entries())
    conditions.push(asCondition(atBranch(condition, at), "WHEN"));
  const values = unify(
    [...branches.map(({ value }) => value), ...(otherwise ? [otherwise] : [])].map(atBranch),
    "CASE",
  );
  const write = (part: "sql" | "name") => {
    const whens = conditions.map((condition, at) => `WHEN ${condition[part]} THEN ${values[at][part]}`);
    return `CASE ${whens.join(" ")}${otherwise ? ` ELSE ${values.at(-1)![part]}` : ""} END`;
  };
  // Nothing after a branch that is always taken counts.
  const last = conditions.findIndex(({ constant }) => constant?.value === true);
  const nullable =
    last < 0 ? !otherwise || values.some(isNullable) : values.slice(0, last + 1).some(isNullable);
  return { sql: `(${write("sql")})`, type: values[0].type, name: write("name"), nullable };
}
