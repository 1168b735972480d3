import { openedSession } from "../../frame/session-state.ts";

/** In Node the database starts at its first query. This lets it start while Python does. */
export function warmEngine(): void {
  openedSession()
    ?.aside((run) => run.queries.execute("SELECT 1"))
    // A real query reports the same failure.
    .catch(() => {});
}
