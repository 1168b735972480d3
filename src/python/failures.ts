import { KindlingError, messageOf } from "../core/errors.ts";

/** What `python/_kindling/failures.py` needs in order to raise PySpark's exception for an error. */
export function describeFailure(error: unknown): object {
  return {
    name: error instanceof Error ? error.name : "Error",
    message: messageOf(error),
    stack: error instanceof Error && !(error instanceof KindlingError) ? error.stack : undefined,
  };
}
