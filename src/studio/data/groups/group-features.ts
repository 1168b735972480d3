// Makes numbers of the ticked columns, which k-means can measure distances by.
import { sum } from "../../../core/numbers.ts";
import { isFloating, isNumeric } from "../../../data/types.ts";
import {
  filtered,
  groupedSql,
  numberSql,
  selected,
  valueLabel,
  valueSql,
} from "../../../drivers/spark-sql.ts";
import type { Field } from "../../../frame/expr/scope.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { sqlName } from "../../../recipe/spark-text.ts";
import { freeName, isMeasurement } from "./question.ts";

/** `sql` differs from the column only where far values are drawn in. */
export interface NumberFeature {
  name: string;
  sql: string;
  isClamped: boolean;
}

/** A category has a column of 0 and 1, called `name`, for each of its common values. */
export interface CategoryFeature {
  column: string;
  levels: { name: string; label: string; test: string }[];
}

export interface Features {
  numbers: NumberFeature[];
  categories: CategoryFeature[];
  /** Keeps the rows that have every number. Empty if there are no numbers. */
  complete: string;
  /** The columns that are empty, or in which no value is common. */
  unused: string[];
}

const MOST_LEVELS = 12;
const RAREST_LEVEL = 0.01;
/** A value is far when it lies this many widths of the middle 98% outside that range. */
const FAR = 2;

async function numberFeature(input: Plan, { name }: Field, run: Run): Promise<NumberFeature | undefined> {
  const own = sqlName(name);
  const { sql } = await run.select(selected(input, [`double(${own})`]));
  const [[least, low, high, most]] = await run.queries.values<(number | null)[]>(
    `SELECT min(a0), quantile_disc(a0, 0.01), quantile_disc(a0, 0.99), max(a0) FROM (${sql}) WHERE NOT isnan(a0)`,
  );
  if (least === null) return undefined;
  const margin = FAR * (high! - low!);
  // One wild value would be a group by itself, and would shrink the column's scale to nothing.
  const isClamped = margin > 0 && (least < low! - margin || most! > high! + margin);
  return {
    name,
    isClamped,
    sql: isClamped ? `least(greatest(double(${own}), ${numberSql(low!)}), ${numberSql(high!)})` : own,
  };
}

async function categoryFeature(input: Plan, { name, type }: Field, taken: { name: string }[], run: Run) {
  const sql = await groupedSql(input, [sqlName(name)], ["count(*)"], run);
  const found = await run.queries.values<[string | null]>(
    `SELECT a0::VARCHAR FROM (${sql}) QUALIFY a1 >= greatest(2, ${RAREST_LEVEL} * sum(a1) OVER ()) AND a1 < sum(a1) OVER ()
     ORDER BY a1 DESC, a0 LIMIT ${MOST_LEVELS}`,
  );
  const levels = found.map(([text]) => {
    const label = `${name} is ${text === null ? "missing" : valueLabel(text, type)}`;
    taken.push({ name: freeName(label, taken) });
    return {
      name: taken.at(-1)!.name,
      label,
      test: `${sqlName(name)} ${text === null ? "is null" : `= ${valueSql(text, type)}`}`,
    };
  });
  return levels.length > 0 ? { column: name, levels } : undefined;
}

export async function featuresOf(
  input: Plan,
  fields: readonly Field[],
  chosen: readonly Field[],
  run: Run,
): Promise<Features> {
  const isNumber = ({ name, type }: Field) => isNumeric(type) && isMeasurement(name);
  const [numbers, categories, unused, tests] = [
    [] as NumberFeature[],
    [] as CategoryFeature[],
    [] as string[],
    [] as string[],
  ];
  for (const field of chosen.filter(isNumber)) {
    const [feature, own] = [await numberFeature(input, field, run), sqlName(field.name)];
    if (!feature) unused.push(field.name);
    else {
      numbers.push(feature);
      tests.push(`${isFloating(field.type) ? `nanvl(${own}, null)` : own} is not null`);
    }
  }
  const [complete, taken] = [tests.join(" and "), fields.map(({ name }) => ({ name }))];
  for (const field of chosen.filter((own) => !isNumber(own))) {
    const feature = await categoryFeature(complete ? filtered(input, complete) : input, field, taken, run);
    if (feature) categories.push(feature);
    else unused.push(field.name);
  }
  return { numbers, categories, complete, unused };
}

/** The columns to add or replace, by name and Spark SQL. */
export function featureColumns({ numbers, categories }: Features): [string, string][] {
  return [
    ...numbers.filter(({ isClamped }) => isClamped).map(({ name, sql }): [string, string] => [name, sql]),
    ...categories.flatMap(({ levels }) =>
      levels.map(({ name, test }): [string, string] => [name, `if(${test}, 1, 0)`]),
    ),
  ];
}

const double = (value: number) => `${Number(value.toPrecision(12))}D`;

/** Spark SQL for the squared distance from a centre, which has the scaled numbers and then each level's share. */
export function distanceSql(
  { numbers, categories }: Features,
  centre: ArrayLike<number>,
  means: ArrayLike<number>,
  deviations: ArrayLike<number>,
): string {
  const terms = numbers.flatMap(({ sql }, at) => {
    const middle = means[at] + centre[at] * deviations[at];
    return deviations[at] > 0
      ? `pow((${sql} ${middle < 0 ? "+" : "-"} ${double(Math.abs(middle))}) / ${double(deviations[at])}, 2)`
      : [];
  });
  let place = numbers.length;
  for (const { levels } of categories) {
    const shares = levels.map(() => centre[place++]);
    const ofOthers = sum(shares.map((share) => share * share));
    const cases = levels.map(({ test }, at) => `WHEN ${test} THEN ${double(ofOthers + 1 - 2 * shares[at])}`);
    terms.push(`CASE ${cases.join(" ")} ELSE ${double(ofOthers)} END`);
  }
  return terms.join(" + ");
}
