// What USE, SET and global views change. A session from Python's `newSession()` has its own views, and so its own state.
import { DEFAULT_DIALECT, setSessionDialect } from "../data/dialect.ts";
import { timePolicy } from "../data/legacy-times.ts";
import type { Plan } from "./plan/plan.ts";
import type { Routine, SessionNames, SqlVariable } from "./sql/statement.ts";

export const DEFAULT_DATABASE = "default";
export const GLOBAL_DATABASE = "global_temp";

export interface SqlState {
  database: string;
  settings: Map<string, string>;
  /** By lower-case name. */
  variables: Map<string, SqlVariable>;
  /** The SQL functions, by lower-case name. The saved ones that have been read are under `database.name`. */
  routines: Map<string, Routine>;
  /** For a session from `newSession()`: the state of the runtime's first. */
  first?: SqlState;
  /** Shared by all sessions of a runtime, by lower-case name. */
  globalViews: Map<string, Plan>;
}

interface Owner {
  views: object;
  caches: object;
}

const states = new WeakMap<object, SqlState>();
const firsts = new WeakMap<object, SqlState>();
let latest: SqlState | undefined;

export function sqlState({ views, caches }: Owner): SqlState {
  const first = firsts.get(caches);
  if (!states.has(views))
    states.set(views, {
      database: DEFAULT_DATABASE,
      settings: new Map(),
      variables: new Map(),
      routines: new Map(),
      first,
      globalViews: first?.globalViews ?? new Map(),
    });
  if (!first) firsts.set(caches, states.get(views)!);
  return (latest = states.get(views)!);
}

/** For a text that is parsed without a run at hand: the names of the session that was used last. */
export function latestNames(): SessionNames | undefined {
  return latest;
}

/** For `current_database()`, which is resolved without a session at hand: that of the session that was used last. */
export function currentDatabase(): string {
  return latest?.database ?? DEFAULT_DATABASE;
}

export function resetSqlState(session: Owner): void {
  const state = sqlState(session);
  state.database = DEFAULT_DATABASE;
  for (const names of [state.settings, state.variables, state.routines, state.globalViews]) names.clear();
  setSessionDialect(DEFAULT_DIALECT);
  timePolicy.isLegacy = timePolicy.hasParsed = false;
}
