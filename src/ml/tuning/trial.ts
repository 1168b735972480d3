// One setting on one fold: a fit, and its score on the held-out rows.
import type { Run } from "../../frame/run.ts";
import { requireNumber, WEIGHT } from "../columns.ts";
import type { Evaluator } from "../evaluation/evaluator.ts";
import { numberColumn, type MatrixColumn } from "../matrices.ts";
import { Pipeline } from "../pipeline.ts";
import { poolOf } from "../pool.ts";
import { PredictionModel, Predictor, type PredictorParams } from "../prediction/predictor.ts";
import { Estimator, type PipelineStage, type Transformer } from "../stage.ts";
import type { Rows, Source, Split } from "./splits.ts";

/** An estimator with one setting, cut at its last stage that learns. */
export interface Candidate {
  whole: Estimator;
  before: readonly PipelineStage[];
  last: Estimator;
  after: readonly Transformer[];
}

export interface Trial {
  model: Transformer;
  score: number;
}

export function candidateOf(whole: Estimator): Candidate {
  const stages: readonly PipelineStage[] = whole instanceof Pipeline ? whole.getStages() : [];
  const at = stages.findLastIndex((stage) => stage instanceof Estimator);
  if (at < 0) return { whole, before: [], last: whole, after: [] };
  return {
    whole,
    before: stages.slice(0, at),
    last: stages[at] as Estimator,
    after: stages.slice(at + 1) as Transformer[],
  };
}

export async function runTrial(
  { whole, last, after }: Candidate,
  { fitted, training, held }: Split,
  evaluator: Evaluator,
  { run, enqueue }: Source,
  isAside: boolean,
): Promise<Trial> {
  const fitting = await last.prepare(training.frame.plan, run);
  const learned: Transformer =
    last instanceof Predictor
      ? await last.learn({ ...fitting, shared: { lender: training.lender, isAside } })
      : await enqueue(() => last.learn(fitting));
  const model =
    whole instanceof Pipeline && whole !== last ? whole.modelOf([...fitted, learned, ...after]) : learned;
  if (after.length === 0 && learned instanceof PredictionModel) {
    const score = await scoreInPool(
      learned as Transformer as PredictionModel<PredictorParams>,
      held,
      evaluator,
      run,
      isAside,
    );
    if (score !== undefined && !Number.isNaN(score)) return { model, score };
  }
  const { plan } = [learned, ...after].reduce((frame, stage) => stage.transform(frame), held.frame);
  return { model, score: await enqueue(() => evaluator.measure(plan, evaluator.params, run)) };
}

/** Undefined where the metric needs more than one column of the model's, or the rows are not as it expects. */
async function scoreInPool(
  model: PredictionModel<PredictorParams>,
  { frame, lender }: Rows,
  { shortcut, params, name }: Evaluator,
  run: Run,
  isAside: boolean,
): Promise<number | undefined> {
  const { fields } = await run.analyze(frame.plan);
  const { scorer, inputs, outputs, finish, ...scoring } = model.scoring(
    model.checkColumns(fields, model.params).parts,
    model.params,
  );
  const [, , pick] = outputs.find(([column]) => column === shortcut?.column) ?? [];
  if (!shortcut || !pick || params.labelCol === undefined) return undefined;

  requireNumber(fields, params.labelCol, `${name}'s labelCol`);
  const truth: MatrixColumn[] = [numberColumn(params.labelCol, shortcut.label)];
  if (params.weightCol) {
    requireNumber(fields, params.weightCol, `${name}'s weightCol`);
    truth.push(numberColumn(params.weightCol, WEIGHT));
  }
  const { ids, rows } = await lender.lend([...truth, ...inputs.map(([column]) => column)], run);
  if (rows === 0) return undefined;
  const [scores, labels, weights] = await poolOf(run).onLead(run.signal, (lead, ticket) =>
    Promise.all([
      lead.scoreLoaded(ticket, scorer, ids.slice(truth.length), scoring.model, isAside),
      ...truth.map((_, at) => lead.column(ids[at])),
    ]),
  );
  const values = pick(finish?.(scores) ?? scores);
  return values.includes(NaN) ? undefined : shortcut.measure({ values, labels, weights }, run);
}
