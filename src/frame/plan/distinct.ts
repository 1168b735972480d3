import { ROW_ID } from "../../data/source.ts";
import { columnAt } from "../expr/expression.ts";
import { groupKey } from "../expr/order-key.ts";
import { computeExpr } from "../expr/resolve.ts";
import { selectFrom, SQL } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import { inputFor, type Relation, type Step } from "./relation.ts";

export function distinctStep(plan: PlanOf<"distinct">, input: Relation): Step {
  const keys = (plan.keys ?? input.fields.map((_, at) => columnAt(at))).map((key) => computeExpr(input, key));
  return {
    fields: input.fields,
    hidden: [],
    epoch: input.epoch + 1,
    query({ columns }, caches) {
      const from = inputFor(keys, input, { columns: new Set([...columns, ROW_ID]) }, caches);
      const grouping =
        keys.length > 0 ? `GROUP BY ${keys.map(({ sql }) => sql).join(", ")}` : "HAVING count(*) > 0";
      const keysBySql = new Map(keys.map((key) => [key.sql, key]));
      const kept = [...columns].map((id) => {
        const key = keysBySql.get(id);
        return `${key ? groupKey(key) : `arg_min_null(${id}, ${ROW_ID})`} AS kept_${id}`;
      });
      const firsts = SQL`${selectFrom([...kept, `min(${ROW_ID}) AS first_row`], from)} ${grouping}`;
      const renamed = [...columns].map((id) => `kept_${id} AS ${id}`);
      return SQL`${selectFrom(renamed, firsts)} ORDER BY first_row`;
    },
  };
}
