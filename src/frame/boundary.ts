import type { Run } from "./run.ts";
import { activeSession } from "./session-state.ts";

/**
 * Starts a public call that reads or writes data, as a run of its own. `name` is the method that the user called.
 * With a `label`, it shows progress when it is slow. The library never calls this from inside a run: it passes the run on.
 */
export function action<T>(
  name: string,
  label: string | undefined,
  body: (run: Run) => Promise<T>,
): Promise<T> {
  return activeSession().action(name, label, body);
}
