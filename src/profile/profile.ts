import { action } from "../frame/boundary.ts";
import { planOf, type DataFrame } from "../frame/data-frame.ts";
import { profileBatches } from "./batches.ts";
import { profileColumns } from "./column-profile.ts";
import type { ColumnProfile, Profile } from "./types.ts";
import { findWarnings } from "./warnings.ts";

export type { ColumnProfile, Profile } from "./types.ts";

/** Each column's type, nulls, distinct values, spread and outliers, with warnings. It is plain JSON. */
export async function profile(frame: DataFrame): Promise<Profile> {
  const plan = planOf(frame, "profile");
  return action("profile", undefined, async (run) => {
    const rows = await run.step("Counting rows", (step) => step.count(plan));
    const columns: ColumnProfile[] = [];
    const { fields } = await run.analyze(plan);
    // A step for each batch, so that the engine can evict one before it loads the next.
    for (const places of profileBatches(rows, fields.length)) {
      const label = `Profiling "${fields[places[0]].name}"`;
      columns.push(...(await run.step(label, (step) => profileColumns(plan, places, rows, step))));
    }
    const warnings = await run.step("Comparing rows and columns", (step) =>
      findWarnings(plan, rows, columns, step),
    );
    return { rows, columns, warnings, notices: warnings.map(({ text }) => text) };
  });
}
