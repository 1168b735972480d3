import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { vectorSize, type VectorPart } from "../../data/vector-type.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import type { Run } from "../../frame/run.ts";
import { vectorOfArray } from "../../frame/vector-sizes.ts";
import {
  checkedColumn,
  partOf,
  requireField,
  requireVector,
  withoutNulls,
  type NumberRule,
} from "../columns.ts";
import { comparedQuery, requireWeight, type ComparedColumns, type Truth } from "./compared-columns.ts";

/** The mean of -ln(the probability given to the true class), with probabilities kept `eps` from 0 and 1. */
export async function logLoss(
  plan: Plan,
  params: ComparedColumns & { probabilityCol: string; eps: number },
  owner: string,
  run: Run,
): Promise<number> {
  const { labelCol, probabilityCol, eps } = params;
  const role = `${owner}'s probabilityCol`;
  if (requireField((await run.analyze(plan)).fields, probabilityCol, role).type.kind === "array") {
    const columns = [{ name: probabilityCol, value: vectorOfArray(columnNamed(probabilityCol)) }];
    return logLoss({ kind: "withColumns", input: plan, columns }, params, owner, run);
  }
  const { parts } = requireVector((await run.analyze(plan)).fields, probabilityCol, role);
  const classes = vectorSize(parts);
  const isClass: NumberRule = {
    holds: (value) => `${value} >= 0 AND ${value} < ${classes} AND ${value} = floor(${value})`,
    explain: (column, rows, example) =>
      `"${probabilityCol}" has the classes 0 to ${classes - 1}, but "${column}" is something else, such as ${example}, in ${rows}. Filter those rows out.`,
  };
  const ofTrueClass = valueAt([withoutNulls(probabilityCol, owner), checkedColumn(labelCol, isClass)], parts);
  const sql = await comparedQuery(plan, { ...params, predictionCol: labelCol }, owner, run, ofTrueClass);
  const clamped = `CASE WHEN isnan(a3) THEN a3 ELSE least(greatest(a3, ${doubleLiteral(eps)}), ${doubleLiteral(1 - eps)}) END`;
  const [[rows, weight, loss]] = await run.queries.values<[number, number, number]>(
    `SELECT count(*), sum(a2), -sum(a2 * ln(${clamped})) FROM (${sql})`,
  );
  requireWeight(rows, weight, owner);
  return loss / weight;
}

/** One row's log loss. Its probability is raised to `eps`, so that a confident mistake stays finite. */
export function rowLogLoss(probability: number, eps: number): number {
  return -Math.log(Math.max(eps, probability));
}

/** The mean log loss of rows in memory, from a column of probabilities for each class. */
export function logLossOfValues(
  probabilities: readonly Float64Array[],
  { labels, weights }: Truth,
  eps: number,
): number {
  let [loss, total] = [0, 0];
  for (let row = 0; row < labels.length; row++) {
    const weight = weights ? weights[row] : 1;
    loss += weight * rowLogLoss(probabilities[labels[row]][row], eps);
    total += weight;
  }
  return loss / total;
}

/** A vector's value at an index that varies by row. */
const valueAt = defineExpr("vectorValueAt", ([vector, index], _, parts: readonly VectorPart[]) => {
  const place = `(${index.sql})::INTEGER`;
  let first = 0;
  const cases = parts.map((part, at) => {
    const [value, within] = [partOf(vector, at), `${place} - ${first}`];
    first += vectorSize([part]);
    const found = {
      number: value,
      oneHot: `(${value} = ${within})::DOUBLE`,
      sparse: `coalesce((${value})."values"[list_position((${value}).indices, ${within})], 0)`,
    };
    return `WHEN ${place} < ${first} THEN ${found[part.kind]}`;
  });
  return { sql: `CASE ${cases.join(" ")} END`, type: DOUBLE, name: "" };
});
