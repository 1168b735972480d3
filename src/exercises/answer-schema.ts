import * as v from "valibot";

/** An answer with more rows is cut short. */
export const MOST_ROWS = 10_000;
/** What lies deeper in an answer is left out. */
export const MOST_DEPTH = 12;

/** JSON. Dates and times are text, and so are NaN and the infinities. */
export type Value = null | boolean | number | string | Value[] | { [name: string]: Value };

/** An answer as plain data, which can leave the runtime that made it. */
export type Answer = { value: Value } | { columns: string[]; rows: Value[][]; isCut?: true };

function isValue(value: unknown, depth = 0): boolean {
  if (value === null || typeof value === "boolean" || typeof value === "string") return true;
  if (typeof value !== "object") return Number.isFinite(value);
  return depth < MOST_DEPTH && Object.values(value).every((member) => isValue(member, depth + 1));
}

const ValueSchema = v.custom<Value>((value) => isValue(value));

export const AnswerSchema: v.GenericSchema<Answer> = v.union([
  v.strictObject({ value: ValueSchema }),
  v.pipe(
    v.strictObject({
      columns: v.array(v.string()),
      rows: v.pipe(v.array(v.array(ValueSchema)), v.maxLength(MOST_ROWS)),
      isCut: v.optional(v.literal(true)),
    }),
    v.check(({ columns, rows }) => rows.every((row) => row.length === columns.length)),
  ),
]);
