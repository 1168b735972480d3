import { Queries } from "../../data/queries.ts";
import { openedSession } from "../../frame/session-state.ts";

/**
 * In Node the database starts at its first query. This lets it start while Python does. It is no run, since one that
 * is still waiting when a short script ends would hold the process open.
 */
export function warmEngine(): void {
  const database = openedSession()?.host.database;
  // A real query reports the same failure.
  if (database) new Queries(database, new AbortController().signal).execute("SELECT 1").catch(() => {});
}
