import { KindlingError } from "../../core/errors.ts";
import { DOUBLE } from "../../data/types.ts";
import { cast, literal, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { WEIGHT, noRows, requireNumber, checkedColumn, type NumberRule } from "../columns.ts";

export interface ComparedColumns {
  labelCol: string;
  predictionCol: string;
  weightCol?: string;
}

/** The true values of some rows in memory. */
export interface Truth {
  labels: Float64Array;
  weights?: Float64Array;
}

/** A model's scores or predictions beside the truth, with no NaN. */
export interface ComparedValues extends Truth {
  values: Float64Array;
}

export const PRESENT: NumberRule = {
  holds: (value) => `NOT isnan(${value})`,
  explain: (column, rows) =>
    `"${column}" is null or NaN in ${rows}, so those rows cannot be judged. Filter them out first.`,
};

/** ALS is the one model whose predictions are floats. */
const RECOMMENDED: NumberRule = {
  ...PRESENT,
  explain: (column, rows) =>
    `"${column}" is null or NaN in ${rows}, so those rows cannot be judged. ALS predicts NaN for a user or an item that was not among its training rows. ` +
    `Set its coldStartStrategy to "drop", which leaves those rows out.`,
};

/** The label, and the weight if there is one, each with the rule for its values. Fails unless they are numbers. */
export function truthColumns(
  fields: readonly Field[],
  { labelCol, weightCol }: Omit<ComparedColumns, "predictionCol">,
  label: NumberRule,
  owner: string,
): [name: string, rule: NumberRule][] {
  requireNumber(fields, labelCol, `${owner}'s labelCol`);
  if (!weightCol) return [[labelCol, label]];
  requireNumber(fields, weightCol, `${owner}'s weightCol`);
  return [
    [labelCol, label],
    [weightCol, WEIGHT],
  ];
}

/** A query for the label, the prediction and the weight as the doubles `a0`, `a1` and `a2`, and then for `more`. */
export async function comparedQuery(
  plan: Plan,
  columns: ComparedColumns,
  owner: string,
  run: Run,
  ...more: Expr[]
): Promise<string> {
  const { fields } = await run.analyze(plan);
  const truth = truthColumns(fields, columns, PRESENT, owner).map((column) => checkedColumn(...column));
  const { predictionCol } = columns;
  const role = `${owner} reads the result of a model's transform. Its predictionCol`;
  const rule = requireNumber(fields, predictionCol, role).type.kind === "float" ? RECOMMENDED : PRESENT;
  const items = [truth[0], checkedColumn(predictionCol, rule), truth[1] ?? cast(literal(1), DOUBLE)];
  return (await run.select(select(plan, [...items, ...more]))).sql;
}

export function requireWeight(rows: number, weight: number, owner: string): void {
  if (rows === 0) throw noRows(owner);
  if (!(weight > 0)) throw new KindlingError("Every row has the weight 0. Give some rows a weight above 0.");
}
