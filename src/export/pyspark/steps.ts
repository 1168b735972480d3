import type { Py, Step, StepTraits } from "./code.ts";
import { NOT_EXPORTED } from "./helpers.ts";
import { call, helper, piecesOf, scalar } from "./python.ts";

/** What one run of a cell amounts to. */
export interface CellSteps {
  cell?: object;
  /** What it printed, saved or registered, in order. */
  effects: Step[];
  /** The variables that it set. */
  names: Map<Step, string>;
  /** What it did that Spark has no part in. */
  notes: Set<string>;
}

let count = 0;

export function newStep(code: Py, traits: StepTraits = {}): Step {
  const inputs = [...piecesOf(code)].flatMap(({ step }) => step ?? []);
  const isUnknown = traits.isUnknown || inputs.some((input) => input.isUnknown);
  const isParameter = traits.isParameter ?? inputs.some((input) => input.isParameter);
  return { ...traits, at: count++, code, inputs, isUnknown, isParameter };
}

export const frame = (code: Py, traits: StepTraits = {}) => newStep(code, { noun: "frame", ...traits });
export const column = (code: Py, traits: StepTraits = {}) => newStep(code, { noun: "column", ...traits });

/** A step that the job must take, whether or not anything uses its result. */
export const effect = (code: Py, traits: StepTraits = {}) =>
  newStep(code, { stays: true, isEffect: true, ...traits });

/** A result that the job prints. */
export function printed(code: Py, label: string, result: unknown, traits: StepTraits = {}): Step {
  const isFigure = typeof result === "number" || typeof result === "boolean";
  return effect(code, { label, shows: true, result: isFigure ? result : undefined, ...traits });
}

/** A step that stops the job, and says why. */
export function unknown(reason: string): Step {
  return newStep(call(helper(NOT_EXPORTED), [scalar(reason)]), {
    isUnknown: true,
    notes: [reason],
    noun: "missing",
  });
}

export const OTHER_DRAWS =
  "Spark draws other random numbers for a table of several partitions or over 200,000 rows, so samples, splits and folds then pick other rows, even with the same seed.";
