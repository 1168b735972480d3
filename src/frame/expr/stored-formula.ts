import { defineResolver } from "../rules.ts";
import { rewrite, type Expr } from "./expression.ts";

const stored = defineResolver("storedFormula", ([part], scope, resolve) => {
  scope.isStored = true;
  try {
    return resolve(part);
  } finally {
    scope.isStored = false;
  }
});

/** For a step that a recipe of version 1 or 2 stored. Its `rand` hashes the row's number at any size, and its windows move no row. */
export function asStoredFormula(formula: Expr): Expr {
  const differs = (part: Expr) =>
    part.kind === "window"
      ? part.window.partitionBy.length + part.window.orderBy.length > 0
      : part.kind === "call" && /^(randn?|random|uniform)$/.test(part.name);
  return rewrite(formula, (part) => (differs(part) ? stored([part]) : undefined));
}
