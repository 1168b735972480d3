// Tries every setting on every fold.
import { isStopped, KindlingError } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import type { Run } from "../../frame/run.ts";
import { findField } from "../columns.ts";
import { poolOf } from "../pool.ts";
import { Predictor, type PredictorParams } from "../prediction/predictor.ts";
import { FoldCache, keyOf, type SearchContext } from "./fold-data.ts";
import { runTrial, type Candidate, type Trial } from "./trial.ts";

/** Up to this many values in the data, fits run side by side on one worker each. Larger fits use all workers. */
const MOST_ONE_WORKER_VALUES = 8_000_000;
/** Past this many values in all folds, trials run fold by fold, so that only one fold's matrices are in memory. */
const MOST_FOLD_VALUES = 2 ** 26;
/** A guess at what a sparse part stores for a row. */
const SPARSE_VALUES = 30;

export interface Search extends Pick<SearchContext, "input" | "folds" | "run" | "evaluator"> {
  candidates: readonly Candidate[];
  describe(candidate: number): string;
  onTrial(candidate: number, fold: number, trial: Trial): void;
}

export async function search(request: Search): Promise<void> {
  const { input, candidates, run } = request;
  const context = { ...request, enqueue: taskQueue(), models: new Map() };
  const rows = await run.count(input);
  const groups = new Map<string, number[]>();
  for (const [at, { before }] of candidates.entries())
    groups.set(keyOf(before), [...(groups.get(keyOf(before)) ?? []), at]);
  for (const group of groups.values()) {
    const cache = new FoldCache(context, candidates[group[0]].before);
    try {
      await searchGroup(context, group, cache, rows);
    } finally {
      await cache.closeAll();
    }
  }
}

/** `group` lists the candidates that share their first stages, and so their folds. */
async function searchGroup(context: Search & SearchContext, group: number[], cache: FoldCache, rows: number) {
  const { candidates, folds, run } = context;
  const values = rows * (await valuesPerRow(candidates[group[0]], cache, run));
  const everyFold = Array.from({ length: folds.count }, (_, fold) => fold);
  const trials =
    values * folds.count <= MOST_FOLD_VALUES
      ? group.flatMap((at) => everyFold.map((fold) => ({ at, fold })))
      : everyFold.flatMap((fold) => group.map((at) => ({ at, fold })));
  const workers = await poolOf(run).size(run.signal);
  const onOneWorker = workers > 1 && values <= MOST_ONE_WORKER_VALUES && trials.length >= workers;
  const left = everyFold.map(() => group.length);
  // In the trials' order, so that the error which is reported does not depend on timing.
  const failures: unknown[] = [];
  let started = 0;
  const work = async (): Promise<void> => {
    while (trials.length > 0 && failures.length === 0) {
      const [place, { at, fold }] = [started++, trials.shift()!];
      try {
        context.onTrial(
          at,
          fold,
          await runTrial(candidates[at], await cache.get(fold), context, onOneWorker),
        );
        if (--left[fold] === 0) await cache.close(fold);
      } catch (error) {
        const heldOut = folds.count > 1 ? `, holding out fold ${fold}` : "";
        failures[place] = inContext(error, context.describe(at) + heldOut);
      }
    }
  };
  // One more trial than workers, so that no worker is idle while a result is being scored.
  await Promise.all(Array.from({ length: onOneWorker ? workers + 1 : 1 }, work));
  if (failures.length > 0) throw failures.find(Boolean);
}

async function valuesPerRow({ last }: Candidate, cache: FoldCache, run: Run): Promise<number> {
  if (!(last instanceof Predictor)) return 1;
  const fields = await (await cache.get(0)).training.fields(run);
  const type = findField(fields, (last.params as PredictorParams).featuresCol)?.type;
  const parts = type?.kind === "vector" ? type.parts : [];
  return parts.reduce((sum, { kind }) => sum + (kind === "sparse" ? SPARSE_VALUES : 1), 1);
}

function inContext(error: unknown, trial: string): unknown {
  const isOurs = error instanceof Error && error.name === "KindlingError" && !isStopped(error);
  return isOurs ? new KindlingError(`${error.message} (This happened in the search, with ${trial}.)`) : error;
}
