import * as v from "valibot";
import { tableLabel } from "../workspace/table-names.ts";
import { Condition, describeCondition } from "./conditions.ts";

export const NEW_TYPES = {
  string: "Text",
  bigint: "Whole number",
  double: "Number",
  boolean: "True or false",
  date: "Date",
  timestamp: "Date and time",
};
export const FILLERS = { value: "A value", mean: "The mean", median: "The median" };
export const JOINS = {
  left: "All of this table's rows",
  inner: "Only rows that match",
  full: "All rows of both",
  anti: "Only rows with no match",
};
export const AGGREGATES = {
  sum: "Sum",
  mean: "Mean",
  median: "Median",
  min: "Minimum",
  max: "Maximum",
  distinct: "Distinct values",
};
export const SUMMARIES = { count: "Number of rows", ...AGGREGATES };

export const keyOf = <T extends object>(labels: T) => v.picklist(Object.keys(labels) as (keyof T & string)[]);
const Names = v.array(v.string());
const Summary = v.object({ of: keyOf(SUMMARIES), column: v.string() });
export type Summary = v.InferOutput<typeof Summary>;
export const Types = v.optional(v.array(v.object({ name: v.string(), type: v.string() })));
/** Marks a step of version 1: a date means its midnight, text compares as text, and a cast is Spark's own. */
const literal = v.optional(v.literal(true));
/** Marks a formula of version 1 or 2: its `rand` hashes the row's number at any size, and its windows move no row. */
const hashed = v.optional(v.literal(true));
/** The steps that the other table takes first. Without this, they are those of its own recipe. */
const steps = v.optional(v.array(v.lazy((): v.GenericSchema<Step> => Step)));
const step = <const Kind extends string, Entries extends v.ObjectEntries>(kind: Kind, entries: Entries) =>
  v.object({ kind: v.literal(kind), madeFor: Types, ...entries });

const OWN_TABLE_STEPS = [
  step("filter", { condition: Condition, literal, hashed }),
  step("sort", { column: v.string(), descending: v.boolean() }),
  step("rename", { column: v.string(), to: v.string() }),
  step("retype", {
    column: v.string(),
    to: keyOf(NEW_TYPES),
    /** A pattern that the user typed. If it is empty, the detected `patterns` are used. */
    pattern: v.string(),
    patterns: v.optional(Names),
    dayFirst: v.optional(v.boolean()),
    /** The first year that a two-digit year can mean, if not 1969. */
    firstYear: v.optional(v.pipe(v.number(), v.integer())),
    decimal: v.optional(v.picklist([".", ","])),
    literal,
  }),
  step("fill", { column: v.string(), with: keyOf(FILLERS), value: v.string() }),
  step("derive", { name: v.string(), formula: v.string(), hashed }),
  step("drop", { columns: Names }),
  step("distinct", { columns: Names }),
  step("group", { by: Names, summaries: v.array(Summary) }),
  step("pivot", { by: Names, column: v.string(), summary: Summary }),
] as const;
const Join = step("join", {
  path: v.string(),
  how: keyOf(JOINS),
  keys: v.array(v.object({ here: v.string(), there: v.string() })),
  otherMadeFor: Types,
});
const Append = step("append", { path: v.string() });

/**
 * One change to a table. A recipe is a list of them, applied in order to a file that never changes. `madeFor` holds
 * the types that its columns had when it was first taken.
 */
export type Step =
  | v.InferOutput<(typeof OWN_TABLE_STEPS)[number]>
  | (v.InferOutput<typeof Join> & { steps?: Step[] })
  | (v.InferOutput<typeof Append> & { steps?: Step[] });
export const Step: v.GenericSchema<Step> = v.variant("kind", [
  ...OWN_TABLE_STEPS,
  v.object({ ...Join.entries, steps }),
  v.object({ ...Append.entries, steps }),
]);
export type StepOf<Kind extends Step["kind"]> = Extract<Step, { kind: Kind }>;

/** The table that a step joins or appends. */
export type OtherTable = Pick<StepOf<"append">, "path" | "steps">;

/** A call that draws numbers from a seed that the user gave. */
export const SEEDED_DRAW = /\b(?:(?:randn?|random)\s*\(\s*[^\s)]|uniform\s*\()/i;

/** The Spark SQL that the user typed into a step, or else "". */
export function formulaOf(typed: Step): string {
  if (typed.kind === "derive") return typed.formula;
  return typed.kind === "filter" && typed.condition.test === "sql" ? typed.condition.text : "";
}

function conventionOf({ decimal, dayFirst }: StepOf<"retype">): string {
  if (decimal === ",") return ", with decimal commas";
  return dayFirst === undefined ? "" : dayFirst ? ", day first" : ", month first";
}

export function describeStep(described: Step): string {
  switch (described.kind) {
    case "filter":
      return `Where ${describeCondition(described.condition)}`;
    case "sort":
      return `Sort by ${described.column}${described.descending ? ", descending" : ""}`;
    case "rename":
      return `Rename ${described.column} to ${described.to}`;
    case "retype":
      return `Make ${described.column} ${NEW_TYPES[described.to].toLowerCase()}${conventionOf(described)}`;
    case "fill":
      return `Fill ${described.column} with ${described.with === "value" ? described.value || '""' : `the ${described.with}`}`;
    case "derive":
      return `${described.name} = ${described.formula}`;
    case "drop":
      return `Drop ${described.columns.join(", ")}`;
    case "distinct":
      return `Remove repeated ${described.columns.join(", ") || "rows"}`;
    case "join":
      return `Join ${tableLabel(described.path)}`;
    case "append":
      return `Append ${tableLabel(described.path)}`;
    case "group":
      return described.by.length > 0 ? `Group by ${described.by.join(", ")}` : "Sum up all rows";
    case "pivot":
      return `Pivot on ${described.column}`;
  }
}
