// A step stores its columns' types, so that a changed type cannot silently change its meaning.
import { KindlingError } from "../core/errors.ts";
import { sameName } from "../frame/expr/scope.ts";
import { kindOfName } from "../profile/kinds.ts";
import { comparesLetters, type Condition, withMidnight } from "./conditions.ts";
import { namesInFormula } from "./formula-names.ts";
import type { Columns } from "./spark-text.ts";
import { NEW_TYPES, type Step, type StepOf, type Summary } from "./steps.ts";

/** A suggested fix for a step that fails: `steps` replace it. */
export interface Fix {
  label: string;
  steps: Step[];
}

export class FixableError extends KindlingError {
  constructor(
    message: string,
    readonly fixes: Fix[],
  ) {
    super(message);
  }
}

const KIND_WORDS = { number: "numbers", time: "dates", boolean: "true or false", text: "text" };

export function inWords(type: string): string {
  const kind = kindOfName(type);
  return kind === "other" ? type : KIND_WORDS[kind];
}

function namesInCondition(condition: Condition): string[] {
  if (condition.test === "sql") return namesInFormula(condition.text);
  if (condition.test === "search") return [];
  return ["contains", "lacks", "missing", "present"].includes(condition.test) ? [] : [condition.column];
}

const measured = ({ of, column }: Summary) => (of === "count" || of === "distinct" ? [] : [column]);

/** The columns whose type decides what the step does. */
function typedNames(step: Step): string[] {
  switch (step.kind) {
    case "filter":
      return namesInCondition(step.condition);
    case "sort":
    case "fill":
      return [step.column];
    case "retype":
      return step.literal ? [step.column] : [];
    case "derive":
      return namesInFormula(step.formula);
    case "join":
      return step.keys.map(({ here }) => here);
    case "group":
      return step.summaries.flatMap(measured);
    case "pivot":
      return measured(step.summary);
    default:
      return [];
  }
}

function typesOf(names: string[], columns: Columns) {
  return columns
    .filter((column) => column.type !== "void" && names.some((name) => sameName(name, column.name)))
    .map(({ name, type }) => ({ name, type }));
}

/** Adds the columns' types to a step that has none stored. `others` are the joined table's columns. */
export function withTypes<S extends Step>(step: S, columns: Columns, others?: Columns): S;
export function withTypes(step: Step, columns: Columns, others?: Columns): Step {
  // A sort on text stays valid if the column later becomes numbers or dates, so its type is not stored.
  const typed = step.kind === "sort" ? columns.filter(({ type }) => type !== "string") : columns;
  const madeFor = step.madeFor ?? typesOf(typedNames(step), typed);
  if (madeFor.length === 0) return step;
  if (step.kind === "filter" && step.literal) {
    const condition = withMidnight(step.condition, columns);
    return { ...step, condition, madeFor, literal: comparesLetters(condition, columns) ? true : undefined };
  }
  if (step.kind !== "join" || !others) return { ...step, madeFor };
  const theirs = step.keys.map(({ there }) => there);
  return { ...step, madeFor, otherMadeFor: step.otherMadeFor ?? typesOf(theirs, others) };
}

/** The step without the types and formats that were inferred for it. */
export function withoutInferred<S extends Step>(step: S): S {
  const forgotten = ["madeFor", "otherMadeFor", "literal", "hashed", "patterns", "firstYear"];
  return Object.fromEntries(Object.entries(step).filter(([key]) => !forgotten.includes(key))) as S;
}

/** The first column whose kind has changed. Integer to double, or date to timestamp, is no change. */
function firstChange(madeFor: Columns = [], columns: Columns) {
  return madeFor.flatMap(({ name, type: was }) => {
    const now = columns.find((column) => sameName(column.name, name));
    return now && now.type !== "void" && kindOfName(now.type) !== kindOfName(was) ? [{ ...now, was }] : [];
  })[0];
}

function retypeFirst(step: Step, column: string, type: string): Fix[] {
  const to = (kindOfName(type) === "number" ? "double" : type) as StepOf<"retype">["to"];
  if (!Object.hasOwn(NEW_TYPES, to)) return [];
  return [
    { label: `Make it ${inWords(to)} first`, steps: [{ kind: "retype", column, to, pattern: "" }, step] },
  ];
}

/** Throws if the current types would change the step's meaning. `works` tests whether a step is valid for them. */
export function checkTypes(
  step: Step,
  columns: Columns,
  others: Columns,
  works: (step: Step) => boolean,
): void {
  const ours = firstChange(step.madeFor, columns);
  const change = ours ?? (step.kind === "join" ? firstChange(step.otherMadeFor, others) : undefined);
  if (change) {
    const { name, type, was } = change;
    const place = ours || !("path" in step) ? "" : ` in "${step.path}"`;
    const anew = withoutInferred(step);
    const isUsable = works(anew) && !(anew.kind === "filter" && comparesLetters(anew.condition, columns));
    throw new FixableError(
      `"${name}"${place} held ${inWords(was)} when this was set up, and now holds ${inWords(type)}.`,
      [
        ...(ours ? retypeFirst(step, name, was) : []),
        ...(isUsable ? [{ label: `Use it as ${inWords(type)}`, steps: [anew] }] : []),
      ],
    );
  }
  const letters = step.kind === "filter" && !step.literal && comparesLetters(step.condition, columns);
  if (letters)
    throw new FixableError(
      `"${letters.column}" holds text, so "${letters.value}" would be compared letter by letter. Change the column's type first.`,
      retypeFirst(withoutInferred(step), letters.column, letters.type),
    );
}
