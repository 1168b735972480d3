import { conjuncts, hasPart, type Expr } from "../expr/expression.ts";
import { analyze } from "../plan/analyze.ts";
import type { Move } from "./diagram.ts";
import { fieldKey, joinMovement, type Side } from "./join-moves.ts";
import { byHash, type Flow } from "./spread.ts";
import {
  aggregateOf,
  expressionsOf,
  isSubquery,
  keyOf,
  valueOf,
  type Key,
  type Link,
  type Step,
} from "./steps.ts";

/** Spark runs a subquery that needs nothing of the outer rows once, by itself, and turns any other into a join. */
export function subqueryMoves(
  step: Step,
  link: Link,
  sideOf: (link: Link, keys: Key[]) => Side,
  flow: Flow,
  limit: number,
): Move[] {
  const { args, options } = link.subquery!;
  const { relation } = link.step;
  if (options[0] !== "in" && !relation.extent.isCorrelated) return [];
  const outer = step.links[0].step.relation;
  const keys = [
    args.map((arg) => keyOf(outer, arg)),
    options[0] === "in" ? relation.fields.map(fieldKey) : [],
  ];
  for (const [theirs, own] of correlations(link.step)) {
    keys[0].push(keyOf(outer, theirs));
    keys[1].push(own);
  }
  const isNegated = (part: Expr) =>
    part.kind === "call" && part.name === "not" && part.args[0] === link.subquery;
  // NOT IN must see every null, so it always broadcasts.
  const isNotIn = options[0] === "in" && expressionsOf(step.plan).some((expr) => hasPart(expr, isNegated));
  const sides = [{ ...sideOf(step.links[0], keys[0]), spread: flow.spread }, sideOf(link, keys[1])];
  if (options[0] === "scalar")
    Object.assign(sides[1], { spread: byHash(keys[1]), bytes: sideOf(sourceOfRows(link), []).bytes });
  const { moves, spread } = joinMovement(
    "semi",
    isNotIn ? sides.map((side) => ({ ...side, keys: [] })) : sides,
    limit,
  );
  flow.moves.push(...moves[0]);
  flow.spread = spread;
  return moves[1];
}

/** A subquery's total is taken for each outer key, so it is as large as its input. */
const sourceOfRows = (link: Link): Link => (aggregateOf(link.step.plan) ? link.step.links[0] : link);

/** The outer and inner keys that a subquery's filters set equal. */
export function correlations(subquery: Step): [outer: Expr, inner: Key][] {
  const pairs: [Expr, Key][] = [];
  for (let step = subquery; step.relation.extent.isCorrelated && step.links[0]; step = step.links[0].step) {
    if (step.plan.kind !== "filter") continue;
    const inner = analyze(step.plan.input);
    for (const part of conjuncts(step.plan.condition)) {
      if (part.kind !== "call" || !["=", "=="].includes(part.name) || hasPart(part, isSubquery)) continue;
      const [own, other] = [true, false].map((isOwn) =>
        part.args.find((arg) => Boolean(valueOf(inner, arg)) === isOwn),
      );
      if (own && other) pairs.push([other, keyOf(inner, own)]);
    }
  }
  return pairs;
}
