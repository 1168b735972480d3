// As in Spark, a step keeps the meaning that the settings gave it when it was made.
import { DEFAULT_DIALECT, dialect, sessionDialect, underDialect, type Dialect } from "../../data/dialect.ts";
import { inputsOf, type Plan } from "./plan.ts";

/** A step that has another dialect than the default holds it, so that a copy has it too. */
type Marked = Plan & { dialect?: Dialect };

const settled = new WeakSet<Plan>();

function settle(plan: Plan, given: Dialect): Plan {
  const steps = new Set<Marked>([plan]);
  for (const step of steps) {
    if (settled.has(step) || step.dialect) continue;
    settled.add(step);
    if (given !== DEFAULT_DIALECT) step.dialect = given;
    for (const input of inputsOf(step)) steps.add(input);
  }
  return plan;
}

/** For steps that the user wrote: the new ones among them follow the session's present settings. */
export const inSession = (plan: Plan): Plan => settle(plan, sessionDialect());

/** For the library's own steps, which mean the same under any settings. */
export const inDefaults = (plan: Plan): Plan => settle(plan, DEFAULT_DIALECT);

/** Resolves one step. One that is not settled is part of the step that is being resolved, if there is one. */
export function underDialectOf<T>(plan: Marked, resolve: () => T): T {
  return underDialect(plan.dialect ?? (settled.has(plan) ? DEFAULT_DIALECT : dialect()), resolve);
}
