import { proxy } from "comlink";
import type { LearnerName, ResultOf, SettingsOf } from "../compute/algorithms.ts";
import type { TrainingSet } from "../compute/training.ts";
import { StoppedError } from "../core/errors.ts";
import type { ProgressChange } from "../core/progress.ts";
import { noRows } from "./columns.ts";
import { withMatrices, type MatrixColumn } from "./matrices.ts";
import { poolOf } from "./pool.ts";
import type { Fitting } from "./stage.ts";

/** Loads the columns into the pool, and runs one of its algorithms on them. */
export async function learnInPool<Name extends LearnerName>(
  name: Name,
  { input, run, stage, shared }: Pick<Fitting<object>, "input" | "run" | "stage" | "shared">,
  columns: Partial<TrainingSet<MatrixColumn>>,
  settings?: SettingsOf<Name>,
): Promise<ResultOf<Name>> {
  const given = Object.entries(columns).filter(([, column]) => column !== undefined);
  const wanted = given.map(([, column]) => column);
  const learn = async ({ ids, rows }: { ids: number[]; rows: number }) => {
    if (rows === 0) throw noRows(stage);
    const byRole = Object.fromEntries(given.map(([role], at) => [role, ids[at]]));
    const report = (change: ProgressChange) => (shared ? undefined : run.report(change));
    const signal = shared?.signal;
    return poolOf(run).onLead(run.signal, (lead, jobId) => {
      if (signal?.aborted) throw new StoppedError();
      if (!shared && !run.session.caches.has(input))
        lead.markDisposable(byRole.features).catch(() => undefined);
      const cancel = () => void lead.cancel(jobId).catch(() => undefined);
      signal?.addEventListener("abort", cancel);
      const fit = shared?.isAside
        ? lead.learnAsTask(jobId, name, byRole, settings)
        : lead.learn(jobId, name, byRole, settings, proxy(report));
      return fit.finally(() => signal?.removeEventListener("abort", cancel)) as Promise<ResultOf<Name>>;
    });
  };
  return shared ? learn(await shared.lender.lend(wanted, run)) : withMatrices(input, wanted, run, learn);
}
