import { untilStopped } from "../core/stop.ts";
import type { Queries } from "../data/queries.ts";
import type { Plan } from "./plan/plan.ts";

/** What `cache()` keeps for one frame: its rows in DuckDB, and whatever other layers built from them. */
export class FrameCache {
  /** These must not refer to the frame's plan, or it could never be collected as garbage. */
  readonly onRelease: (() => void)[] = [];
  /** It has no table: fits keep their matrices here, and queries read the files again. */
  readsFiles = false;
  private loading?: Promise<string>;
  private isReleased = false;

  get hasTable(): boolean {
    return this.loading !== undefined;
  }

  /** The first run to ask loads the table. If it fails or is stopped, one that waited loads it instead. Undefined once released. */
  async table(signal: AbortSignal, load: () => Promise<string>): Promise<string | undefined> {
    for (let table: string | undefined; !this.isReleased;) {
      if (table) return table;
      const { loading } = this;
      table = await (loading ? untilStopped(signal, () => loading.catch(() => undefined)) : this.start(load));
    }
    return undefined;
  }

  private start(load: () => Promise<string>): Promise<string> {
    return (this.loading = load().catch((error: unknown) => {
      this.loading = undefined;
      throw error;
    }));
  }

  async release(queries: Queries): Promise<void> {
    this.isReleased = true;
    await this.empty(queries);
  }

  /** Frees what it holds. Unless it is released, the next run fills it again. */
  async empty(queries: Queries): Promise<void> {
    const { loading } = this;
    this.loading = undefined;
    for (const release of this.onRelease) release();
    const table = await loading?.catch(() => undefined);
    if (table) await queries.drop(table);
  }
}

/** The caches of a runtime's frames. A frame that is collected as garbage loses its cache. */
export class FrameCaches {
  private readonly byPlan = new WeakMap<Plan, FrameCache>();
  private readonly owners = new Map<FrameCache, WeakRef<Plan>>();
  /** The plans whose rows a query takes from a table. */
  readonly inTables = { has: (plan: Plan): boolean => this.get(plan)?.readsFiles === false };

  get(plan: Plan): FrameCache | undefined {
    return this.byPlan.get(plan);
  }

  has(plan: Plan): boolean {
    return this.byPlan.has(plan);
  }

  add(plan: Plan): void {
    if (this.has(plan)) return;
    const cache = new FrameCache();
    this.byPlan.set(plan, cache);
    this.owners.set(cache, new WeakRef(plan));
  }

  where(isChosen: (plan: Plan) => boolean): FrameCache[] {
    return [...this.owners].flatMap(([cache, owner]) =>
      owner.deref() && isChosen(owner.deref()!) ? cache : [],
    );
  }

  /** Takes out the caches whose plans are chosen, for the caller to release. A collected plan is undefined. */
  take(isChosen: (plan: Plan | undefined) => boolean): FrameCache[] {
    const taken: FrameCache[] = [];
    for (const [cache, owner] of this.owners) {
      const plan = owner.deref();
      if (!isChosen(plan)) continue;
      if (plan) this.byPlan.delete(plan);
      this.owners.delete(cache);
      taken.push(cache);
    }
    return taken;
  }
}
