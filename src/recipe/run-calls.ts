import { noted } from "../frame/boundary.ts";
import { col, Column, expr } from "../frame/column.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { asStoredFormula } from "../frame/expr/stored-formula.ts";
import type { Argument, Call } from "./calls.ts";

type Chain = Record<string, (...args: unknown[]) => unknown>;

function hashedColumn(formula: string): Column {
  return noted(undefined, "F.expr", [formula], new Column(asStoredFormula(expr(formula).expr)));
}

export function runCalls(frame: DataFrame, calls: readonly Call[], other?: DataFrame): DataFrame {
  const value = (argument: Argument): unknown => {
    if (typeof argument === "string") return argument;
    if ("json" in argument) return argument.json;
    if ("expr" in argument) return (argument.hashed ? hashedColumn : expr)(argument.expr);
    if ("descending" in argument) return col(argument.descending).desc();
    return runCalls(other!, argument.other);
  };
  return calls.reduce<unknown>(
    (chain, [method, ...args]) => (chain as Chain)[method](...args.map(value)),
    frame,
  ) as DataFrame;
}
