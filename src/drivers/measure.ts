import { measureTitle } from "../charts/builder/titles.ts";
import { didYouMean, KindlingError, listNames } from "../core/errors.ts";
import { isNumeric, typeName } from "../data/types.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { sqlName } from "../recipe/spark-text.ts";
import type { ChangeQuestion, MEASURES } from "./question.ts";
import { type Column, groupedSql, numberSql, valueLabel, valueSql } from "./spark-sql.ts";

/** Each measure is the sum or the mean of a number. A count sums ones, and a share averages zeros and ones. */
export interface Measure {
  kind: keyof typeof MEASURES;
  isMean: boolean;
  column?: Column;
  /** Null in a row that does not count. */
  sql: string;
  /** For the middle of a sentence. */
  name: string;
  equals?: string;
  /** The commonest values, of which a share could be taken. */
  choices?: string[];
}

const MOST_VALUES = 5000;
const MOST_CHOICES = 200;
const YES = /^(true|yes|y|1)$/i;

export async function measureOf(
  input: Plan,
  column: Column | undefined,
  { measure, equals }: ChangeQuestion,
  run: Run,
): Promise<Measure> {
  const kind =
    measure ?? (!column ? "count" : equals === undefined && isNumeric(column.type) ? "sum" : "share");
  if (equals !== undefined && kind !== "share")
    throw new KindlingError(
      `Only a share takes a value to equal, and this is a ${kind}. Leave the value out.`,
    );
  if (kind === "count") {
    const sql = column ? `if(${sqlName(column.name)} is null, null, 1D)` : "1D";
    return {
      kind,
      isMean: false,
      column,
      sql,
      name: `the number of rows${column ? ` with ${column.name}` : ""}`,
    };
  }
  if (!column) throw new KindlingError(`Choose the column whose ${kind} to explain.`);
  if (kind === "share") return shareOf(input, column, equals, run);
  if (!isNumeric(column.type))
    throw new KindlingError(
      `"${column.name}" is ${typeName(column.type)}, so it has no ${kind}. Choose a column of numbers, or a share.`,
    );
  const value = `double(${sqlName(column.name)})`;
  const sql = `if(abs(${value}) <= ${numberSql(Number.MAX_VALUE)}, ${value}, null)`;
  const name = measureTitle({ aggregate: kind, column: column.name }).replace(/^./, (first) =>
    first.toLowerCase(),
  );
  return { kind, isMean: kind === "mean", column, sql, name };
}

async function shareOf(input: Plan, column: Column, equals: string | undefined, run: Run): Promise<Measure> {
  const name = sqlName(column.name);
  const counted = await groupedSql(input, [name], ["count(*)"], run);
  const found = await run.queries.values<[string]>(
    `SELECT a0::VARCHAR FROM (${counted}) WHERE a0 IS NOT NULL ORDER BY a1 DESC, a0 LIMIT ${MOST_VALUES}`,
  );
  const isNumber = isNumeric(column.type);
  const texts = found.map(([raw]) => (isNumber ? valueLabel(raw, column.type) : raw));
  if (texts.length === 0)
    throw new KindlingError(`"${column.name}" is missing in every row. Choose another column.`);
  // Of two values the rarer is usually the event.
  const wanted =
    equals ?? (texts.length > 2 ? texts[0] : (texts.find((text) => YES.test(text)) ?? texts.at(-1)!));
  const at = texts.findIndex((text) => text === wanted || (isNumber && Number(text) === Number(wanted)));
  if (at < 0)
    throw new KindlingError(
      `"${wanted}" is not among the values of "${column.name}".${didYouMean(wanted, texts) || ` The commonest are ${listNames(texts, 8)}.`}`,
    );
  return {
    kind: "share",
    isMean: true,
    column,
    sql: `double(${name} = ${valueSql(found[at][0], column.type)})`,
    name: `the share of rows where ${column.name} is ${valueLabel(found[at][0], column.type)}`,
    equals: texts[at],
    choices: texts.slice(0, MOST_CHOICES),
  };
}
