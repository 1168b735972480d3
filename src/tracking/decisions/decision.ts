// What an action costs and earns, and on which rows to take it. Runs and versions keep one.
import * as v from "valibot";
import { KindlingError, listNames } from "../../core/errors.ts";
import { describeValue, requireThat } from "../../core/options.ts";

/** What an action costs, and what it may earn. */
export interface Costs {
  /** What one action costs, whether it succeeds or not. */
  cost: number;
  /** What one success is worth, before the action's cost. */
  value: number;
  /** The class that is a success. Default: the second of two. */
  className?: string | number | boolean;
}

/** Turns a model's log-odds into true ones: `intercept + slope * logOdds`. */
export interface Calibration {
  /** Below 1 for a model that is too sure. */
  slope: number;
  /** Below 0 for one whose probabilities are too high. */
  intercept: number;
}

/** On which rows to act, and the costs behind that. */
export interface Decision {
  /** The class that is a success. */
  className: string;
  /** What one action costs. */
  cost: number;
  /** What one success is worth. */
  value: number;
  /** A row is acted on where the model's probability of `className` is above this. */
  threshold: number;
  /** There if the model's probabilities are too high or too low, as after `balanceClasses`. Expected profits are corrected by it. */
  calibration?: Calibration;
}

const finite = v.pipe(v.number(), v.finite());

export const StoredDecision = v.object({
  className: v.string(),
  cost: v.pipe(finite, v.minValue(0)),
  value: v.pipe(finite, v.gtValue(0)),
  threshold: v.pipe(finite, v.minValue(0), v.maxValue(1)),
  calibration: v.optional(v.object({ slope: finite, intercept: finite })),
});

/** Reasons take far longer than predictions, so by default a long list gets them for this many rows. */
export const EXPLAINED_ROWS = 5000;

export const COST_OPTIONS = ["cost", "value", "className"];

export function requireCosts({ cost, value }: Costs): void {
  requireThat(Number.isFinite(cost) && cost >= 0, "The cost of an action", "a number, 0 or more", cost);
  requireThat(Number.isFinite(value) && value > 0, "The value of a success", "a number above 0", value);
}

/** Only the decision itself, of what may be a whole profit curve. */
export function checkedDecision(given: unknown): Decision {
  const { success, output } = v.safeParse(StoredDecision, given);
  requireThat(success, "The decision", "what profitCurve gave, or that of a run or a version", given);
  return output as Decision;
}

/** A label's place among the classes, or -1. A number or a flag matches in any spelling, so 1 is "1.0" and "true". */
export function classPlace(classes: readonly string[], label: string): number {
  const numberOf = (text: string) =>
    Number({ true: 1, false: 0 }[text.toLowerCase()] ?? (text.trim() || NaN));
  const exact = classes.indexOf(label);
  return exact >= 0 ? exact : classes.findIndex((name) => numberOf(name) === numberOf(label));
}

/** The place of the class that is a success. */
export function successPlace(classes: readonly string[], className: Costs["className"]): number {
  if (className === undefined && classes.length === 2) return 1;
  const place = className === undefined ? -1 : classPlace(classes, String(className));
  if (place >= 0) return place;
  const problem =
    className === undefined
      ? "Say with className which class is a success."
      : `There is no class ${describeValue(className)}.`;
  throw new KindlingError(`${problem} The classes are ${listNames(classes)}.`);
}

/** Of two classes, a model's threshold is on the second. This turns it into one on `className`, and back. */
export function mirrored(threshold: number, className: string, classes: readonly string[]): number {
  return className === classes[1] ? threshold : Number((1 - threshold).toFixed(12));
}

/** A model of two classes has a threshold of its own, which the decision follows. */
export function underThreshold(decision: Decision, classes: readonly string[], threshold?: number): Decision {
  if (classes.length !== 2 || threshold === undefined) return decision;
  return { ...decision, threshold: mirrored(threshold, decision.className, classes) };
}
