import { proxy } from "comlink";
import type { LearnerName, ResultOf, SettingsOf } from "../compute/algorithms.ts";
import type { FitReport, TrainingSet } from "../compute/training.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { noRows } from "./columns.ts";
import type { MatrixColumn } from "./matrices.ts";
import { poolOf } from "./pool.ts";
import type { Fitting } from "./stage.ts";
import { TrainingData } from "./training-data.ts";

/** A fit, or the rows of a statistic. */
type Source = Pick<Fitting<object>, "run" | "stage" | "trial"> & ({ data: TrainingData } | { input: Plan });

/** Loads the columns into the pool, and runs one of its algorithms on them. */
export async function learnInPool<Name extends LearnerName>(
  name: Name,
  source: Source,
  columns: Partial<TrainingSet<MatrixColumn>>,
  settings?: SettingsOf<Name>,
): Promise<ResultOf<Name>> {
  const { run, stage, trial } = source;
  const data = "data" in source ? source.data : TrainingData.ofPlan(source.input, run);
  const given = Object.entries(columns).filter(([, column]) => column !== undefined);
  const wanted = given.map(([, column]) => column);
  try {
    const { ids, rows } = await data.load(wanted, run);
    if (rows === 0) throw noRows(stage);
    const byRole = Object.fromEntries(given.map(([role], at) => [role, ids[at]]));
    const report = ({ notice, ...change }: FitReport) =>
      trial ? undefined : notice ? run.notice(notice) : run.report(change);
    return (await poolOf(run).onLead(run.signal, (lead, jobId) => {
      if (!trial && !data.isCached) lead.markDisposable(byRole.features).catch(() => undefined);
      return lead.learn(jobId, name, byRole, settings, trial?.onOneWorker ? undefined : proxy(report));
    })) as ResultOf<Name>;
  } finally {
    if (!trial) data.free();
  }
}
