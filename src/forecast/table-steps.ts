// The steps of the table that a forecast was made from. Filters and groups change its totals, so new rows take them too.
import * as v from "valibot";
import { KindlingError } from "../core/errors.ts";
import type { FileReading } from "../data/reading.ts";
import { DataFrame } from "../frame/data-frame.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { applySteps } from "../recipe/apply-recipe.ts";
import { type OpenFile, openFileIn } from "../recipe/open-file.ts";
import { OWN_FILE } from "../recipe/source/source.ts";
import { describeStep, Step } from "../recipe/steps.ts";
import { currentSteps, RECIPE_VERSION, RecipeVersion } from "../recipe/stored-recipe.ts";

export const TableSteps = v.pipe(
  v.object({
    path: v.string(),
    version: RecipeVersion,
    steps: v.array(Step),
    /** How its dates and numbers were written, which a short file may leave in doubt. */
    reading: v.object({ dayFirst: v.optional(v.boolean()), decimal: v.optional(v.picklist([".", ","])) }),
  }),
  v.transform(({ version, steps, ...rest }) => ({
    ...rest,
    version: RECIPE_VERSION as typeof version,
    steps: currentSteps(steps, version),
  })),
);
export type TableSteps = v.InferOutput<typeof TableSteps>;

/** No file has this name. */
const NEW_ROWS = "the new rows\u200b";

/** An appended table is in the model's totals already. */
export const stepsForNewRows = (table?: TableSteps): Step[] =>
  table?.steps.filter(({ kind }) => kind !== "append") ?? [];

export async function afterSteps(input: Plan, steps: readonly Step[], run: Run): Promise<Plan> {
  if (steps.length === 0) return input;
  const reading = { format: "parquet", chosen: {}, notices: [] } as unknown as FileReading;
  const open: OpenFile = async (name, opening) =>
    name === NEW_ROWS ? { frame: new DataFrame(input), reading } : openFileIn(run, name, opening);
  const { snapshot, failure } = await applySteps(NEW_ROWS, steps, open, run, { source: OWN_FILE });
  if (failure !== undefined)
    throw new KindlingError(
      `The new rows cannot take the model's step "${describeStep(steps[snapshot.taken.length])}": ${failure} Give the rows as they are before any step.`,
    );
  if ((await run.count(snapshot.frame.plan)) === 0)
    throw new KindlingError(
      `None of the new rows is left after the model's steps: ${steps.map(describeStep).join("; ")}. Change the table's filter, and forecast again.`,
    );
  return snapshot.frame.plan;
}
