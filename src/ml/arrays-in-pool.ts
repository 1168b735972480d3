import { proxy, transfer } from "comlink";
import type { LearnerName, ResultOf, SettingsOf } from "../compute/algorithms.ts";
import type { ProgressChange } from "../core/progress.ts";
import type { Run } from "../frame/run.ts";
import { poolOf } from "./pool.ts";

/** Runs an algorithm whose rows are arrays among its settings. Those in `handedOver` are moved there, and not copied. */
export async function runInPool<Name extends LearnerName>(
  name: Name,
  run: Run,
  settings: SettingsOf<Name> & object,
  handedOver: readonly ArrayBufferView[] = [],
): Promise<ResultOf<Name>> {
  const buffers = [...new Set(handedOver.map(({ buffer }) => buffer as ArrayBuffer))];
  const report = proxy((change: ProgressChange) => run.report(change));
  return (await poolOf(run).onLead(run.signal, (lead, jobId) =>
    lead.learn(jobId, name, {}, transfer(settings, buffers), report),
  )) as ResultOf<Name>;
}
