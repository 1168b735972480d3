import * as v from "valibot";
import { KindlingError } from "../core/errors.ts";
import { formulaOf, SEEDED_DRAW, Step } from "./steps.ts";

export const RECIPE_VERSION = 3;
export const RecipeVersion = v.picklist([1, 2, RECIPE_VERSION]);
const Stored = v.object({ version: RecipeVersion, steps: v.array(Step) });

export function writeRecipe(steps: readonly Step[]): Uint8Array {
  return new TextEncoder().encode(JSON.stringify({ version: RECIPE_VERSION, steps }));
}

export function readRecipe(bytes: Uint8Array): Step[] {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), new TextDecoder().decode(bytes)).output;
  if (Number((json as { version?: unknown } | null)?.version) > RECIPE_VERSION)
    throw new KindlingError(
      "This file's steps were stored by a newer version of Kindling. Update Kindling to use them.",
    );
  const parsed = v.safeParse(Stored, json);
  if (parsed.success) return currentSteps(parsed.output.steps, parsed.output.version);
  throw new KindlingError("This file's stored steps are damaged, and cannot be used.");
}

/** Migrates stored steps to the current version, so that they give the same rows. */
export function currentSteps(steps: Step[], version: number): Step[] {
  if (version === RECIPE_VERSION) return steps;
  return (version === 1 ? steps.map(fromVersion1) : steps).map(fromVersion2);
}

function fromVersion1(step: Step): Step {
  if ("path" in step) return { ...step, steps: [] };
  return step.kind === "filter" || step.kind === "retype" ? { ...step, literal: true } : step;
}

function fromVersion2(step: Step): Step {
  if ("path" in step) return step.steps ? { ...step, steps: step.steps.map(fromVersion2) } : step;
  if (step.kind !== "filter" && step.kind !== "derive") return step;
  const formula = formulaOf(step);
  return SEEDED_DRAW.test(formula) || /\bover\s*\(\s*[^\s)]/i.test(formula)
    ? { ...step, hashed: true }
    : step;
}
