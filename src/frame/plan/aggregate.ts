import { analysis, KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import { BIGINT } from "../../data/types.ts";
import { asCondition } from "../expr/coercion.ts";
import { hasPart, type Expr } from "../expr/expression.ts";
import { memberOf } from "../expr/nested.ts";
import { groupKey } from "../expr/order-key.ts";
import { expandStars } from "../expr/stars.ts";
import {
  compute,
  computeExpr,
  tryCompute,
  GROUPING_FUNCTIONS,
  hasAggregate,
  isAggregateCall,
  outputName,
  resolve,
  resolveCall,
  type Computed,
  type Intercept,
} from "../expr/resolve.ts";
import {
  newFieldId,
  sameName,
  traitsOf,
  type AggregateCall,
  type Field,
  type Scope,
  type Typed,
  type Visible,
} from "../expr/scope.ts";
import { selectFrom, SQL, STREAMING, type CachedPlans, type Query, type Selection } from "./fragment.ts";
import { followsOrder, orderedSql, splitAggregates, takesAnyOrder } from "./partial-aggregates.ts";
import type { Aggregate } from "./plan.ts";
import { withLateralAliases } from "./project.ts";
import {
  define,
  inputFor,
  needing,
  orderAfterWindows,
  renumbered,
  withLayers,
  withoutWindow,
  type Named,
  type Relation,
  type Step,
} from "./relation.ts";
import { inBatches } from "./wide-aggregate.ts";

/** Three levels of SQL: the engine's aggregates over the input, Spark's aggregates from those, and the selected items. */
class Grouping {
  private readonly keyExprs: Expr[];
  private readonly keys: Named[];
  private readonly aggregates: Named[] = [];
  private readonly results: Named[] = [];
  /** What an expression over the groups sees. */
  private readonly grouped: Visible;

  constructor(
    private readonly input: Relation,
    keys: readonly Expr[],
    private readonly items: readonly Expr[],
    private readonly sets: Aggregate["sets"],
  ) {
    this.grouped = { ...input, small: input.small && {} };
    this.keyExprs = keys.map((key) => this.withoutAlias(key));
    this.keys = this.keyExprs.map((key) => ({
      ...withoutWindow(computeExpr(this.input, key)),
      ...(sets && { nullable: true }),
      id: newFieldId(),
    }));
  }

  step(having?: Expr): Step {
    const fields = this.items.map((item): Field => {
      const value = this.addResult(item, false);
      const qualifier = item.kind === "column" ? tryCompute(this.input, item)?.field?.qualifier : undefined;
      return { id: value.sql, name: outputName(item, value), ...traitsOf(value), qualifier };
    });
    const windows = this.results.filter(({ windowOrders }) => windowOrders?.length);
    const tests = having ? [withoutWindow(this.overGroups(having, true))] : [];
    const conditions = tests.map((test) => asCondition(test, "HAVING").sql);
    return {
      fields,
      hidden: [],
      epoch: this.input.epoch + 1,
      detail: this.keys.map(({ name }) => name).join(", "),
      grouped: (expr) => this.addResult(expr, true),
      query: (demand, caches) =>
        inBatches(demand.columns, this.engineCalls(), (columns) => {
          const wanted = this.results.filter(({ id }) => columns.has(id));
          const values = [...wanted, ...(columns.size > 0 ? windows : [])];
          let groups = this.groups(needing([], [...values, ...tests]), caches);
          // Windows see only the groups that HAVING keeps.
          if (having) groups = SQL`FROM (${withLayers(groups, tests, caches)}) WHERE ${conditions[0]}`;
          const [selected, order] = [wanted.map(define), orderAfterWindows(values)];
          const from = withLayers(groups, values, caches, order);
          if (order.length > 0) return renumbered(selectFrom(selected, from), columns);
          return selectFrom([...selected, ...(columns.has(ROW_ID) ? [ROW_ID] : [])], from);
        }),
    };
  }

  /** Finds the engine's calls that a result is made from. */
  private engineCalls(): (id: string) => AggregateCall[] {
    const values = new Map([...this.results, ...this.aggregates].map((value) => [value.id, value]));
    return (id) =>
      [...(values.get(id)?.uses ?? [])].flatMap((used) => values.get(used)?.aggregateCalls ?? []);
  }

  /** The keys and the used aggregates, with the groups in the order of their first rows. */
  private groups(used: ReadonlySet<string>, caches: CachedPlans): Query {
    const aggregates = this.aggregates.filter(({ id }) => used.has(id));
    const [ids, groups] = [this.keys.map(({ id }) => id), this.engineGroups(aggregates, caches)];
    if (ids.length === 0) return selectFrom([...aggregates.map(define), `first_row AS ${ROW_ID}`], groups);
    const sorted = SQL`${selectFrom([...ids, ...aggregates.map(define)], groups)} ORDER BY first_row${this.sets ? ", level" : ""}`;
    return selectFrom(["*", `row_number() OVER () - 1 AS ${ROW_ID}`], sorted);
  }

  /** A row for each group, with the engine's calls that the aggregates are made from. */
  private engineGroups(aggregates: readonly Named[], caches: CachedPlans): Query {
    const { keys, sets } = this;
    const calls = aggregates.flatMap(({ aggregateCalls = [] }) => aggregateCalls);
    const halves = splitAggregates(calls);
    const isOrdered = keys.length > 0 || calls.some(followsOrder);
    const anyOrder = (!this.input.small && calls.every(takesAnyOrder)) || undefined;
    const demand = { columns: new Set(isOrdered ? [ROW_ID] : []), streaming: halves && STREAMING, anyOrder };
    const rows = inputFor([...keys, ...aggregates], this.input, demand, caches);
    const input = selectFrom(["*", ...keys.map((key) => `${groupKey(key)} AS ${key.id}`)], rows);

    const ids = keys.map(({ id }) => id);
    const byKeys = keys.length > 0 ? ` GROUP BY ${ids.join(", ")}` : "";
    const bySets =
      keys.length > 0 && sets?.map((set) => `(${set.map((key) => ids[key]).join(", ")})`).join(", ");
    // Counting makes a query with no keys give one row.
    const order = [`${keys.length > 0 ? `min(${ROW_ID})` : "count(*) * 0"} AS first_row`];
    if (bySets) order.push(`grouping(${ids.join(", ")}) AS level`);
    const groupsWith = (results: string[]): Selection => [
      [...ids, ...results, ...order].join(", "),
      bySets ? ` GROUP BY GROUPING SETS (${bySets}) HAVING count(*) > 0` : byKeys,
    ];
    const whole = groupsWith(calls.map((call) => `${orderedSql(call)} AS ${call.id}`));
    if (!halves) return [selectFrom([whole[0]], input), whole[1]];
    const partials = [...ids, ...halves.partials, isOrdered ? `min(${ROW_ID}) AS ${ROW_ID}` : "count(*)"];
    return {
      kind: "aggregate",
      input,
      whole,
      partial: [partials.join(", "), byKeys],
      merged: groupsWith(halves.merged),
    };
  }

  private addResult(expr: Expr, seesAliases: boolean): Typed {
    const value = this.overGroups(expr, seesAliases);
    const id = newFieldId();
    this.results.push({ ...value, id });
    return { sql: id, name: value.name, ...traitsOf(value) };
  }

  private overGroups(expr: Expr, seesAliases: boolean): Computed {
    return compute(this.grouped, (scope) => {
      const intercept: Intercept = (part) => {
        const selected = seesAliases ? this.withoutAlias(part, true) : part;
        return selected === part ? plain(part) : resolve(selected, scope, plain);
      };
      const plain: Intercept = (part) => {
        if (this.isMemberOfKey(part))
          return memberOf(
            resolve({ ...part, path: part.path.slice(0, -1) }, scope, plain),
            part.path.at(-1)!,
          );
        const found = this.keyOrAggregate(part);
        return found && { sql: scope.use(found.id), name: found.name, ...traitsOf(found) };
      };
      return resolve(expr, scope, intercept);
    });
  }

  /** Whether it reads a field of a struct that may itself be a key, as `window.start` does. */
  private isMemberOfKey(expr: Expr): expr is Expr & { kind: "column" } {
    const value = expr.kind === "column" && expr.path.length > 1 && tryCompute(this.input, expr);
    return Boolean(value && !value.field && value.uses.size > 0 && !this.keyFor(value));
  }

  /** Undefined when the expression is neither, and its children must be looked at. */
  private keyOrAggregate(expr: Expr): Named | undefined {
    if (isAggregateCall(expr)) {
      const value = compute(this.input, (scope) =>
        GROUPING_FUNCTIONS.includes(expr.name)
          ? this.groupingFlags(expr, scope)
          : resolveCall(expr, scope, (arg) => resolve(arg, scope)),
      );
      this.aggregates.push({ ...withoutWindow(value), id: newFieldId() });
      return this.aggregates.at(-1);
    }
    if (["literal", "variable", "star"].includes(expr.kind) || hasAggregate(expr)) return undefined;
    const value = tryCompute(this.input, expr);
    // A user's function or a subquery gets a new column each time, so it is matched by identity and not by SQL.
    const written = this.keyExprs.findIndex((key) => (key.kind === "alias" ? key.value : key) === expr);
    const key = value && (this.keys[written] ?? this.keyFor(value));
    if (key) return { ...key, name: value.name };
    // A column of an enclosing query uses nothing here, and is the same for every group.
    if ((expr.kind !== "column" && expr.kind !== "position") || value?.uses.size === 0) return undefined;
    throw new KindlingError(
      `"${computeExpr(this.input, expr).name}" is neither grouped nor aggregated. Group by it, or wrap it in an aggregate such as first() or max().`,
      analysis("MISSING_AGGREGATION"),
    );
  }

  private groupingFlags({ name, args }: Expr & { kind: "call" }, scope: Scope): Typed {
    const keys = args.length > 0 ? args.map((arg) => this.keyFor(computeExpr(this.input, arg))) : this.keys;
    if (!this.sets || keys.includes(undefined))
      throw new KindlingError(`${name}() takes the columns of a rollup or cube.`);
    const type = name === "grouping" ? { kind: "tinyint" as const } : BIGINT;
    const label = `${name}(${args.length > 0 ? keys.map((key) => key!.name).join(", ") : ""})`;
    const flags = scope.aggregate({ engineName: "grouping", args: keys.map((key) => key!.id) });
    return { sql: `${flags}::${type.kind}`, type, name: label, nullable: false };
  }

  private keyFor(value: Typed): Named | undefined {
    return this.keys.find(({ sql }) => sql === value.sql);
  }

  /** The selected item that a name means, if the input has no such column or, after grouping, that column is no key. */
  private withoutAlias(expr: Expr, isAfterGrouping = false): Expr {
    if (expr.kind !== "column" || expr.path.length > 1) return expr;
    const column = tryCompute(this.input, expr);
    if (column && (!isAfterGrouping || this.keyFor(column))) return expr;
    return this.items.find((item) => item.kind === "alias" && sameName(item.name, expr.path[0])) ?? expr;
  }
}

/** GROUP BY ALL leaves out the items that read no column. */
const isKey = (item: Expr) =>
  !hasAggregate(item) && hasPart(item, ({ kind }) => kind === "column" || kind === "position");

export function aggregateStep(plan: Omit<Aggregate, "kind" | "input">, input: Relation): Step {
  const items = withLateralAliases(expandStars(plan.items, input.fields), input.fields);
  const keys = plan.keys === "all" ? items.filter(isKey) : expandStars(plan.keys, input.fields);
  return new Grouping(input, keys, items, plan.sets).step(plan.having);
}
