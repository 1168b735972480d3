import type { ProgressChange } from "../../../core/progress.ts";
import { columnAt } from "../../../frame/expr/expression.ts";
import { select, type Plan } from "../../../frame/plan/plan.ts";
import { firstRows, mostCollectedRows, tooManyToCollect } from "../../../frame/results/collect.ts";
import { defineExpr } from "../../../frame/rules.ts";
import { Run } from "../../../frame/run.ts";
import { activeSession } from "../../../frame/session-state.ts";
import { batchOf, exactly } from "./to-python.ts";
import type { WireBatch } from "./wire-column.ts";

const exact = defineExpr("exactType", ([value]) => ({
  sql: exactly(value),
  type: value.type,
  name: value.name,
}));

/** A plan's rows for Python. The last batch may be empty. */
export async function* batchesOf(plan: Plan, rows: number, run: Run): AsyncGenerator<WireBatch> {
  const types = (await run.analyze(plan)).fields.map(({ type }) => type);
  const items = types.map((_, at) => exact([columnAt(at)]));
  for await (const ipc of run.batches(select(plan, items), rows)) yield batchOf(ipc, types);
}

/** As `batchesOf`, within the limit on what may be collected. */
export async function* collectedBatches(plan: Plan, rows: number, run: Run): AsyncGenerator<WireBatch> {
  const mostRows = await mostCollectedRows(plan, run);
  let count = 0;
  for await (const batch of batchesOf(firstRows(plan, mostRows + 1), rows, run)) {
    if ((count += batch.length) > mostRows) throw tooManyToCollect(mostRows);
    yield batch;
  }
}

/**
 * Batches that Python asks for one by one. Their run is no action, since a cell must be able to end while an iterator
 * is half read. Each request is one, so it shows progress and can be stopped.
 */
export class Cursor {
  private readonly session = activeSession();
  private readonly stop = new AbortController();
  private readonly batches: AsyncGenerator<WireBatch>;
  private report?: (change: ProgressChange) => void;
  private endRun!: (failure?: Promise<never>) => void;
  private readonly ended: Promise<void>;

  constructor(read: (run: Run) => AsyncGenerator<WireBatch>) {
    const run = new Run(this.session, this.stop.signal, (change) => this.report?.(change));
    this.ended = run.perform(() => new Promise((resolve) => (this.endRun = resolve)));
    this.batches = read(run);
  }

  /** Undefined after the last. */
  next(): Promise<WireBatch | undefined> {
    return this.session.action("collect", "Collecting rows", async ({ signal, report }) => {
      const abort = () => this.stop.abort();
      signal.addEventListener("abort", abort);
      this.report = report;
      try {
        const { value, done } = await this.batches.next();
        if (!done) return value;
        this.endRun();
      } catch (error) {
        // The run puts an engine's error in the user's terms.
        this.endRun(Promise.reject(error));
      } finally {
        signal.removeEventListener("abort", abort);
        this.report = undefined;
      }
      await this.ended;
      return undefined;
    });
  }

  /** Python has dropped it. */
  onReleased(): void {
    this.stop.abort();
    const end = () => this.endRun();
    this.batches.return(undefined).then(end, end);
  }
}
