import { isStopped } from "../core/errors.ts";
import type { Queries } from "../data/queries.ts";
import type { Plan } from "./plan/plan.ts";

/** What `cache()` keeps for one frame: its rows in DuckDB, and whatever other layers built from them. */
export class FrameCache {
  /** None may hold the frame's plan, or the cache would outlive the frame. */
  readonly onRelease: (() => void)[] = [];
  private loading?: Promise<string>;

  /** The first run to ask loads the table. If that run is stopped, one that waited for it loads it instead. */
  table(load: () => Promise<string>): Promise<string> {
    if (this.loading)
      return this.loading.catch((error: unknown) =>
        isStopped(error) ? this.table(load) : Promise.reject(error),
      );
    return (this.loading = load().catch((error: unknown) => {
      this.loading = undefined;
      throw error;
    }));
  }

  async release(queries: Queries): Promise<void> {
    for (const release of this.onRelease.splice(0)) release();
    const table = await this.loading?.catch(() => undefined);
    if (table) await queries.drop(table);
  }
}

/** The caches of a runtime's frames. That of a frame which nothing holds goes, as when its cell is run again. */
export class FrameCaches {
  private readonly byPlan = new WeakMap<Plan, FrameCache>();
  private readonly owners = new Map<FrameCache, WeakRef<Plan>>();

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

  /** Takes out the caches whose plans are chosen, for the caller to release. A plan that is gone is undefined. */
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
