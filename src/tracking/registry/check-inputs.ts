import { flagText } from "../../automl/features/flag-text.ts";
import { countOf, didYouMean, KindlingError } from "../../core/errors.ts";
import { MARKS } from "../../data/cells/missing-marks.ts";
import { quoteText } from "../../data/sql-text.ts";
import {
  DOUBLE,
  isNested,
  isNumeric,
  isTime,
  STRING,
  TIMESTAMP,
  typeName,
  type SqlType,
} from "../../data/types.ts";
import { cast, columnAt, type Expr } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { parseTypeText } from "../../frame/sql/parse-type.ts";
import { kindOfName } from "../../profile/kinds.ts";
import type { ColumnKind } from "../../profile/types.ts";
import type { ModelInput } from "./read-registry.ts";

export type InputKind = ColumnKind | "vector";

/** Markers such as "NA". The reader keeps them as text when a column holds nothing else, as in a few rows to score. */
const MISSING = ["", ...MARKS].map(quoteText).join(", ");

const KIND_NAMES = { number: "a number", time: "a date or time", boolean: "true or false", text: "text" };

export function inputKind(type: string): InputKind {
  return type === "vector" ? type : kindOfName(type);
}

/**
 * Each input as the type that the model knows, by its column's place. One error names every column that is missing, or
 * that holds values of another kind. An input that `isFlag` also takes the words for yes and no.
 */
export async function convertedInputs(
  plan: Plan,
  inputs: readonly ModelInput[],
  run: Run,
  isFlag = (_name: string) => false,
): Promise<Map<number, Expr>> {
  const { fields } = await run.analyze(plan);
  const spare = fields
    .map(({ name }) => name)
    .filter((name) => !inputs.some((input) => sameName(input.name, name)));
  const [converted, problems] = [new Map<number, Expr>(), [] as string[]];
  for (const input of inputs) {
    const at = fields.findIndex(({ name }) => sameName(name, input.name));
    if (at < 0) {
      problems.push(`"${input.name}" is missing.${didYouMean(input.name, spare)}`);
      continue;
    }
    const column = isFlag(input.name) ? flagText(columnAt(at)) : columnAt(at);
    const result = await convert(plan, column, fields[at], input.type, run);
    if (typeof result === "string") problems.push(`"${input.name}" must be ${result}.`);
    else converted.set(at, result);
  }
  if (problems.length === 0) return converted;
  throw new KindlingError(
    [
      `The model cannot read these rows. Add, rename or mend ${countOf(problems.length, "column")}:`,
      ...problems,
    ].join("\n"),
  );
}

/** The converted column, or else the end of a sentence that says what is wrong with it. */
async function convert(
  plan: Plan,
  column: Expr,
  { type }: Field,
  wanted: string,
  run: Run,
): Promise<Expr | string> {
  const kind = inputKind(wanted);
  if (kind === "other") return column;
  if (kind === "vector") return type.kind === "vector" ? column : `a vector, but it is ${typeName(type)}`;
  // An assembler takes vectors beside numbers.
  if (type.kind === "vector" && wanted === "double") return column;
  const mistyped = `${KIND_NAMES[kind]}, but it is ${typeName(type)}`;
  if (isNested(type) || type.kind === "vector" || type.kind === "binary") return mistyped;
  if (kind === "text") return cast(column, STRING);
  if (kind === "time" && isTime(type)) return column;
  if (kind === "boolean" && type.kind === "boolean") return column;

  const target = parseTypeText(wanted);
  const isExact = (as: SqlType) => countLossyCasts(plan, column, as, type, run).then(([rows]) => rows === 0);
  if (kind === "number" && (isNumeric(type) || type.kind === "boolean")) {
    // A category that was learned as 1 must not arrive as 1.0, nor a 1.5 be cut to 1.
    if (typeName(type) === wanted) return column;
    return cast(column, wanted === "double" || (await isExact(target)) ? target : DOUBLE);
  }
  const isReadable = type.kind === "string" || (kind === "boolean" && isNumeric(type));
  const wide = kind === "number" ? DOUBLE : kind === "time" ? TIMESTAMP : target;
  const [rows, example] = await countLossyCasts(plan, column, isReadable ? wide : undefined, type, run);
  if (rows === 0 && !isReadable) return cast(cast(column, STRING), target);
  if (rows === 0) return cast(column, kind === "number" && (await isExact(target)) ? target : wide);
  return isReadable
    ? `${KIND_NAMES[kind]}, but it is something else, such as "${example}", in ${countOf(rows, "row")}`
    : mistyped;
}

/** How many values a cast would lose or change, and one of them. With no type, any value counts. */
async function countLossyCasts(plan: Plan, column: Expr, as: SqlType | undefined, from: SqlType, run: Run) {
  const tried: Expr = as ? { kind: "cast", value: column, type: as, strict: true } : column;
  const comparesNumbers = as && isNumeric(from);
  const extra = comparesNumbers ? [cast(tried, DOUBLE), cast(column, DOUBLE)] : [];
  const { sql } = await run.select(select(plan, [cast(column, STRING), tried, ...extra]));
  const misfit = comparesNumbers ? "a2 IS DISTINCT FROM a3" : as ? "a1 IS NULL" : "true";
  const [found] = await run.queries.values<[number, string | null]>(
    `SELECT count(*), left(first(a0), 40) FROM (${sql}) WHERE lower(trim(a0)) NOT IN (${MISSING}) AND ${misfit}`,
  );
  return found;
}
