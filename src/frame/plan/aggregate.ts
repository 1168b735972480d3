import { KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import { BIGINT } from "../../data/types.ts";
import { asCondition } from "../expr/coercion.ts";
import { hasPart, type Expr } from "../expr/expression.ts";
import { memberOf } from "../expr/nested.ts";
import { expandStars } from "../expr/stars.ts";
import {
  compute,
  GROUPING_FUNCTIONS,
  hasAggregate,
  isAggregateCall,
  outputName,
  resolve,
  resolveCall,
  type Computed,
  type Intercept,
} from "../expr/resolve.ts";
import { newFieldId, sameName, UnknownColumnError, type Field, type Typed } from "../expr/scope.ts";
import type { Run } from "../run.ts";
import { rowsToGroup } from "./partial-aggregates.ts";
import type { Aggregate } from "./plan.ts";
import { withLateralAliases } from "./project.ts";
import { needing, selectList, withLayers, withoutWindow, type Relation, type Step } from "./relation.ts";

type Named = Computed & { id: string };

const define = ({ sql, id }: Named): string => `${sql} AS ${id}`;

/** Two layers of SQL: keys and aggregates over the input, then the selected items over those. */
class Grouping {
  private readonly keyExprs: Expr[];
  private readonly keys: Named[];
  private readonly aggregates: Named[] = [];
  private readonly results: Named[] = [];

  constructor(
    private readonly input: Relation,
    keys: readonly Expr[],
    private readonly items: readonly Expr[],
    private readonly sets: Aggregate["sets"],
  ) {
    this.keyExprs = keys.map((key) => this.withoutAlias(key));
    this.keys = this.keyExprs.map((key) => ({ ...withoutWindow(this.overInput(key)), id: newFieldId() }));
  }

  step(having?: Expr): Step {
    const fields = this.items.map((item): Field => {
      const value = this.addResult(item, false);
      const qualifier = item.kind === "column" ? this.tryOverInput(item)?.field?.qualifier : undefined;
      return {
        id: value.sql,
        name: outputName(item, value),
        type: value.type,
        levels: value.levels,
        qualifier,
      };
    });
    const tests = having ? [withoutWindow(this.overGroups(having, true))] : [];
    const conditions = tests.map((test) => asCondition(test, "HAVING").sql);
    return {
      fields,
      hidden: [],
      epoch: this.input.epoch + 1,
      detail: this.keys.map(({ name }) => name).join(", "),
      grouped: (expr) => this.addResult(expr, true),
      compile: async ({ columns }, run) => {
        const wanted = this.results.filter(({ id }) => columns.has(id));
        let groups = await this.groups(needing([], [...wanted, ...tests]), run);
        // Windows see only the groups that HAVING keeps.
        if (having) groups = `FROM (${await withLayers(groups, tests, run)}) WHERE ${conditions[0]}`;
        const selected = [...wanted.map(define), ...(columns.has(ROW_ID) ? [ROW_ID] : [])];
        return `SELECT ${selectList(selected)} FROM (${await withLayers(groups, wanted, run)})`;
      },
    };
  }

  /** The keys and the used aggregates, with the groups in the order of their first rows. */
  private async groups(used: ReadonlySet<string>, run: Run): Promise<string> {
    const { keys, sets } = this;
    const aggregates = this.aggregates.filter(({ id }) => used.has(id));
    const { from, selected } = await rowsToGroup(keys, aggregates, this.input, run);
    // Counting makes a query with no keys give one row.
    if (keys.length === 0)
      return `SELECT ${[...selected, `count(*) * 0 AS ${ROW_ID}`].join(", ")} FROM (${from})`;

    const ids = keys.map(({ id }) => id);
    const grouping = sets
      ? `GROUPING SETS (${sets.map((set) => `(${set.map((key) => ids[key]).join(", ")})`).join(", ")}) HAVING count(*) > 0`
      : ids.join(", ");
    const order = `min(${ROW_ID})${sets ? `, grouping(${ids.join(", ")})` : ""}`;
    const groups = `SELECT ${[...ids, ...selected].join(", ")} FROM (${from}) GROUP BY ${grouping} ORDER BY ${order}`;
    return `SELECT *, row_number() OVER () - 1 AS ${ROW_ID} FROM (${groups})`;
  }

  private addResult(expr: Expr, seesAliases: boolean): Typed {
    const value = this.overGroups(expr, seesAliases);
    const id = newFieldId();
    this.results.push({ ...value, id });
    return { sql: id, type: value.type, name: value.name, levels: value.levels };
  }

  private overGroups(expr: Expr, seesAliases: boolean): Computed {
    return compute(this.input, (scope) => {
      const intercept: Intercept = (part) => {
        const selected = seesAliases ? this.withoutAlias(part, true) : part;
        if (selected !== part) return resolve(selected, scope, plain);
        return plain(part);
      };
      const plain: Intercept = (part) => {
        if (this.isMemberOfKey(part))
          return memberOf(
            resolve({ ...part, path: part.path.slice(0, -1) }, scope, plain),
            part.path.at(-1)!,
          );
        const found = this.keyOrAggregate(part);
        return (
          found && { sql: scope.use(found.id), type: found.type, name: found.name, levels: found.levels }
        );
      };
      return resolve(expr, scope, intercept);
    });
  }

  /** As `window.start` is, where the key is the whole struct. */
  private isMemberOfKey(expr: Expr): expr is Expr & { kind: "column" } {
    const value = expr.kind === "column" && expr.path.length > 1 && this.tryOverInput(expr);
    return Boolean(value && !value.field && value.uses.size > 0 && !this.keyFor(value));
  }

  /** Nothing when the expression has to be taken apart further. */
  private keyOrAggregate(expr: Expr): Named | undefined {
    if (isAggregateCall(expr)) {
      const value = compute(this.input, (scope) =>
        GROUPING_FUNCTIONS.includes(expr.name)
          ? this.groupingFlags(expr)
          : resolveCall(expr, scope, (arg) => resolve(arg, scope)),
      );
      this.aggregates.push({ ...withoutWindow(value), id: newFieldId() });
      return this.aggregates.at(-1);
    }
    if (["literal", "variable", "star"].includes(expr.kind) || hasAggregate(expr)) return undefined;
    const value = this.tryOverInput(expr);
    // A user's function or a subquery gets a new column each time, so it is known by its expression.
    const written = this.keyExprs.findIndex((key) => (key.kind === "alias" ? key.value : key) === expr);
    const key = value && (this.keys[written] ?? this.keyFor(value));
    if (key) return { ...key, name: value.name };
    // A column of an enclosing query uses nothing here, and is the same for every group.
    if ((expr.kind !== "column" && expr.kind !== "position") || value?.uses.size === 0) return undefined;
    throw new KindlingError(
      `"${this.overInput(expr).name}" is neither grouped nor aggregated. Group by it, or wrap it in an aggregate such as first() or max().`,
    );
  }

  private groupingFlags({ name, args }: Expr & { kind: "call" }): Typed {
    const keys = args.length > 0 ? args.map((arg) => this.keyFor(this.overInput(arg))) : this.keys;
    if (!this.sets || keys.includes(undefined))
      throw new KindlingError(`${name}() takes the columns of a rollup or cube.`);
    const type = name === "grouping" ? { kind: "tinyint" as const } : BIGINT;
    const label = `${name}(${args.length > 0 ? keys.map((key) => key!.name).join(", ") : ""})`;
    return { sql: `grouping(${keys.map((key) => key!.id).join(", ")})::${type.kind}`, type, name: label };
  }

  private keyFor(value: Typed): Named | undefined {
    return this.keys.find(({ sql }) => sql === value.sql);
  }

  /** A name that the input lacks, or after grouping one that is no key, may be that of a selected item. */
  private withoutAlias(expr: Expr, isAfterGrouping = false): Expr {
    if (expr.kind !== "column" || expr.path.length > 1) return expr;
    const column = this.tryOverInput(expr);
    if (column && (!isAfterGrouping || this.keyFor(column))) return expr;
    return this.items.find((item) => item.kind === "alias" && sameName(item.name, expr.path[0])) ?? expr;
  }

  private overInput(expr: Expr): Computed {
    return compute(this.input, (scope) => resolve(expr, scope));
  }

  private tryOverInput(expr: Expr): Computed | undefined {
    try {
      return this.overInput(expr);
    } catch (error) {
      if (error instanceof UnknownColumnError) return undefined;
      throw error;
    }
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
