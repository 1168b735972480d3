// What USE, SET and global views change. A session from Python's `newSession()` has its own views, and so its own state.
import { timePolicy } from "../data/legacy-times.ts";
import type { Plan } from "./plan/plan.ts";

export const DEFAULT_DATABASE = "default";
export const GLOBAL_DATABASE = "global_temp";

export interface SqlState {
  database: string;
  settings: Map<string, string>;
  /** Shared by all sessions of a runtime, by lower-case name. */
  globalViews: Map<string, Plan>;
}

interface Owner {
  views: object;
  caches: object;
}

const states = new WeakMap<object, SqlState>();
const globalViews = new WeakMap<object, Map<string, Plan>>();
let latest: SqlState | undefined;

export function sqlState({ views, caches }: Owner): SqlState {
  if (!globalViews.has(caches)) globalViews.set(caches, new Map());
  if (!states.has(views))
    states.set(views, {
      database: DEFAULT_DATABASE,
      settings: new Map(),
      globalViews: globalViews.get(caches)!,
    });
  return (latest = states.get(views)!);
}

/** For `current_database()`, which is resolved without a session at hand: that of the session that was used last. */
export function currentDatabase(): string {
  return latest?.database ?? DEFAULT_DATABASE;
}

export function resetSqlState(session: Owner): void {
  const state = sqlState(session);
  state.database = DEFAULT_DATABASE;
  state.settings.clear();
  state.globalViews.clear();
  timePolicy.isLegacy = timePolicy.hasParsed = false;
}
