import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { Estimator, Transformer } from "../../ml/stage.ts";
import { ExperimentRun } from "./experiment-run.ts";
import { summarise } from "./fingerprint.ts";
import { deliver, paramsOf, recordIn } from "./recording.ts";
import { RunWriter, type RunStart } from "./run-writer.ts";

/** Fits an estimator and records it in an experiment. `fit` replaces the plain fit, and is told the record's id. */
export async function submitIn(
  run: Run,
  estimator: Estimator,
  input: Plan,
  start: Omit<RunStart, "kind">,
  fit: (id: string) => Promise<Transformer> = () => estimator.fitIn(run, input),
): Promise<ExperimentRun> {
  const writer = new RunWriter(run.session, { ...start, kind: "fit", params: paramsOf(estimator) });
  const { record, id } = writer;
  try {
    await writer.bestEffort(() => writer.save());
    recordIn(writer, estimator, run);
    const model = await fit(id);
    // A search has recorded itself.
    if (record.kind === "fit") {
      const seeds = estimator.members.map(({ params }) => (params as { seed?: number }).seed);
      record.name ??= estimator.members.at(-1)!.name;
      record.seed = seeds.findLast(Number.isFinite);
      await writer.bestEffort(async () => (record.data = await summarise(input, run)));
      await deliver(run.session, writer, model);
    }
  } catch (error) {
    record.name ??= estimator.name;
    await writer.endBy(error);
    throw error;
  }
  return new ExperimentRun({ id, experiment: start.experiment, name: record.name! }, writer);
}
