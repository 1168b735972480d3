// A session from Python's `newSession()` differs from the others only in its views, to which its SQL state belongs.
import { action } from "../../frame/boundary.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { activeSession } from "../../frame/session-state.ts";
import { sqlState, type SqlState } from "../../frame/sql-state.ts";

export class Views {
  readonly plans = new Map<string, Plan>();
}

export function stateOf(own: Views | null): SqlState {
  const { views, caches } = activeSession();
  return sqlState({ views: own?.plans ?? views, caches });
}

/** An action that sees these views, or with null the shared ones. Its other arguments follow the run. */
export function withViews<Args extends unknown[], Result>(
  name: string,
  label: string | undefined,
  body: (run: Run, ...args: Args) => Promise<Result>,
) {
  return (views: Views | null, ...args: Args) =>
    action(name, label, (run) => {
      if (!views) return body(run, ...args);
      const session: unknown = Object.create(run.session, { views: { value: views.plans } });
      return body(Object.assign(run.withNotices(run.notice), { session }) as Run, ...args);
    });
}
