// Folds that a query assigns, so that the rows need not be in memory.
import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { call, literal, type Expr } from "../../frame/expr/expression.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import { checkedColumn, type NumberRule } from "../columns.ts";

/** Each use draws from its own stream, so that equal seeds give unrelated draws. `rand` and `sample` have others. */
const STREAMS = { folds: 100, innerFolds: 101 };

export interface Folds {
  /** Each row's fold. */
  value: Expr;
  /** Equal keys mean equal folds. */
  key: string;
  /** The folds from 0 up to this are held out in turn. */
  count: number;
  /** Whether a fold is judged by a model of the rows with lower numbers alone. */
  isByTime?: boolean;
}

const draw = defineExpr("randomDraw", (_, scope, seed: number, stream: number) => ({
  sql: scope.uniform(seed, stream),
  type: DOUBLE,
  name: "draw",
}));

/** A number from 0 up to 1 for each row, which is the same in every query. */
export const randomDraw = (seed: number, use: keyof typeof STREAMS): Expr => draw([], seed, STREAMS[use]);

const sparkDraw = defineExpr("foldDraw", (_, scope, seed: number) => ({
  sql: scope.random("rand", seed, scope.uniform(seed, STREAMS.folds)),
  type: DOUBLE,
  name: "draw",
}));

/**
 * PySpark divides the rows by `rand(seed)`, so a given seed gets its folds on a small table. Its default seed is
 * arbitrary, so without one the folds must not follow a column that the user made with `rand(0)`.
 */
const foldDraw = (seed?: number) => (seed === undefined ? randomDraw(0, "folds") : sparkDraw([], seed));

const foldOfDraw = defineExpr("foldOfDraw", ([{ sql }], _, count: number, trainRatio?: number) => ({
  sql:
    trainRatio === undefined ? `floor(${sql} * ${count})` : `(${sql} < ${doubleLiteral(trainRatio)})::DOUBLE`,
  type: DOUBLE,
  name: "fold",
}));

export function randomFolds(seed: number | undefined, count: number): Folds {
  return { value: foldOfDraw([foldDraw(seed)], count), key: `folds/${seed}/${count}`, count };
}

/** The training rows are in fold 1, which is never held out. */
export function randomHoldout(seed: number | undefined, trainRatio: number): Folds {
  const value = foldOfDraw([foldDraw(seed)], 1, trainRatio);
  return { value, key: `holdout/${seed}/${trainRatio}`, count: 1 };
}

export function givenFolds(foldCol: string, count: number): Folds {
  const rule: NumberRule = {
    holds: (value) => `${value} >= 0 AND ${value} < ${count} AND ${value} = floor(${value})`,
    explain: (column, rows, example) =>
      `With ${count} folds, "${column}" must be a whole number from 0 to ${count - 1}, but it is something else, such as ${example}, in ${rows}. Mend those rows, or change numFolds.`,
  };
  return { value: checkedColumn(foldCol, rule), key: `fold/${count}/${foldCol.toLowerCase()}`, count };
}

/** The rows that are in a fold, or those that train for it. */
export function foldRows(input: Plan, { value, isByTime }: Folds, fold: number, isInside: boolean): Plan {
  if (isByTime && !isInside) return { kind: "filter", input, condition: call("<", value, literal(fold)) };
  const isInFold = call("=", value, literal(fold));
  return { kind: "filter", input, condition: isInside ? isInFold : call("not", isInFold) };
}
