// One AutoML run, from reading the rows to the delivered model.
import { isStopped, KindlingError } from "../core/errors.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { poolOf } from "../ml/pool.ts";
import { blend } from "../ml/voting/member-scores.ts";
import { checkRows, noBetterThanGuessing } from "./guardrails/guardrails.ts";
import { findLeaks } from "./guardrails/leaks.ts";
import { headlineOf, heldOutOf } from "./headline.ts";
import { importancesOf } from "./importances.ts";
import { scoresOf } from "./metrics.ts";
import type { Outcome } from "./observer.ts";
import { readProblem, type Problem } from "./problem.ts";
import type { AutoMLReport, Trial } from "./report.ts";
import { Budget } from "./search/budget.ts";
import { deliver } from "./search/deliver.ts";
import { findDrift } from "./search/drift.ts";
import type { Share } from "./search/ensemble.ts";
import { Search } from "./search/search.ts";
import { splitsOf, type Splits } from "./search/splits.ts";
import { Trials } from "./search/trials.ts";
import type { AutoMLParams } from "./settings.ts";

export interface Commission {
  input: Plan;
  validation?: Plan;
  params: AutoMLParams;
  isFinishing(): boolean;
  /** It gets a copy. */
  onChange(report: AutoMLReport): void;
}

export async function conduct(
  { input, validation, params, isFinishing, onChange }: Commission,
  run: Run,
): Promise<Outcome> {
  const start = performance.now();
  const [problem, workers] = await Promise.all([
    readProblem(input, validation, params, run),
    poolOf(run).size(run.signal),
  ]);
  const splits = splitsOf(problem, await findDrift(problem, run));
  const report = firstReport(problem, splits);
  const tell = (change: Partial<AutoMLReport> = {}) =>
    onChange(structuredClone(Object.assign(report, change, { seconds: (performance.now() - start) / 1000 })));
  tell();
  const trials = new Trials(problem, splits, report, run);
  const budget = new Budget(problem, trials, workers, start);
  const examples = splits.folds.at(-1)!.training;
  const search = new Search(problem, trials, budget, run, ({ trial }) => {
    report.trials.push(trial);
    tell();
    if (report.trials.length > 1) return;
    report.guardrails.push(...findLeaks(problem, examples), ...checkRows(problem));
    tell();
  });
  const listed = (shares: readonly Share[]) =>
    shares.map(({ result, weight }) => ({ iteration: result.trial.iteration, weight }));

  try {
    const endedBy = await search.perform(isFinishing);
    const chosen = search.ensemble;
    if (chosen.length === 0)
      throw new KindlingError(`No model could be trained. ${report.trials[0]?.error ?? ""}`);
    trials.free();
    tell({ endedBy, phase: "training", ensemble: listed(chosen) });
    const { model, shares, heldPredictions, facts } = await deliver(
      { problem, report, trials, budget, run },
      chosen,
      search.results.find((result) => result.model)!,
    );

    if (shares.length > 1)
      report.trials.push(
        ensembleTrial(problem, trials, shares, report.trials.length + 1, budget.elapsed - report.seconds),
      );
    const heldOut = heldOutOf(problem, splits.held, heldPredictions);
    const judged = headlineOf(problem, heldOut, splits.unitOf);
    if (judged && !judged.beatsGuessing)
      report.guardrails.unshift(noBetterThanGuessing(problem, judged.headline));
    tell({ phase: "explaining", ensemble: listed(shares), headline: judged?.headline, delivery: facts });
    tell({
      phase: "done",
      importances: params.explain ? await importancesOf(model, problem, examples, run) : undefined,
    });
    return { report, model, heldOut };
  } catch (error) {
    if (isStopped(error)) tell({ endedBy: "stop", ensemble: report.ensemble ?? listed(search.ensemble) });
    throw error;
  } finally {
    trials.free();
  }
}

function firstReport(
  { params, task, metric, target, rows, uses }: Problem,
  { description, split }: Splits,
): AutoMLReport {
  const { labelCol } = params;
  return {
    labelCol,
    task,
    metric,
    classes: [...target.classes],
    rows: rows.length,
    validation: description,
    split,
    columns: uses,
    guardrails: [],
    trials: [],
    phase: "searching",
    seconds: 0,
  };
}

function ensembleTrial(
  problem: Problem,
  trials: Trials,
  shares: readonly Share[],
  iteration: number,
  seconds: number,
): Trial {
  const weights = shares.map(({ weight }) => weight);
  return {
    iteration,
    family: "ensemble",
    model: problem.task === "regression" ? "VotingRegressor" : "VotingClassifier",
    params: { iterations: shares.map(({ result }) => result.trial.iteration), weights },
    rows: Math.max(...shares.map(({ result }) => result.trial.rows)),
    seconds,
    scores: scoresOf(
      problem.metric,
      blend(
        shares.map(({ result }) => result.judgedPredictions!),
        weights,
      ),
      trials.truth,
    ),
  };
}
