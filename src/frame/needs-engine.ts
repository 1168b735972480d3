import type { Queries } from "../data/queries.ts";

/**
 * Thrown when resolving a plan needs an answer from the engine. Transformations must return at once, so they
 * leave such a plan unresolved, and the first action calls `ask` with its run and tries again.
 */
export class NeedsEngine<Run = unknown> extends Error {
  constructor(readonly ask: (queries: Queries, run: Run) => Promise<void>) {
    super("The plan cannot be resolved without the engine.");
  }
}
