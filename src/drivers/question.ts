import * as v from "valibot";

/** @internal */
export const MEASURES = { count: "Number of rows", sum: "Sum", mean: "Mean", share: "Share of rows" };
/** @internal */
export const UNITS = { day: "Days", week: "Weeks", month: "Months", quarter: "Quarters", year: "Years" };
/** @internal */
export type Unit = keyof typeof UNITS;

const keyOf = <T extends object>(labels: T) => v.picklist(Object.keys(labels) as (keyof T & string)[]);
const text = v.optional(v.string());

/** @internal What `explainChange` is asked, as a report stores it. */
export const ChangeQuestion = v.object({
  measure: v.optional(keyOf(MEASURES)),
  column: text,
  equals: text,
  by: text,
  unit: v.optional(keyOf(UNITS)),
  before: text,
  after: text,
  segments: v.optional(v.array(v.string())),
});
/** @internal */
export type ChangeQuestion = v.InferOutput<typeof ChangeQuestion>;

/** @internal */
export function renamedQuestion(question: ChangeQuestion, rename: (name: string) => string): ChangeQuestion {
  const { column, by, segments } = question;
  return {
    ...question,
    column: column && rename(column),
    by: by && rename(by),
    segments: segments?.map(rename),
  };
}
