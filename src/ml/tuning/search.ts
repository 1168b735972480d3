// Tries every setting on every fold.
import { isStopped, KindlingError } from "../../core/errors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { findField } from "../columns.ts";
import type { Evaluator } from "../evaluation/evaluator.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { poolOf } from "../pool.ts";
import { Predictor, type PredictorParams } from "../prediction/predictor.ts";
import type { Folds } from "./folds.ts";
import { keyOf, Splits, type Source } from "./splits.ts";
import { runTrial, type Candidate, type Trial } from "./trial.ts";

/** Up to this many values in all rows, each fit gets a worker to itself. A larger one has them all. */
const MOST_ASIDE_VALUES = 8_000_000;
/** Past this, one fold's matrices are kept at a time, so no setting finishes until the last fold. */
const MOST_FOLD_VALUES = 2 ** 26;
/** A guess at what a sparse part stores for a row. */
const SPARSE_VALUES = 30;

export interface Search {
  input: Plan;
  folds: Folds;
  candidates: readonly Candidate[];
  evaluator: Evaluator;
  run: Run;
  describe(candidate: number): string;
  onTrial(candidate: number, fold: number, trial: Trial): void;
}

export async function search(asked: Search): Promise<void> {
  const { input, folds, candidates, run } = asked;
  const source: Source = { input, folds, run, enqueue: taskQueue(), models: new Map() };
  const rows = await run.count(input);
  const groups = new Map<string, number[]>();
  for (const [at, { before }] of candidates.entries())
    groups.set(keyOf(before), [...(groups.get(keyOf(before)) ?? []), at]);
  for (const group of groups.values()) {
    const splits = new Splits(source, candidates[group[0]].before);
    try {
      await searchGroup(asked, source, group, splits, rows);
    } finally {
      await splits.closeAll();
    }
  }
}

async function searchGroup(
  asked: Search,
  source: Source,
  group: number[],
  splits: Splits,
  rows: number,
): Promise<void> {
  const { candidates, folds, evaluator, run } = asked;
  const values = rows * (await valuesPerRow(candidates[group[0]], splits, run));
  const everyFold = Array.from({ length: folds.count }, (_, fold) => fold);
  const trials =
    values * folds.count <= MOST_FOLD_VALUES
      ? group.flatMap((at) => everyFold.map((fold) => ({ at, fold })))
      : everyFold.flatMap((fold) => group.map((at) => ({ at, fold })));
  const workers = await poolOf(run).size(run.signal);
  const isAside = workers > 1 && values <= MOST_ASIDE_VALUES && trials.length >= workers;
  const left = everyFold.map(() => group.length);
  // By the trial's place, so that the one reported does not depend on which worker was quicker.
  const failures: unknown[] = [];
  let started = 0;
  const work = async (): Promise<void> => {
    while (trials.length > 0 && failures.length === 0) {
      const [place, { at, fold }] = [started++, trials.shift()!];
      try {
        asked.onTrial(
          at,
          fold,
          await runTrial(candidates[at], await splits.get(fold), evaluator, source, isAside),
        );
        if (--left[fold] === 0) await splits.close(fold);
      } catch (error) {
        failures[place] = inContext(
          error,
          `${asked.describe(at)}${folds.count > 1 ? `, holding out fold ${fold}` : ""}`,
        );
      }
    }
  };
  // One more than there are workers, so that none waits while a result is on its way.
  await Promise.all(Array.from({ length: isAside ? workers + 1 : 1 }, work));
  if (failures.length > 0) throw failures.find(Boolean);
}

async function valuesPerRow({ last }: Candidate, splits: Splits, run: Run): Promise<number> {
  if (!(last instanceof Predictor)) return 1;
  const { fields } = await run.analyze((await splits.get(0)).training.frame.plan);
  const type = findField(fields, (last.params as PredictorParams).featuresCol)?.type;
  const parts = type?.kind === "vector" ? type.parts : [];
  return parts.reduce((sum, { kind }) => sum + (kind === "sparse" ? SPARSE_VALUES : 1), 1);
}

function inContext(error: unknown, trial: string): unknown {
  const isOurs = error instanceof Error && error.name === "KindlingError" && !isStopped(error);
  return isOurs ? new KindlingError(`${error.message} (This happened in the search, with ${trial}.)`) : error;
}
