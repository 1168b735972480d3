import { ROW_ID } from "../../data/source.ts";
import { wrongType } from "../expr/coercion.ts";
import { orderText } from "../expr/expression.ts";
import { orderKey } from "../expr/order-key.ts";
import { selectFrom, SQL } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import {
  compile,
  computeAbove,
  inputFor,
  renumbered,
  withoutRowId,
  type Relation,
  type Step,
} from "./relation.ts";

export function sortStep({ orders }: PlanOf<"sort">, input: Relation): Step {
  const keys = orders.map(({ value }) => computeAbove(input, value));
  const unordered = keys.find(({ type }) => type.kind === "map");
  if (unordered) throw wrongType(unordered, "values that have an order", "Sorting");
  const terms = orders.map((order, at) => orderText(orderKey(keys[at]), order));
  return {
    ...input,
    detail: keys.map(({ name }, at) => `${name} ${orders[at].descending ? "DESC" : "ASC"}`).join(", "),
    query({ columns, firstRows }, caches) {
      const from = inputFor(keys, input, { columns: new Set([...columns, ROW_ID]) }, caches);
      // Ties keep their order, so that every action sees the same rows first.
      const order = `ORDER BY ${[...terms, ROW_ID].join(", ")}${firstRows === undefined ? "" : ` LIMIT ${firstRows}`}`;
      return renumbered(SQL`${selectFrom(withoutRowId(columns), from)} ${order}`, columns);
    },
  };
}

export function limitStep({ count, offset }: PlanOf<"limit">, input: Relation): Step {
  return {
    ...input,
    detail: String(count),
    query({ columns, firstRows = count }, caches) {
      const rows = Math.min(count, firstRows);
      const read = Math.min(offset + rows, Number.MAX_SAFE_INTEGER);
      const from = compile(input, { columns, firstRows: read }, caches);
      return [selectFrom(columns, from), ` LIMIT ${rows} OFFSET ${offset}`];
    },
  };
}
