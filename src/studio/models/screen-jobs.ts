import type { SessionControl } from "../../api/session.ts";
import { KindlingError } from "../../core/errors.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { unchangedTable } from "../../tracking/registry/run-steps.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { rowsOfRun } from "../../tracking/runs/run-models.ts";
import type { JobQueue } from "../tables/job-queue.ts";

export type { TableChoice } from "../../tracking/registry/stepped-table.ts";

/** Makes questions that may use the public API. Only a screen's runtime is asked them, so Stop hits no cell. */
export function questions(jobs: JobQueue, session: SessionControl) {
  return <Args extends unknown[], T>(answer: (run: Run, ...args: Args) => Promise<T>) =>
    (job: number, ...args: Args) =>
      jobs.run(job, async (run) => {
        run.signal.addEventListener("abort", session.interrupt);
        try {
          return await answer(run, ...args);
        } finally {
          run.signal.removeEventListener("abort", session.interrupt);
          await session.settled().catch(() => {});
          session.resume();
        }
      });
}

export type Questions = ReturnType<typeof questions>;

/** The run's own copy, or else its table, if that has not changed since. */
export async function rowsOf(record: RunRecord, run: Run): Promise<DataFrame> {
  const { source, has } = record;
  if (has.rows) return rowsOfRun(record, run);
  if (!source) throw new KindlingError("This run's rows were too many to keep, and this needs them.");
  const table = await unchangedTable(record, run);
  if (table) return table.frame;
  throw new KindlingError(
    `"${source.path}" has changed since this run, which has no copy of its rows. Search again.`,
  );
}
