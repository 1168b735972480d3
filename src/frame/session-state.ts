import { ActionQueue } from "../core/actions.ts";
import { isStopped, KindlingError, StoppedError } from "../core/errors.ts";
import { Progress } from "../core/progress.ts";
import { untilStopped } from "../core/stop.ts";
import { Queries } from "../data/queries.ts";
import { TableCache } from "../data/table-cache.ts";
import { FrameCaches } from "./frame-cache.ts";
import { forgetRegisteredFunctions } from "./functions/catalog.ts";
import type { Reading } from "./io/reading.ts";
import { Journal, type Entry } from "./journal.ts";
import type { Plan } from "./plan/plan.ts";
import { Run, type RunOptions, type Session, type SessionEnvironment } from "./run.ts";
import { resetSqlState } from "./sql-state.ts";

interface Host extends SessionEnvironment {
  toPySpark(entry: Entry | undefined, journal: Journal, options: object): string;
  /** Resolves once cancelled work has left the engines. With `insists`, other work may be lost for that. */
  settle(insists: boolean): Promise<void>;
}

const NEVER_STOPPED = new AbortController().signal;
/** Why a cell's signal is raised. */
const STOP = new StoppedError();

const lostEngine = (cause: unknown) =>
  new KindlingError(
    "An engine was restarted under this work, because other work did not stop. Run it again: your variables are kept.",
    { cause, kind: "execution" },
  );

const preparations = new WeakMap<Session, (run: Run) => Promise<void>>();

/** Sets work that comes before every action, as following a table does. */
export function beforeEachAction(session: Session, prepare: (run: Run) => Promise<void>): void {
  preparations.set(session, prepare);
}

/** A runtime's state: its queue of actions, its views, its caches and its journal. */
export class SessionState implements Session {
  readonly actions = new ActionQueue();
  readonly tables = new TableCache();
  readonly caches = new FrameCaches();
  /** By lower-case name. */
  readonly views = new Map<string, Plan>();
  readonly savedTables = new Map<string, { version: string; plan: Plan }>();
  /** The latest reading of each list of paths, which are joined by line breaks. */
  readonly readings = new Map<string, Reading>();
  readonly journal = new Journal(this.savedTables);
  /** Hears when a run starts, and when the last one ends. */
  onActivity?: (isBusy: boolean) => void;
  private stop = new AbortController();
  private activeRuns = 0;
  /** Set from a Stop until the engines are free. */
  private settling?: Promise<unknown>;
  private replacements = 0;

  constructor(readonly host: Host) {
    resetSqlState(this);
    forgetRegisteredFunctions();
  }

  /** Queues a run that Stop cancels. With a `label`, it shows progress when it is slow. */
  action<T>(name: string, label: string | undefined, body: (run: Run) => Promise<T>): Promise<T> {
    const { signal } = this.stop;
    return this.actions.start(name, () => this.run({ signal, label }, body));
  }

  /** A run that is not queued and that Stop does not cancel, such as a grid's request for a page. */
  aside<T>(body: (run: Run) => Promise<T>): Promise<T> {
    return this.run({ signal: NEVER_STOPPED }, body);
  }

  /** Starts a run now. Raising its signal cancels its own queries and fits, and no others. */
  async run<T>({ signal, label, report, parent }: RunOptions, body: (run: Run) => Promise<T>): Promise<T> {
    if (signal.aborted) throw new StoppedError();
    const progress = label === undefined ? undefined : new Progress(label, this.host.emit);
    let run: Run | undefined;
    let { replacements } = this;
    // In Node nothing else holds the process open while the workers are busy.
    const keepAlive = setInterval(() => undefined, 2 ** 30);
    this.activeRuns++;
    this.onActivity?.(true);
    try {
      const { settling } = this;
      if (settling && !parent) await untilStopped(signal, () => settling);
      ({ replacements } = this);
      run = new Run(this, signal, report ?? ((change) => progress?.update(change)), parent);
      const prepare = parent ? undefined : preparations.get(this);
      const result = await run.perform(prepare ? (own) => prepare(own).then(() => body(own)) : body);
      progress?.end("done");
      return result;
    } catch (cause) {
      const error = replacements === this.replacements || signal.aborted ? cause : lostEngine(cause);
      progress?.end(isStopped(error) ? "stopped" : "failed");
      if (signal.aborted && !parent) this.settle(signal);
      throw error;
    } finally {
      clearInterval(keepAlive);
      if (--this.activeRuns === 0) {
        this.onActivity?.(false);
        if (run) for (const cache of this.caches.take((plan) => !plan)) void cache.release(run.queries);
      }
    }
  }

  /** Stop: the actions so far, and new ones until `resume`, fail with a `StoppedError`. */
  interrupt(): void {
    this.stop.abort(STOP);
  }

  /** Forgets what an engine held, now that it has been replaced. All of it can be made again. */
  forget(engine: "database" | "pool"): void {
    this.replacements++;
    const queries = new Queries(this.host.database, NEVER_STOPPED);
    if (engine === "database") void this.tables.clear(queries);
    for (const cache of this.caches.where(() => true))
      if (engine === "database") void cache.empty(queries);
      else for (const release of cache.onRelease) release();
  }

  resume(): void {
    if (this.stop.signal.aborted) this.stop = new AbortController();
  }

  cache(plan: Plan): void {
    this.caches.add(plan);
  }

  uncache(plan: Plan): Promise<void> {
    return this.uncacheWhere((cached) => cached === plan);
  }

  uncacheAll(): Promise<void> {
    return this.uncacheWhere(() => true);
  }

  /** Frees everything. Frames stay usable, and read their files again. */
  async clear(run: Run): Promise<void> {
    await this.uncacheAll();
    this.savedTables.clear();
    this.views.clear();
    resetSqlState(this);
    await this.tables.clear(run.queries);
  }

  /** The page cancels its own questions all the time, and that must not cost a cell its query. */
  private settle({ reason }: AbortSignal): void {
    if (reason !== STOP && this.activeRuns > 1) return;
    const settling = Promise.all([this.settling, this.host.settle(reason === STOP)]);
    this.settling = settling;
    void settling.then(() => this.settling === settling && (this.settling = undefined));
  }

  private async uncacheWhere(isChosen: (plan: Plan | undefined) => boolean): Promise<void> {
    const taken = this.caches.take(isChosen);
    if (taken.length > 0)
      await this.aside((run) => Promise.all(taken.map((cache) => cache.release(run.queries))));
  }
}

let current: SessionState | undefined;
let openDefault: (() => void) | undefined;

/** A thread has one active session, which `spark` and every frame use. */
export function setActiveSession(session: SessionState | undefined): void {
  current = session;
}

/** How to get a session when the library is used without one being opened. */
export function setDefaultSession(open: () => void): void {
  openDefault = open;
}

/** The active session, without opening one. */
export function openedSession(): SessionState | undefined {
  return current;
}

export function activeSession(): SessionState {
  if (!current) openDefault?.();
  if (!current) throw new Error("No session is open on this thread.");
  return current;
}
