// Detects each column's role from its name and values, without looking at the label.
import { KindlingError } from "../core/errors.ts";
import { sortedWithoutNaN } from "../core/numbers.ts";
import { isTexts, type Column, type Texts } from "../data/memory-columns.ts";
import { take, evenlySpaced } from "../data/row-lists.ts";
import { typeName } from "../data/types.ts";
import type { Field } from "../frame/expr/scope.ts";
import { requireField } from "../ml/columns.ts";
import { namesAmount, namesId, namesTime } from "./column-names.ts";
import { wordsOf } from "./features/words.ts";
import { canHaveRole, ROLES, type Role, type Input } from "./inputs.ts";
import type { ColumnUse } from "./report.ts";
import { ROLE_SETTINGS, type AutoMLParams } from "./settings.ts";
import { isYear } from "./times.ts";

/** With fewer rows, a column may have only distinct values by chance. */
const LEAST_ID_ROWS = 20;
const SAMPLE_ROWS = 20_000;
/** Real amounts this large vary in length, while parcel and account numbers do not. */
const LEAST_LONG_ID = 1e7;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)([ T]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?Z?)?)?$/;
const DECIMAL = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const ID_LIKE = "it looks like an id";

export function columnUse(name: string, plain: Role, column: Column, rows: Uint32Array): ColumnUse {
  const role = isTexts(column) ? roleOfTexts(column, rows) : roleOfNumbers(name, plain, column, rows);
  return typeof role === "string" ? { name, role } : { name, role: "unused", ...role };
}

/** The roles that the settings give, by the column's own name. `excludeCols` overrules them. */
export function chosenRoles(fields: readonly Field[], params: AutoMLParams): Map<string, Role> {
  const chosen = new Map<string, Role>();
  for (const role of ROLES) {
    for (const name of params[ROLE_SETTINGS[role]] ?? []) {
      const field = requireField(fields, name, `One of ${ROLE_SETTINGS[role]}`);
      const other = chosen.get(field.name) ?? role;
      if (other !== role)
        throw new KindlingError(
          `"${field.name}" is in both ${ROLE_SETTINGS[other]} and ${ROLE_SETTINGS[role]}. Give it one role.`,
        );
      if (!canHaveRole(field.type, role))
        throw new KindlingError(
          `"${field.name}" is ${typeName(field.type)}, so it cannot be used as ${role === "text" ? "text" : `a ${role}`}. Change its type first, or give it another role.`,
        );
      chosen.set(field.name, role);
    }
  }
  return chosen;
}

export function inputsAmong(uses: readonly ColumnUse[]): Input[] {
  const inputs = ROLES.flatMap((role) =>
    uses.filter((use) => use.role === role).map(({ name }) => ({ name, role })),
  );
  if (inputs.length > 0) return inputs;
  const why = uses.slice(0, 10).map(({ name, reason }) => ` "${name}" is not used, as ${reason}.`);
  throw new KindlingError(
    `There is no column to learn from.${why.join("")} Add columns of numbers, categories, dates or text.`,
  );
}

/** If no column is usable, numeric ids are used after all: in a series, the row number may be the only feature. */
export function withSomethingToUse(
  uses: ColumnUse[],
  plainRoleOf: (name: string) => Role | undefined,
): ColumnUse[] {
  if (uses.some(({ role }) => role !== "unused")) return uses;
  return uses.map((use) =>
    use.reason === ID_LIKE && plainRoleOf(use.name) === "number" ? { name: use.name, role: "number" } : use,
  );
}

function constancy(values: Float64Array | Int32Array, rows: Uint32Array): { reason: string } | undefined {
  const first = values[rows[0]];
  if (rows.some((row) => values[row] !== first && !Object.is(values[row], first))) return undefined;
  const isEmpty = values instanceof Int32Array ? first < 0 : Number.isNaN(first);
  return { reason: isEmpty ? "it is empty" : "it has one value" };
}

function roleOfNumbers(
  name: string,
  plain: Role,
  column: Float64Array,
  rows: Uint32Array,
): Role | { reason: string } {
  const constant = constancy(column, rows);
  if (constant || plain === "date" || rows.length < LEAST_ID_ROWS) return constant ?? plain;
  return isId(name, take(column, evenlySpaced(rows, SAMPLE_ROWS)), rows.length) ? { reason: ID_LIKE } : plain;
}

/** An id is whole numbers that hardly repeat, and that are named like an id, number the rows, or are all equally long. */
function isId(name: string, sample: Float64Array, rows: number): boolean {
  const sorted = sortedWithoutNaN(sample);
  if (sorted.length < 0.9 * sample.length || !sorted.every(Number.isInteger)) return false;
  const distinct = sorted.reduce((count, value, at) => count + Number(value !== sorted[at - 1]), 0);
  if (distinct <= 0.95 * sorted.length) return false;
  const [least, most] = [sorted[0], sorted.at(-1)!];
  const isMeasure = namesTime(name) || namesAmount(name);
  // "week_number" is a time, though "sales_id" is an id.
  if (namesId(name) && (!isMeasure || /(id|key)$/i.test(name))) return true;
  if (isMeasure || (isYear(least) && isYear(most))) return false;
  const countsRows = distinct === sorted.length && most - least < 2 * rows;
  const isEpoch = [1e9, 1e12].some((unit) => least >= unit && most < 2 * unit);
  const areAlike = String(least).length === String(most).length || most < 2 * least;
  return countsRows || (least >= LEAST_LONG_ID && areAlike && !isEpoch);
}

function isIsoDate(text: string): boolean {
  const day = ISO_DATE.exec(text)?.[1];
  return day !== undefined && new Date(day).toJSON()?.startsWith(day) === true;
}

function roleOfTexts({ codes, values }: Texts, rows: Uint32Array): Role | { reason: string } {
  const constant = constancy(codes, rows);
  if (constant) return constant;
  if (values.every(isIsoDate)) return "date";
  // Whole numbers in text are usually codes.
  if (
    values.every((text) => DECIMAL.test(text)) &&
    values.length > LEAST_ID_ROWS &&
    values.some((text) => text.includes("."))
  )
    return "number";
  const isSeen = new Uint8Array(values.length);
  let [present, distinct] = [0, 0];
  for (const row of rows) {
    if (codes[row] < 0) continue;
    present++;
    distinct += 1 - isSeen[codes[row]];
    isSeen[codes[row]] = 1;
  }
  const sample = [...evenlySpaced(rows, 500)].flatMap((row) => values[codes[row]] ?? []);
  // Some scripts put no spaces between their words.
  const isProse = (text: string) => /\S\s+\S|\p{sc=Han}{4}|\p{sc=Hiragana}|\p{sc=Thai}/u.test(text);
  const words =
    sample.reduce((sum, text) => sum + (isProse(text) ? wordsOf(text).length : 1), 0) / sample.length;
  if (distinct > LEAST_ID_ROWS && distinct > 0.3 * present && words >= 2) return "text";
  if (distinct > 200 && words >= 5) return "text";
  return rows.length >= LEAST_ID_ROWS && distinct > 0.95 * present && present > 0.9 * rows.length
    ? { reason: ID_LIKE }
    : "category";
}
