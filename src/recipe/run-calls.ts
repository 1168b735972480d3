import { noted } from "../frame/boundary.ts";
import { col, Column, expr } from "../frame/column.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { withHashedDraws } from "../frame/operations/sampling.ts";
import type { Argument, Call } from "./calls.ts";

type Chain = Record<string, (...args: unknown[]) => unknown>;

/** A stored step's `rand` keeps its values, so it never takes Spark's numbers. Undefined if the formula has none. */
function withStoredDraws(formula: string): Column | undefined {
  const written = expr(formula).expr;
  const hashed = withHashedDraws(written);
  return hashed === written ? undefined : noted(undefined, "F.expr", [formula], new Column(hashed));
}

export function runCalls(frame: DataFrame, calls: readonly Call[], other?: DataFrame): DataFrame {
  const value = (argument: Argument, method: string): unknown => {
    if (typeof argument === "string") return (method === "filter" && withStoredDraws(argument)) || argument;
    if ("json" in argument) return argument.json;
    if ("expr" in argument) return withStoredDraws(argument.expr) ?? expr(argument.expr);
    if ("descending" in argument) return col(argument.descending).desc();
    return runCalls(other!, argument.other);
  };
  return calls.reduce<unknown>(
    (chain, [method, ...args]) => (chain as Chain)[method](...args.map((arg) => value(arg, method))),
    frame,
  ) as DataFrame;
}
