import { analysis, KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import { allOf, call, columnAt, conjuncts } from "../expr/expression.ts";
import { computeExpr } from "../expr/resolve.ts";
import { newFieldId, sameName, unknownColumn, type Field, type Visible } from "../expr/scope.ts";
import { selectFrom, selectList, SQL, type Query } from "./fragment.ts";
import { splitCondition, withPrepared } from "./join-condition.ts";
import { joinOrder, RIGHT_ROW, type Side } from "./join-order.ts";
import { withoutLayout } from "./layout.ts";
import type { JoinType, Plan, PlanOf } from "./plan.ts";
import {
  compile,
  define,
  needing,
  renumbered,
  withoutRowId,
  type Named,
  type Relation,
  type Step,
} from "./relation.ts";

/** Both sides may come from one table, so the right gets new ids. */
export function sideBySide(left: Relation, right: Relation, type: JoinType) {
  const rightIds = new Map(right.fields.map(({ id }) => [id, newFieldId()]));
  const padded = (field: Field, unmatchedIn: JoinType): Field =>
    type === "full" || type === unmatchedIn ? { ...field, nullable: true } : field;
  const traced = (side: Relation, unmatchedIn: JoinType, idOf: (id: string) => string) =>
    side.fields.map((field): Field => ({
      ...padded(field, unmatchedIn),
      id: idOf(field.id),
      origins: [...(field.origins ?? []), { plan: withoutLayout(side.plan), id: field.id }],
    }));
  const leftFields = traced(left, "right", (id) => id);
  const rightFields = traced(right, "left", (id) => rightIds.get(id)!);
  const both: Visible = {
    isJoin: true,
    fields: [...leftFields, ...rightFields],
    hidden: left.hidden.filter(({ origins }) => origins).map((field) => padded(field, "right")),
    epoch: left.epoch + right.epoch + 1,
  };
  return { rightIds, leftFields, rightFields, both };
}

/** Moves the conditions that an inner join cannot compute into a filter after it. Undefined when there are none. */
export function withFilterApart(plan: PlanOf<"join">, left: Relation, right: Relation): Plan | undefined {
  const { on, type } = plan;
  if ((type !== "inner" && type !== "cross") || typeof on !== "object" || !("kind" in on)) return undefined;
  const { both, rightFields } = sideBySide(left, right, type);
  const parts = conjuncts(on);
  const later = parts.filter((part) => splitCondition(part, both, rightFields).test.layers.length > 0);
  if (later.length === 0) return undefined;
  const input = { ...plan, on: allOf(parts.filter((part) => !later.includes(part))) };
  return { kind: "filter", input, condition: allOf(later) };
}

/** Rows come in the left side's order and then the right's, with the right's unmatched rows last. A right join starts from the right. */
export function joinStep({ type, on }: PlanOf<"join">, left: Relation, right: Relation): Step {
  const { rightIds, leftFields, rightFields, both } = sideBySide(left, right, type);

  const isShared = ({ name }: Field) => rightFields.some((field) => sameName(field.name, name));
  const names = on === "natural" ? leftFields.filter(isShared).map(({ name }) => name) : on;
  const pairs = Array.isArray(names)
    ? names.map((name: string) => [leftFields, rightFields].map((side) => keyField(side, name)))
    : [];
  const placeOf = (field: Field) => columnAt(both.fields.indexOf(field));
  const equalities = pairs.map((pair) => call("=", ...pair.map(placeOf)));
  const condition = splitCondition(names && "kind" in names ? names : allOf(equalities), both, rightFields);
  const { test } = condition;
  if (test.layers.length > 0)
    throw new KindlingError(
      "Only in an inner join can a subquery, a udf or a function that runs outside the engine use columns of both sides. Make an inner join first, and join its result back.",
    );

  // A join by name shows each key once, from whichever side always has it.
  const merged = new Map<string, Named>();
  const keys = pairs.map(([fromLeft, fromRight]): Field => {
    if (type !== "full") return type === "right" ? fromRight : fromLeft;
    const value = computeExpr(both, call("coalesce", placeOf(fromLeft), placeOf(fromRight)));
    const id = newFieldId();
    merged.set(id, { ...value, id });
    return { id, name: fromLeft.name, type: value.type };
  });
  const filtersLeft = type === "semi" || type === "anti";
  const others = (filtersLeft ? leftFields : both.fields).filter((field) => !pairs.flat().includes(field));
  const hiddenKeys = filtersLeft ? [] : pairs.flat().filter((field) => !keys.includes(field));

  return {
    fields: [...keys, ...others],
    hidden: [...both.hidden, ...hiddenKeys.map((field) => ({ ...field, isJoinKey: true }))],
    epoch: both.epoch,
    detail: `${type} on ${test.name}`,
    query(demand, caches) {
      const { columns } = demand;
      const isPlain = condition.prepared.length === 0 && !test.uses.has(ROW_ID);
      const { hints, broadcast, unsorted } = joinOrder(type, { left, right }, demand, isPlain);
      const isNumbered = !unsorted || unsorted.rowId !== undefined;
      const made = [...merged.values()].filter(({ id }) => columns.has(id));
      const passed = withoutRowId(columns).filter((id) => !merged.has(id));
      const needed = needing(passed, [test, ...condition.prepared, ...made]);
      const fromRight = [...rightIds].filter(([, id]) => needed.has(id));
      const fromLeft = [...needed].filter((id) => !fromRight.some(([, renamed]) => renamed === id));
      const rowId = isNumbered ? [ROW_ID] : [];
      const rowsOf = (side: Side, ids: string[]): Query => {
        const own = new Set([...ids, ...rowId]);
        const input = compile({ left, right }[side], { ...hints[side], columns: own }, caches);
        return side === broadcast ? { kind: "broadcast", input: selectFrom(own, input) } : input;
      };
      const rightRows = rowsOf("right", [...new Map(fromRight).keys()]);
      const renamed = selectFrom([...fromRight.map(([id, as]) => `${id} AS ${as}`), ...rowId], rightRows);
      const leftSide = withPrepared(rowsOf("left", fromLeft), "left", condition, caches);
      const prepared = withPrepared(renamed, "right", condition, caches);
      const rightSide = isNumbered
        ? selectFrom([`* RENAME (${ROW_ID} AS ${RIGHT_ROW})`], prepared)
        : prepared;
      const joined = SQL`(${leftSide}) ${type === "cross" ? "INNER" : type} JOIN (${rightSide}) ON ${test.sql}`;
      const number = unsorted?.rowId ? [`${unsorted.rowId} AS ${ROW_ID}`] : [];
      const rows = SQL`SELECT ${selectList([...passed, ...made.map(define), ...number])} FROM ${joined}`;
      const sides = filtersLeft ? [ROW_ID] : [`${ROW_ID} NULLS LAST`, RIGHT_ROW];
      const order = ` ORDER BY ${(type === "right" ? sides.toReversed() : sides).join(", ")}`;
      // Counting needs no order.
      return unsorted || columns.size === 0 ? rows : renumbered([rows, order], columns);
    },
  };
}

function keyField(side: readonly Field[], name: string): Field {
  const matches = side.filter((field) => sameName(field.name, name));
  if (matches.length === 1) return matches[0];
  const cause =
    matches.length === 0 ? unknownColumn(name, side).message : "One side has it twice: drop or rename one.";
  throw new KindlingError(
    `To join by "${name}", each side needs one column of that name. ${cause}`,
    analysis("UNRESOLVED_USING_COLUMN_FOR_JOIN"),
  );
}
