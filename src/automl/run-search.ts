// One AutoML run, from reading the rows to the final model.
import { isStopped, KindlingError } from "../core/errors.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { poolOf } from "../ml/pool.ts";
import { affordableRows } from "./affordable-rows.ts";
import { checkRows, noBetterThanGuessing } from "./guardrails/guardrails.ts";
import { findLeaks } from "./guardrails/leaks.ts";
import { headlineOf } from "./headline.ts";
import { importancesOf } from "./importances.ts";
import { withInterval, withRowsInPeriod } from "./interval.ts";
import { truthOf } from "./metrics.ts";
import type { Outcome } from "./observer.ts";
import { readProblem } from "./problem.ts";
import type { AutoMLReport } from "./report.ts";
import { Budget } from "./search/budget.ts";
import { findDrift } from "./search/drift.ts";
import type { Ensemble } from "./search/ensemble.ts";
import { refit } from "./search/refit.ts";
import { Search } from "./search/search.ts";
import { splitsOf } from "./search/splits.ts";
import { Trials } from "./search/trials.ts";
import type { AutoMLParams } from "./settings.ts";

export interface SearchRequest {
  input: Plan;
  validation?: Plan;
  params: AutoMLParams;
  isFinishing(): boolean;
  /** Is given a copy of the report. */
  changed(report: AutoMLReport): void;
}

export async function runSearch(
  { input, validation, params, isFinishing, changed }: SearchRequest,
  run: Run,
): Promise<Outcome> {
  const start = performance.now();
  const own = await affordableRows(input, params, run);
  const judging = validation && (await affordableRows(validation, params, run)).plan;
  const [problem, workers] = await Promise.all([
    readProblem(own.plan, judging, params, run, own.guardrail !== undefined),
    poolOf(run).size(run.signal),
  ]);
  const splits = splitsOf(problem, await findDrift(problem, run));
  const report: AutoMLReport = {
    labelCol: params.labelCol,
    task: problem.task,
    metric: problem.metric,
    classes: [...problem.target.classes],
    rows: problem.rows.length,
    validation: splits.description,
    split: splits.split,
    columns: problem.uses,
    guardrails: own.guardrail ? [own.guardrail] : [],
    trials: [],
    phase: "searching",
    seconds: 0,
  };
  const publish = (change: Partial<AutoMLReport> = {}) =>
    changed(structuredClone(Object.assign(report, change, { seconds: (performance.now() - start) / 1000 })));
  publish();
  const trials = new Trials(problem, withRowsInPeriod(problem, splits), run);
  const budget = new Budget(problem, trials, workers, start);
  const examples = trials.splits.folds.at(-1)!.training;
  const search = new Search(problem, trials, budget, run, ({ trial }) => {
    report.trials.push(trial);
    publish();
    if (report.trials.length > 1) return;
    report.guardrails.push(...findLeaks(problem, examples), ...checkRows(problem));
    publish();
  });
  const listed = ({ members, temperature }: Ensemble) => ({
    ensemble: members.map(({ result, weight }) => ({ iteration: result.trial.iteration, weight })),
    temperature,
  });

  try {
    const endedBy = await search.perform(isFinishing);
    const chosen = await search.ensemble();
    if (chosen.members.length === 0)
      throw new KindlingError(`No model could be trained. ${report.trials[0]?.error ?? ""}`);
    trials.free();
    publish({ endedBy, phase: "training", ...listed(chosen) });
    const best = search.results.find((result) => result.model)!;
    const final = await refit({ problem, report, trials, budget, run }, chosen, best);
    const { members, temperature, facts } = final;
    const predictions = final.predictions.map((column) => column.slice(0, splits.holdout.length));

    if (members.length > 1)
      report.trials.push(
        trials.ensembleTrial(
          { members, temperature },
          report.trials.length + 1,
          budget.elapsed - report.seconds,
        ),
      );
    const heldOut = { positions: splits.holdout, ...truthOf(problem, splits.holdout), predictions };
    const assessed = headlineOf(problem, heldOut, splits.clusterOf);
    if (assessed && !assessed.beatsGuessing)
      report.guardrails.unshift(noBetterThanGuessing(problem, assessed.headline));
    publish({
      phase: "explaining",
      ...listed({ members, temperature }),
      headline: assessed?.headline,
      delivery: facts,
    });
    const { model, interval } = await withInterval(final, splits.holdout.length, problem, trials, run);
    publish({
      phase: "done",
      interval,
      importances: params.explain ? await importancesOf(model, problem, examples, run) : undefined,
    });
    const positions = splits.holdout.map((row) => problem.rowNumbers?.[row] ?? row);
    return { report, model, heldOut: { ...heldOut, positions } };
  } catch (error) {
    if (isStopped(error))
      publish({ endedBy: "stop", ...(!report.ensemble && listed(await search.ensemble())) });
    throw error;
  } finally {
    trials.free();
  }
}
