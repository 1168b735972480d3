// How a search divides the rows, and the matrices of each part.
import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { checkedNumber, ofColumn, packVector, type NumberRule } from "../columns.ts";
import { MatrixLender, newMatrices, type MatrixColumn } from "../matrices.ts";
import type { Enqueue } from "../../core/task-queue.ts";
import { poolOf } from "../pool.ts";

/** Apart from those of `rand` and `sample`, which may be given the same seed. */
const FOLD_STREAM = 100;

export interface Folds {
  /** Each row's fold. Equal keys mean equal folds. */
  number: MatrixColumn;
  /** The folds from 0 up to this are held out in turn. */
  count: number;
}

/** `ofDraw` turns SQL for a number from 0 up to 1 into SQL for a fold. */
function drawnFolds(seed: number, count: number, ofDraw: (draw: string) => string): Folds {
  const value: Expr = {
    kind: "custom",
    args: [],
    build: (_, scope) => ({ sql: ofDraw(scope.uniform(seed, FOLD_STREAM)), type: DOUBLE, name: "fold" }),
  };
  return { number: { key: `fold/${seed}/${ofDraw("draw")}`, value }, count };
}

export function randomFolds(seed: number, count: number): Folds {
  return drawnFolds(seed, count, (draw) => `floor(${draw} * ${count})`);
}

export function randomHoldout(seed: number, trainRatio: number): Folds {
  return drawnFolds(seed, 1, (draw) => `(${draw} < ${doubleLiteral(trainRatio)})::DOUBLE`);
}

export function givenFolds(foldCol: string, count: number): Folds {
  const rule: NumberRule = {
    holds: (value) => `${value} >= 0 AND ${value} < ${count} AND ${value} = floor(${value})`,
    explain: (column, rows, example) =>
      `With ${count} folds, "${column}" must be a whole number from 0 to ${count - 1}, but it is something else, such as ${example}, in ${rows}. Mend those rows, or change numFolds.`,
  };
  const value = ofColumn(foldCol, (column, scope) => ({
    sql: checkedNumber(column, rule, scope),
    type: DOUBLE,
    name: "fold",
  }));
  return { number: { key: `fold/${count}/${foldCol.toLowerCase()}`, value }, count };
}

function ofFold({ value }: MatrixColumn, build: (sql: string) => Typed): Expr {
  return { kind: "custom", args: [value], build: ([{ sql }]) => build(sql) };
}

/** The rows that are in a fold, or those outside it. */
export function foldRows(input: Plan, { number }: Folds, fold: number, isInside: boolean): DataFrame {
  const test = (sql: string): Typed => ({
    sql: `(${sql} ${isInside ? "=" : "<>"} ${fold})`,
    type: { kind: "boolean" },
    name: "",
  });
  return new DataFrame({ kind: "filter", input, condition: ofFold(number, test) });
}

/** The same rows' matrices, copied inside the pool from those of all rows. */
export function foldLender(
  whole: MatrixLender,
  { number }: Folds,
  fold: number,
  isInside: boolean,
  enqueue: Enqueue,
): MatrixLender {
  const numbers = {
    key: number.key,
    value: ofFold(number, (sql) => packVector([{ kind: "number", name: "" }], [sql], "dense")),
  };
  return new MatrixLender(async (columns, run) => {
    const [folds, ...sources] = (await whole.lend([numbers, ...columns], run)).ids;
    return newMatrices(columns.length, run, (ids) =>
      poolOf(run).onLead(run.signal, (lead, ticket) =>
        lead.copyFold(ticket, ids, sources, folds, fold, isInside),
      ),
    );
  }, enqueue);
}
