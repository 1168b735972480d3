// The steps that a user would say a plan has: without aliases, hints and views, and with a reader or a model as one step.
import { findParts, type Expr } from "../expr/expression.ts";
import { computeExpr, hasAggregate, outputName, type Computed } from "../expr/resolve.ts";
import { sameName, type Visible } from "../expr/scope.ts";
import { expandStars } from "../expr/stars.ts";
import { targetOf, type Handle } from "../handle.ts";
import { analyze } from "../plan/analyze.ts";
import { layoutOf, readOf, type Layout } from "../plan/layout.ts";
import { inputsOf, ONE_ROW, type Aggregate, type Plan, type PlanOf } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import type { Reference } from "../sql/statement.ts";

export type Hint = Layout & { kind: "hint" };

export interface Link {
  step: Step;
  /** The aliases and hints that lie between the two steps. */
  aliases: string[];
  hints: Hint[];
  /** Set if the rows are read by a query inside an expression. */
  subquery?: Expr & { kind: "custom" };
}

export interface Step {
  plan: Plan;
  relation: Relation;
  links: Link[];
  consumers: Step[];
  names: Set<string>;
  isCached: boolean;
}

/** The rules that only stand for other steps, which are shown in their place. */
const SEEN_THROUGH = new Set(
  `tableReference lazyTable view pipeSelect pipeSet orderByAll limitBy rangeBy aggregateEach intervalsAsText
  sqlTransformer crosstab gatheredRows lshJoinSide lshNearest`.split(/\s+/),
);

/** What the diagram needs of a pipeline's stage. */
interface Stage {
  name: string;
  leafStages: unknown[];
}

export const ruleOf = (plan: Plan): string | undefined => (plan.kind === "derived" ? plan.rule : undefined);

export function stageOf(plan: Plan): { stage: Stage; params: Record<string, unknown> } | undefined {
  if (plan.kind !== "derived" || plan.rule !== "transform") return undefined;
  const [handle, params] = plan.options as [Handle<Stage>, Record<string, unknown>];
  return { stage: targetOf(handle), params };
}

/** SQL's VALUES, or a SELECT with no FROM. */
export function isValues(plan: Plan): boolean {
  if (plan.kind === "toDF") return plan.input.kind === "union" && plan.input.inputs.every(isValues);
  return (
    plan === ONE_ROW || (plan.kind === "select" && plan.input === ONE_ROW && subqueriesOf(plan).length === 0)
  );
}

/** The expressions that a step computes. A rule's own are left out. */
export function expressionsOf(plan: Plan): readonly Expr[] {
  switch (plan.kind) {
    case "select":
      return plan.items;
    case "withColumns":
      return plan.columns.map(({ value }) => value);
    case "filter":
      return [plan.condition];
    case "aggregate":
      return [
        ...(plan.keys === "all" ? [] : plan.keys),
        ...plan.items,
        ...(plan.having ? [plan.having] : []),
      ];
    case "distinct":
      return plan.keys ?? [];
    case "join":
      return typeof plan.on === "object" && "kind" in plan.on ? [plan.on] : [];
    case "generate":
      return [plan.generator];
    case "sort":
      return plan.orders;
    case "mapBatches":
      return plan.args;
    default: {
      const layout = layoutOf(plan);
      return layout?.kind === "repartition" ? layout.keys : [];
    }
  }
}

export const isSubquery = (expr: Expr): boolean => expr.kind === "custom" && expr.rule === "subquery";

function subqueriesOf(plan: Plan) {
  return expressionsOf(plan).flatMap((expr) => findParts(expr, isSubquery)) as (Expr & { kind: "custom" })[];
}

export function aggregateOf(plan: Plan): Aggregate | undefined {
  if (plan.kind === "aggregate") return plan;
  if (plan.kind !== "select" || !plan.items.some(hasAggregate)) return undefined;
  return { kind: "aggregate", input: plan.input, keys: [], items: plan.items };
}

/** An expression's value and name. Equal values have the same SQL. */
export interface Key {
  sql: string;
  name: string;
}

export const UNNAMED = "a computed value";
let unresolved = 0;

/** Undefined where it cannot be resolved apart from its step: it holds an aggregate, a generator, or a column of an enclosing query. */
export function valueOf(input: Visible, expr: Expr): Computed | undefined {
  try {
    return computeExpr(input, expr, true);
  } catch {
    return undefined;
  }
}

/** A name that `input` lacks may be that of one of the `items`. */
export function keyOf(input: Relation, written: Expr, items: readonly Expr[] = []): Key {
  let expr = written;
  while (expr.kind === "order") expr = expr.value;
  const value = valueOf(input, expr);
  if (value) return { sql: value.sql, name: outputName(expr, value) };
  const name = expr.kind === "column" ? expr.path.at(-1)! : expr.kind === "alias" ? expr.name : UNNAMED;
  const item = items.find((own) => own !== written && own.kind === "alias" && sameName(own.name, name));
  return item ? keyOf(input, item) : { sql: `unresolved ${unresolved++}`, name };
}

export function groupKeys({ input, keys, items }: Aggregate): Key[] {
  const below = analyze(input);
  const written = keys === "all" ? items.filter((item) => !hasAggregate(item)) : keys;
  return expandStars(written, below.fields).map((key) => keyOf(below, key, items));
}

/** What lies beneath a node that is no step of its own. */
function beneath(plan: Plan): Plan | undefined {
  if (readOf(plan) || isValues(plan)) return undefined;
  if (plan.kind === "qualify" || plan.kind === "notice") return plan.input;
  // Python's repartitionByRange sorts the rows, to cut them into partitions.
  const below = plan.kind === "sort" && plan.isLocal ? layoutOf(plan.input) : undefined;
  if (below?.kind === "repartition" && below.keys[0]?.kind === "order") return inputsOf(plan)[0];
  if (plan.kind !== "derived") return undefined;
  const { stage } = stageOf(plan) ?? {};
  const isSeenThrough =
    SEEN_THROUGH.has(plan.rule) ||
    layoutOf(plan)?.kind === "hint" ||
    (stage && stage.leafStages[0] !== stage);
  return isSeenThrough ? analyze(plan).standsFor!.plan : undefined;
}

function inputPlans(plan: Plan): readonly Plan[] {
  if (readOf(plan) || isValues(plan)) return [];
  if (ruleOf(plan) !== "unionByName") return inputsOf(plan);
  const { input, options } = plan as PlanOf<"derived">;
  return [input, options[0] as Plan];
}

function tableNamedBy(plan: Plan): string | undefined {
  if (plan.kind !== "derived") return undefined;
  const [first] = plan.options;
  const table = { tableReference: (first as Reference | undefined)?.table, lazyTable: first }[plan.rule];
  return (table as { name?: string } | undefined)?.name;
}

/** The steps of a resolved plan, each after its inputs. It uses no recursion, since a plan may be thousands of steps deep. */
export function stepsOf(last: Plan, isCached: (plan: Plan) => boolean): Step[] {
  const steps = new Map<Plan, Step>();
  const linkTo = (first: Plan): Link => {
    const passed = [first];
    for (let next; (next = beneath(passed.at(-1)!));) passed.push(next);
    const plan = passed.at(-1)!;
    if (!steps.has(plan))
      steps.set(plan, {
        plan,
        relation: analyze(plan),
        links: [],
        consumers: [],
        names: new Set(),
        isCached: false,
      });
    const step = steps.get(plan)!;
    step.isCached ||= passed.some(isCached);
    for (const name of passed.map(tableNamedBy)) if (name) step.names.add(name);
    return {
      step,
      aliases: passed.flatMap((own) => (own.kind === "qualify" && own.qualifier) || []),
      hints: passed.map(layoutOf).filter((layout) => layout?.kind === "hint"),
    };
  };

  const [ordered, opened] = [new Set<Step>(), new Set<Step>()];
  for (const waiting = [linkTo(last).step]; waiting.length > 0;) {
    const step = waiting.at(-1)!;
    if (opened.has(step)) {
      ordered.add(waiting.pop()!);
      continue;
    }
    opened.add(step);
    const inner = readOf(step.plan) ? [] : [...new Set(subqueriesOf(step.plan))];
    step.links = [
      ...inputPlans(step.plan).map(linkTo),
      ...inner.map((subquery) => ({ ...linkTo(subquery.options[1] as Plan), subquery })),
    ];
    for (const link of step.links.toReversed()) {
      link.step.consumers.push(step);
      if (!opened.has(link.step)) waiting.push(link.step);
    }
  }
  return [...ordered];
}
