// Where Spark's planner would put its exchanges, before the job runs. `diagram.test.ts` holds it to real plans.
import { findParts, type Call, type Expr } from "../expr/expression.ts";
import { isAggregateCall } from "../expr/resolve.ts";
import { expandStars } from "../expr/stars.ts";
import { analyze } from "../plan/analyze.ts";
import { layoutOf, readOf, type Layout } from "../plan/layout.ts";
import type { Aggregate, Plan, PlanOf } from "../plan/plan.ts";
import { fieldKey, joinKeys, joinMovement, narrowedType, rightIdsOf, type Side } from "./join-moves.ts";
import { namesRead } from "./sizes.ts";
import { byHash, Flow, isSingle, isTogether, renamed, shuffleBy, SINGLE, type Movement } from "./spread.ts";
import {
  aggregateOf,
  expressionsOf,
  groupKeys,
  keyOf,
  ruleOf,
  stageOf,
  valueOf,
  type Hint,
  type Key,
  type Link,
  type Step,
} from "./steps.ts";
import { correlations, subqueryMoves } from "./subquery-moves.ts";

const GROUPING = "Each partition sums up its own rows first, and then the parts of each group must meet.";
const TOTAL = "Each partition sums up its own rows, and only those few results travel.";
/** The aggregates whose answer does not depend on the order of the rows, so that Spark drops a sort before them. */
const ORDERLESS = /^(min|max|count|count_?distinct|bit_\w+)$/i;

export function windowsOf(plan: Plan): (Expr & { kind: "window" })[] {
  return expressionsOf(plan).flatMap((expr) => findParts(expr, ({ kind }) => kind === "window")) as never;
}

const isProjection = ({ plan }: Step) =>
  ["select", "withColumns", "drop", "rename", "toDF"].includes(plan.kind) &&
  !aggregateOf(plan) &&
  windowsOf(plan).length === 0;

const isRowByRow = (step: Step) => isProjection(step) || step.plan.kind === "filter";

/** The step that takes all of this one's rows, past any that `isPassed`. It is null at the result. */
function nextStep(step: Step, isPassed: (step: Step) => boolean): Step | null | undefined {
  for (let below = step; !below.isCached && below.consumers.length <= 1; [below] = below.consumers) {
    const [above = null] = below.consumers;
    if (!above || !isPassed(above)) return above;
  }
  return step.consumers.length === 0 ? null : undefined;
}

function aggregateFlow(step: Step, grouping: Aggregate, flow: Flow): void {
  const input = analyze(grouping.input);
  // In a subquery, Spark takes the totals for every outer key at once.
  const keys = [...groupKeys(grouping), ...correlations(step).map(([, own]) => own)];
  const calls = expressionsOf(step.plan).flatMap((expr) => findParts(expr, isAggregateCall)) as Call[];
  const isDistinct = ({ distinct, name }: Call) =>
    (distinct || /^(count|sum)_?distinct$/i.test(name)) && !/^(min|max)$/i.test(name);
  const counted = calls.filter(isDistinct).flatMap(({ args }) => expandStars(args, input.fields));
  const values = [...new Map(counted.map((arg) => keyOf(input, arg)).map((key) => [key.sql, key])).values()];
  // A rollup makes a copy of each row for each level, with some keys blanked.
  if (grouping.sets) flow.spread = [];
  if (values.length > 0)
    flow.gather([...keys, ...values], "To count each value once, its copies must meet first.");
  flow.gather(keys, keys.length > 0 ? GROUPING : TOTAL);
  const items = expandStars(grouping.items, input.fields);
  const ids = items.map((item, at) => [keyOf(input, item).sql, step.relation.fields[at]?.id] as const);
  flow.spread = grouping.sets ? [] : flow.spread;
  windowFlow(step, flow);
  flow.spread = renamed(flow.spread, new Map(ids));
}

function windowKeys({ plan }: Step): Key[][] {
  return windowsOf(plan).map(({ window }) =>
    window.partitionBy
      .filter(({ kind }) => kind !== "literal")
      .map((key) => keyOf(analyze((plan as PlanOf<"select">).input), key)),
  );
}

/** Spark takes a coarser window first, even from the next step, since the finer one then needs no shuffle. */
function windowFlow(step: Step, flow: Flow): void {
  const own = windowKeys(step);
  if (own.length === 0) return;
  const next = nextStep(step, () => false);
  const made =
    step.plan.kind === "withColumns" ? step.plan.columns.map(({ name }) => name.toLowerCase()) : [];
  const isApart =
    next?.plan.kind === "withColumns" &&
    made.length > 0 &&
    namesRead(next)?.every((name) => !made.includes(name));
  const all = [...own, ...(isApart ? windowKeys(next) : [])].toSorted((a, b) => a.length - b.length);
  for (const keys of own) {
    const coarsest =
      all.find((other) => other.every(({ sql }) => keys.some((key) => key.sql === sql))) ?? keys;
    flow.gather(
      isTogether(flow.spread, keys) ? keys : coarsest,
      coarsest.length > 0
        ? "A window needs all the rows of its partition on one machine."
        : "A window without partitionBy needs every row on one machine, which is slow for a large table.",
    );
  }
}

function isSortDropped(step: Step): boolean {
  const next = nextStep(step, isRowByRow)?.plan;
  if (!next) return false;
  const grouping = aggregateOf(next);
  if (!grouping)
    return (
      next.kind === "join" ||
      (next.kind === "sort" && !next.isLocal) ||
      (next.kind === "distinct" && !next.keys)
    );
  const input = analyze(grouping.input);
  const isWhole = (arg: Expr) => !/^(double|float)$/.test(valueOf(input, arg)?.type.kind ?? "double");
  const calls = grouping.items.flatMap((item) => findParts(item, isAggregateCall)) as Call[];
  return calls.every(
    ({ name, args }) => ORDERLESS.test(name) || (/^(sum|avg|mean)$/i.test(name) && args.every(isWhole)),
  );
}

function sortFlow(step: Step, { input, orders, isLocal }: PlanOf<"sort">, flow: Flow): void {
  if (isLocal) return void (flow.note = "No shuffle: each partition is sorted by itself.");
  if (nextStep(step, isRowByRow)?.plan.kind === "limit") {
    flow.note = "No shuffle: a limit follows, so each partition hands in only its first few rows.";
    return void (flow.spread = SINGLE);
  }
  if (isSortDropped(step))
    return void (flow.note = "No shuffle: a later step loses this order, so Spark skips the sort.");
  const keys = orders.map((order) => keyOf(analyze(input), order));
  const written = keys.map(({ sql }, at) => (orders[at].descending ? `${sql} DESC` : sql));
  const isSorted = flow.spread.some(
    (own) => own.kind !== "hash" && own.keys.every((key, at) => at >= written.length || key === written[at]),
  );
  if (isSorted) return void (flow.note = "No shuffle: the partitions are already in this order.");
  const why = "Each partition gets one range of the values, and sorts it.";
  flow.move({ ...shuffleBy(keys, why), kind: "range" }, [{ kind: "range", keys: written }]);
}

function layoutFlow(step: Step, layout: Layout, flow: Flow): void {
  if (layout.kind === "coalesce") {
    flow.note = "No shuffle: neighbouring partitions are merged where they lie.";
    flow.spread = layout.count === 1 ? SINGLE : [];
  }
  if (layout.kind !== "repartition") return;
  const next = nextStep(step, () => false);
  if (next && layoutOf(next.plan)?.kind === "repartition")
    return void (flow.note = "No shuffle: Spark keeps only the last of several repartitions.");
  const keys = layout.keys.map((key) => keyOf(step.relation, key));
  const why = "A repartition always moves the rows.";
  const sql = keys.map((key) => key.sql);
  if (layout.count === 1) flow.move(shuffleBy([], why), SINGLE);
  else if (keys.length === 0) flow.move({ kind: "evenly", keys: [], why }, []);
  else if (layout.keys[0].kind !== "order") flow.move(shuffleBy(keys, why), byHash(keys));
  else flow.move({ ...shuffleBy(keys, why), kind: "range" }, [{ kind: "range", keys: sql }]);
}

/** The library's steps that shuffle. The rest work a row at a time. */
function ruleFlow({ plan, relation }: Step, flow: Flow): void {
  const { rule, options, input } = plan as PlanOf<"derived">;
  const { stage, params } = stageOf(plan) ?? {};
  if (stage?.name === "ALSModel") {
    for (const name of [params!.userCol, params!.itemCol].map(String))
      flow.move(
        shuffleBy([{ sql: "", name }], "The rows are joined to the model's factors, which are shuffled too."),
        [],
      );
  } else if (rule === "summary") {
    flow.gather([], TOTAL);
  } else if (rule === "pivot" || rule === "sqlPivot") {
    let inner = relation;
    while (inner.standsFor) inner = inner.standsFor;
    const keys =
      inner.plan.kind === "aggregate"
        ? groupKeys(inner.plan)
        : (options[0] as Expr[]).map((key) => keyOf(analyze(input), key));
    const cells = [...keys, { sql: "pivot", name: "the pivot column" }];
    flow
      .gather(cells, "A pivot first computes each cell.")
      .gather(keys, "Then the cells of each row must meet.");
    flow.spread = renamed(flow.spread, new Map(keys.map(({ sql }, at) => [sql, relation.fields[at].id])));
  } else if (rule === "transpose" || rule === "frequentPatterns" || rule === "recursive") {
    flow.spread = [];
    flow.note = "Spark runs jobs of its own for this step, whose shuffles are not drawn.";
  }
}

function unaryFlow(step: Step, flow: Flow): void {
  const { plan, relation } = step;
  const [grouping, layout] = [aggregateOf(plan), layoutOf(plan)];
  if (grouping) aggregateFlow(step, grouping, flow);
  else if (layout) layoutFlow(step, layout, flow);
  else if (plan.kind === "derived") ruleFlow(step, flow);
  else if (plan.kind === "sort") sortFlow(step, plan, flow);
  else if (plan.kind === "distinct") {
    const keys = plan.keys?.map((key) => keyOf(analyze(plan.input), key)) ?? relation.fields.map(fieldKey);
    flow.gather(keys, "Rows that are alike must meet, so that one of them can be kept.");
  } else if (plan.kind === "limit") {
    // The result's first rows are simply fetched.
    if (
      nextStep(step, (above) => isProjection(above) || above.plan.kind === "limit") !== null &&
      !isSingle(flow.spread)
    )
      flow.gather([], "The first rows of each partition are brought together, to be cut to the limit.");
  } else windowFlow(step, flow);
}

/** What a cluster would do at each step. `bytes` estimates an input, and `limit` is the most that is broadcast unasked. */
export function movementsOf(
  steps: readonly Step[],
  bytes: (input: Step, consumer: Step) => number,
  limit: number,
): Map<Step, Movement> {
  // SQL's hints name their tables from above the joins, and a DataFrame's hint holds for the steps after it.
  const tableHints = new Map<Step, Hint[]>();
  for (const step of steps.toReversed())
    for (const link of step.links)
      tableHints.set(link.step, [
        ...link.hints,
        ...(step.plan.kind === "join" ? (tableHints.get(step) ?? []) : []),
      ]);
  const inherited = new Map<Step, string | undefined>();
  const hintOn = ({ step, hints, aliases }: Link, consumer: Step) => {
    const isNamed = (table: string) => aliases.some((alias) => alias.toLowerCase() === table.toLowerCase());
    const hint =
      hints.find(({ tables }) => !tables) ??
      tableHints.get(consumer)?.find(({ tables }) => tables?.some(isNamed));
    return hint?.name ?? inherited.get(step);
  };

  const found = new Map<Step, Movement>();
  function movementOf(step: Step): Movement {
    const { plan, relation } = step;
    const links = step.links.filter((link) => !link.subquery);
    const sideOf = (link: Link, keys: Key[]): Side => ({
      keys,
      spread: found.get(link.step)!.spread,
      bytes: bytes(link.step, step),
      hint: hintOn(link, step),
    });
    const subqueries = step.links.slice(links.length);
    if (plan.kind === "range")
      return {
        moves: [],
        spread: [{ kind: "range", keys: [relation.fields[0].id + (plan.step < 0 ? " DESC" : "")] }],
      };
    if (plan.kind === "scan" && !readOf(plan))
      return {
        moves: [],
        spread: [],
        note: "If an RDD or a model made these rows, its own steps and shuffles are not drawn.",
      };
    if (links.length === 0) return { moves: [], spread: [] };
    if (plan.kind === "join") {
      const [keys, ids] = [joinKeys(step), rightIdsOf(step)];
      const sides = links.map((link, at) => sideOf(link, keys[at]));
      // Both sides may be one table, whose ids must not be mixed up.
      sides[1].spread = renamed(sides[1].spread, ids);
      sides[1].keys = sides[1].keys.map((key) => ({ ...key, sql: ids.get(key.sql) ?? key.sql }));
      return joinMovement(narrowedType(step), sides, limit);
    }
    if (plan.kind === "intersect" || plan.kind === "except") {
      const sides = links.map((link) => sideOf(link, link.step.relation.fields.map(fieldKey)));
      return setMovement(plan, sides, limit);
    }
    if (links.length > 1 || ruleOf(plan) === "unionByName")
      return {
        moves: [],
        spread: [],
        note: "No shuffle: the partitions of all the inputs are simply listed together.",
      };

    inherited.set(step, hintOn(links[0], step));
    const flow = new Flow(found.get(links[0].step)!.spread);
    const inner = subqueries.map((link) => subqueryMoves(step, link, sideOf, flow, limit));
    unaryFlow(step, flow);
    return {
      moves: [flow.moves, ...inner],
      spread: flow.spread,
      note: flow.moves.length > 0 ? undefined : flow.note,
    };
  }
  for (const step of steps) found.set(step, movementOf(step));
  return found;
}

/** Without ALL, Spark joins the sides and then drops duplicates. With it, it groups their union. */
function setMovement({ kind, all }: PlanOf<"intersect" | "except">, sides: Side[], limit: number): Movement {
  const why = "Rows that are alike must meet, to be compared.";
  if (all) return { moves: sides.map(({ keys }) => [shuffleBy(keys, why)]), spread: [] };
  const { moves, spread } = joinMovement(kind === "intersect" ? "semi" : "anti", sides, limit);
  const flow = new Flow(moves[0].length > 0 ? [] : spread).gather(
    sides[0].keys,
    "Then duplicates must meet, so that one is kept.",
  );
  return { moves: [[...moves[0], ...flow.moves], moves[1]], spread: [] };
}
