import { activeSession } from "../frame/session-state.ts";
import { planOf, type DataFrame } from "../frame/data-frame.ts";
import { profileColumn } from "./column-profile.ts";
import type { ColumnProfile, Profile } from "./types.ts";
import { findWarnings } from "./warnings.ts";

export type { ColumnProfile, Profile } from "./types.ts";

/** Each column's type, nulls, distinct values, spread and outliers, with warnings. It is plain JSON. */
export async function profile(frame: DataFrame): Promise<Profile> {
  const plan = planOf(frame, "profile");
  const session = activeSession();
  const [rows, names] = [await frame.count(), await frame.columns()];
  const columns: ColumnProfile[] = [];
  // An action for each, so that the engine may let go of one column before it loads the next.
  for (const [place, name] of names.entries()) {
    columns.push(
      await session.action("profile", `Profiling "${name}"`, (run) => profileColumn(plan, place, rows, run)),
    );
  }
  const warnings = await session.action("profile", "Comparing rows and columns", (run) =>
    findWarnings(plan, rows, columns, run),
  );
  return { rows, columns, warnings, notices: warnings.map(({ text }) => text) };
}
