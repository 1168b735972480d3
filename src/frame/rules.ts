// Plans and expressions hold no functions. Where the library extends them, a node names a rule and lists its options.
import type { Expr, RuleCall } from "./expr/expression.ts";
import type { Field, Scope, Typed, Visible } from "./expr/scope.ts";
import type { Plan } from "./plan/plan.ts";

/** Functions by name, each defined once when its module loads. They are given `Given`, and then their options. */
class Rules<Given extends unknown[], Result> {
  private readonly byName = new Map<string, (options: unknown[], ...given: Given) => Result>();

  define<Options extends unknown[]>(
    rule: string,
    body: (options: Options, ...given: Given) => Result,
  ): (...options: Options) => RuleCall {
    if (this.byName.has(rule)) throw new Error(`The rule "${rule}" is defined twice.`);
    this.byName.set(rule, (options, ...given) => body(options as Options, ...given));
    return (...options) => ({ rule, options });
  }

  apply({ rule, options }: RuleCall, ...given: Given): Result {
    return this.byName.get(rule)!(options, ...given);
  }
}

type Resolve = (expr: Expr) => Typed;

export const PLAN_RULES = new Rules<[input: Plan, fields: readonly Field[]], Plan>();
export const EXPR_RULES = new Rules<[args: readonly Expr[], scope: Scope, resolve: Resolve], Typed>();
/** How an expression reaches the columns of the DataFrame that it was taken from. */
export const FRAME_RULES = new Rules<[], Visible & { plan: Plan }>();

/**
 * Steps that are chosen once the input's columns are known. The options must be data. `expand` must have no side
 * effects, since it may run more than once.
 */
export function definePlan<Options extends unknown[]>(
  name: string,
  expand: (input: Plan, fields: readonly Field[], ...options: Options) => Plan,
): (input: Plan, ...options: Options) => Plan {
  const call = PLAN_RULES.define<Options>(name, (options, input, fields) =>
    expand(input, fields, ...options),
  );
  return (input, ...options) => ({ kind: "derived", input, ...call(...options) });
}

/** An expression that is written directly in the engine's SQL, from its resolved arguments. The options must be data. */
export function defineExpr<Options extends unknown[]>(
  name: string,
  build: (args: Typed[], scope: Scope, ...options: Options) => Typed,
): (args: readonly Expr[], ...options: Options) => Expr {
  return defineResolver<Options>(name, (args, scope, resolve, ...options) =>
    build(args.map(resolve), scope, ...options),
  );
}

/** As `defineExpr`, for a rule that resolves its arguments itself. */
export function defineResolver<Options extends unknown[]>(
  name: string,
  build: (args: readonly Expr[], scope: Scope, resolve: Resolve, ...options: Options) => Typed,
): (args: readonly Expr[], ...options: Options) => Expr {
  const call = EXPR_RULES.define<Options>(name, (options, ...given) => build(...given, ...options));
  return (args, ...options) => ({ kind: "custom", args, ...call(...options) });
}

const given = defineExpr("resolved", (_args, scope, value: Typed) => (scope.rowReads++, value));

/** An expression whose SQL and type are known already. */
export function resolved({ sql, type, name, nullable, levels, constant }: Typed): Expr {
  return given([], { sql, type, name, nullable, levels, constant });
}

const flagged = defineExpr("withNullable", ([value], _scope, nullable: boolean) => ({ ...value, nullable }));

/** For a column that Spark computes in another way, and so declares otherwise. */
export function withNullable(value: Expr, nullable: boolean): Expr {
  return flagged([value], nullable);
}
