import type { Journal } from "../../../frame/journal.ts";

/** Says that a test's values are all typed, as a cell's tracer would, so that its jobs have no note on them. */
export function withTypedValues<Session extends { journal: Journal }>(session: Session): Session {
  session.journal.cell = { source: "", from: 0, effects: [], names: new Map() };
  return session;
}
