import type { Tuning, TuningListener } from "../../ml/tuning/observer.ts";
import { summarise } from "./fingerprint.ts";
import { inParallel, deliver, paramsOf, plainParam, storeStage, writerFor } from "./recording.ts";

export function recordTuning({ validator, estimator, input, seed, board, run }: Tuning): TuningListener {
  const { session } = run;
  const tuned = estimator.members.at(-1)!.name;
  const writer = writerFor(run, validator.uid, {
    kind: "tuning",
    name: `${validator.name} of ${tuned}`,
    params: paramsOf(validator),
    seed,
  });
  const { record } = writer;
  writer.refit = (iteration, run) =>
    estimator.fitIn(run, input, iteration ? board.maps[board.scores[iteration - 1].at] : board.best);

  const update = () => {
    const { finished, ...search } = board.progress;
    record.tuning = {
      ...search,
      finished: finished.map((setting, place) => ({ ...setting, at: board.scores[place].at })),
    };
    const [best] = board.ranking;
    if (!best || Number.isNaN(best.mean)) return;
    record.metrics[board.metric] = [[0, best.mean]];
    for (const [name, param] of board.varied)
      record.params[`best.${name}`] = plainParam(board.maps[best.at].get(param) ?? null);
  };
  update();
  void writer.bestEffort(() => writer.save());

  // Runs in parallel with the search, once the search has loaded its rows.
  const describe = inParallel(writer, run, async (aside) => {
    await storeStage(session, writer.id, "search", validator);
    record.data = await summarise(input, aside);
  });
  return {
    changed() {
      if (record.tuning!.finished.length === board.scores.length) return;
      update();
      void describe();
      void writer.bestEffort(() => writer.changed());
    },
    async finished(bestModel) {
      await describe();
      await deliver(session, writer, bestModel);
    },
    failed: (error) => writer.endBy(error),
  };
}
