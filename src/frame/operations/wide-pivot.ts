// A pivot of many values groups by the pivot column as well, and then deals each group's cells into columns. Its time
// grows with the rows plus the cells, where an aggregate for each column would test every row against every value.
import { arrayOf, BIGINT, type SqlType } from "../../data/types.ts";
import { comparable } from "../expr/coercion.ts";
import { alias, call, columnAt, literal, type Expr } from "../expr/expression.ts";
import { computedOnce, filterList, mapList } from "../expr/lambdas.ts";
import { listItem } from "../expr/list-item.ts";
import type { Field } from "../expr/scope.ts";
import { analyze } from "../plan/analyze.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { defineExpr } from "../rules.ts";

export interface WidePivot {
  keys: readonly Expr[];
  column: Expr;
  /** Constants of one type. */
  values: readonly Expr[];
  aggregates: readonly Expr[];
  /** For each aggregate, an aggregate that gives its value where there are no rows. */
  blanks: readonly Expr[];
  nullable: readonly (boolean | undefined)[];
  name(value: number, aggregate: number): string;
}

/** The first value as it is compared with the items of the second. Values that equal the same item then form one group. */
const asCompared = defineExpr("asCompared", ([value, list]) => {
  const { element } = list.type as SqlType & { kind: "array" };
  return comparable(value, { sql: "NULL", type: element, name: list.name }, "<=>")[0];
});

const cell = defineExpr("pivotCell", (values) => ({
  sql: `struct_pack(${values.map(({ sql }, at) => `m${at} := ${sql}`).join(", ")})`,
  type: { kind: "struct", fields: values.map(({ type }, at) => ({ name: `m${at}`, type })) },
  name: "cell",
}));

/** For each of `count` places, the position of the cell that has it as its first member, or else 0. */
const positions = defineExpr("pivotPositions", ([cells], _scope, count: number) => {
  const coded = mapList(cells.sql, (own, position) => `(${own}.m0::BIGINT << 32) + ${position}`);
  const sorted = `list_sort(${filterList(coded, (code) => `${code} IS NOT NULL`)})`;
  const spaced = computedOnce(sorted, (codes) =>
    mapList(`list_zip(${codes}, [${-(2 ** 32)}] || ${codes}, true)`, (pair) => {
      const [own, previous] = [1, 2].map((member) => `struct_extract(${pair}, ${member})`);
      return `list_resize([]::BIGINT[], (${own} >> 32) - (${previous} >> 32) - 1, 0) || [${own} & ${2 ** 32 - 1}]`;
    }),
  );
  return { sql: `list_resize(flatten(${spaced}), ${count}, 0)`, type: arrayOf(BIGINT), name: "positions" };
});

/** One member of the cells at those positions, or the blank. */
const dealt = defineExpr("pivotValues", ([cells, places, blank], _scope, member: number) => {
  const { fields } = (cells.type as SqlType & { kind: "array" }).element as SqlType & { kind: "struct" };
  const values = `list_prepend(${blank.sql}, ${mapList(cells.sql, (own) => `${own}.m${member}`)})`;
  return {
    sql: `list_select(${values}, ${mapList(places.sql, (place) => `${place} + 1`)})`,
    type: arrayOf(fields[member].type),
    name: "values",
  };
});

const columnsAt = (first: number, count: number) =>
  Array.from({ length: count }, (_, at) => columnAt(first + at));

/** A key by its qualified name where it has one, which the grouping then keeps. */
const keyOf = ({ qualifier, name }: Field, at: number, keys: readonly Field[]): Expr =>
  qualifier && keys.filter((key) => key.name === name).length === 1
    ? { kind: "column", path: [qualifier, name] }
    : columnAt(at);

export function widePivot(input: Plan, pivot: WidePivot): Plan {
  const { keys, values, aggregates, blanks } = pivot;
  const list: Expr = { kind: "call", name: "array", args: values };
  const column = asCompared([pivot.column, list]);
  const others = [column, ...aggregates, ...blanks].map((item, at) => alias(item, `\0${at}`));
  const cells: Plan = { kind: "aggregate", input, keys: [...keys, column], items: [...keys, ...others] };
  const { fields } = analyze(cells);
  const [width, keyCount] = [fields.length, fields.length - others.length];

  const places: Plan = { kind: "generate", input: ONE_ROW, generator: call("posexplode", list) };
  const on = call("<=>", columnAt(keyCount), columnAt(width + 1));
  const groupKeys = fields.slice(0, keyCount).map(keyOf);
  const groups: Plan = {
    kind: "aggregate",
    input: { kind: "join", left: cells, right: places, type: "left", on },
    keys: groupKeys,
    items: [
      ...groupKeys,
      call("collect_list", cell([columnAt(width), ...columnsAt(keyCount + 1, aggregates.length)])),
      ...columnsAt(width - blanks.length, blanks.length).map((blank) => call("first", blank)),
    ],
  };

  const [kept, listed] = [columnsAt(0, keyCount), columnAt(keyCount)];
  const placed = select(groups, [{ kind: "star" }, positions([listed], values.length)]);
  const lists = aggregates.map((_, at) => {
    const blank = blanks.length > 0 ? columnAt(keyCount + 1 + at) : literal(null);
    return dealt([listed, columnAt(keyCount + 1 + blanks.length), blank], at + 1);
  });
  const items = values.flatMap((_, place) =>
    lists.map((__, at) =>
      alias(listItem(columnAt(keyCount + at), place, pivot.nullable[at]), pivot.name(place, at)),
    ),
  );
  return select(select(placed, [...kept, ...lists]), [...kept, ...items]);
}
