import { noted } from "../frame/boundary.ts";
import { col, Column, expr } from "../frame/column.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { asStoredFormula } from "../frame/expr/stored-formula.ts";
import type { Argument, Call } from "./calls.ts";

type Chain = Record<string, (...args: unknown[]) => unknown>;

/** Undefined for a formula that means the same in a notebook. */
function storedColumn(formula: string): Column | undefined {
  const written = expr(formula).expr;
  const stored = asStoredFormula(written);
  return stored === written ? undefined : noted(undefined, "F.expr", [formula], new Column(stored));
}

export function runCalls(frame: DataFrame, calls: readonly Call[], other?: DataFrame): DataFrame {
  const value = (argument: Argument, method: string): unknown => {
    if (typeof argument === "string") return (method === "filter" && storedColumn(argument)) || argument;
    if ("json" in argument) return argument.json;
    if ("expr" in argument) return storedColumn(argument.expr) ?? expr(argument.expr);
    if ("descending" in argument) return col(argument.descending).desc();
    return runCalls(other!, argument.other);
  };
  return calls.reduce<unknown>(
    (chain, [method, ...args]) => (chain as Chain)[method](...args.map((arg) => value(arg, method))),
    frame,
  ) as DataFrame;
}
