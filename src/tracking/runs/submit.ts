import { action } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import type { Estimator } from "../../ml/stage.ts";
import { ExperimentRun } from "./experiment-run.ts";
import { summarise } from "./fingerprint.ts";
import { deliver, paramsOf, recordIn } from "./recording.ts";
import { RunWriter, type RunStart } from "./run-writer.ts";

/** Fits an estimator as a run. `fit` stands in for its own, and hears the run's id once that is stored. */
export function submit(
  estimator: Estimator,
  frame: DataFrame,
  start: Omit<RunStart, "kind">,
  fit: (run: Run, id: string) => ReturnType<Estimator["fit"]> = (run) => estimator.fitIn(run, frame.plan),
): Promise<ExperimentRun> {
  return action("submit", undefined, async (run) => {
    const writer = new RunWriter(run.session, { ...start, kind: "fit", params: paramsOf(estimator) });
    const { record, id } = writer;
    try {
      await writer.quietly(() => writer.save());
      recordIn(writer, estimator, run);
      const model = await fit(run, id);
      // A search has recorded itself.
      if (record.kind === "fit") {
        const seeds = estimator.members.map(({ params }) => (params as { seed?: number }).seed);
        record.name ??= estimator.members.at(-1)!.name;
        record.seed = seeds.findLast(Number.isFinite);
        await writer.quietly(async () => (record.data = await summarise(frame.plan, run)));
        await deliver(run.session, writer, model);
      }
    } catch (error) {
      record.name ??= estimator.name;
      await writer.endBy(error);
      throw error;
    }
    return new ExperimentRun({ id, experiment: start.experiment, name: record.name! }, writer);
  });
}
