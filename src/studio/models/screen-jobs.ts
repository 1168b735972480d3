import type { SessionControl } from "../../api/session.ts";
import { openFileIn } from "../../api/preview.ts";
import { KindlingError } from "../../core/errors.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { applySteps, pinnedSteps } from "../../recipe/apply-recipe.ts";
import type { Step } from "../../recipe/steps.ts";
import { RECIPE_VERSION } from "../../recipe/stored-recipe.ts";
import { summarise } from "../../tracking/runs/fingerprint.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { rowsOfRun } from "../../tracking/runs/run-models.ts";
import type { JobQueue } from "../tables/job-queue.ts";

/** A file, after some of the Data screen's steps. */
export interface TableChoice {
  path: string;
  steps: Step[];
}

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

/** The table's rows, and the choice as a run stores it, which later edits to any recipe leave as it is. */
export async function openChoice({ path, steps }: TableChoice, run: Run) {
  const open = async (file: string) => {
    const opened = await openFileIn(run, file);
    opened.reading.notices.forEach(run.notice);
    return opened;
  };
  const { stage, failure } = await applySteps(path, steps, open, run);
  if (failure)
    throw new KindlingError(
      `Step ${stage.taken.length + 1} from the Data screen cannot be taken: ${failure}`,
    );
  return { frame: stage.frame, source: { path, version: RECIPE_VERSION, steps: pinnedSteps(stage.taken) } };
}

export async function openTable(choice: TableChoice, run: Run): Promise<DataFrame> {
  return (await openChoice(choice, run)).frame;
}

/** The run's own copy, or else its table, if that has not changed since. */
export async function rowsOf(record: RunRecord, run: Run): Promise<DataFrame> {
  const { source, data, has } = record;
  if (has.rows) return rowsOfRun(record, run);
  if (!source) throw new KindlingError("This run's rows were too many to keep, and this needs them.");
  const frame = await openTable(source, run);
  const now = data && (await summarise(frame.plan, run));
  if (now?.fingerprint === data?.fingerprint && now?.rows === data?.rows) return frame;
  throw new KindlingError(
    `"${source.path}" has changed since this run, which has no copy of its rows. Search again.`,
  );
}
