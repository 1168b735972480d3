import { BOOLEAN, isFloating } from "../../data/types.ts";
import { defineExpr } from "../rules.ts";

/** Whether at least `fewest` of the columns are neither null nor NaN. Its SQL stays flat and short for thousands. */
export const hasValues = defineExpr("hasValues", (columns, _scope, fewest: number) => {
  const tests = columns.map(({ sql, type }) =>
    isFloating(type) ? `(NOT isnan(${sql})) IS TRUE` : `${sql} IS NOT NULL`,
  );
  const write = () => {
    if (fewest === 0 || fewest > tests.length) return String(fewest === 0);
    if (fewest === 1 || fewest === tests.length) return tests.join(fewest === 1 ? " OR " : " AND ");
    return `${sumOf(tests.map((test) => `(${test})::INTEGER`))} >= ${fewest}`;
  };
  const name = `atleastnnonnulls(${[fewest, ...columns.map((column) => column.name)].join(", ")})`;
  return { sql: `(${write()})`, type: BOOLEAN, name, nullable: false };
});

/** Balanced, so that it is not deep. */
function sumOf(terms: readonly string[]): string {
  if (terms.length === 1) return terms[0];
  return `(${sumOf(terms.slice(0, terms.length >> 1))} + ${sumOf(terms.slice(terms.length >> 1))})`;
}
