// One setting on one fold: a fit, and its score on the held-out rows.
import { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { requireNumber, WEIGHT } from "../columns.ts";
import type { Evaluator } from "../evaluation/evaluator.ts";
import { numberColumn } from "../matrices.ts";
import { Pipeline } from "../pipeline.ts";
import { poolOf } from "../pool.ts";
import { PredictionModel, Predictor } from "../prediction/predictor.ts";
import { Estimator, type PipelineStage, type Transformer } from "../stage.ts";
import type { TrainingData } from "../training-data.ts";
import { fitTrial, scoreInPool, type SupervisedModel } from "../trial.ts";
import type { FoldData, SearchContext } from "./fold-data.ts";

/** An estimator with one setting. A pipeline is divided at its last estimator. */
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
  { fitted, training, validation }: FoldData,
  evaluator: Evaluator,
  { run, enqueue }: SearchContext,
  onOneWorker: boolean,
): Promise<Trial> {
  const learned =
    last instanceof Predictor
      ? ((await fitTrial(last, training, run, onOneWorker)) as Transformer)
      : await enqueue(async () => last.learn(await last.prepare(training.plan, run)));
  const model =
    whole instanceof Pipeline && whole !== last ? whole.modelOf([...fitted, learned, ...after]) : learned;
  if (after.length === 0 && learned instanceof PredictionModel) {
    const score = await evaluateInPool(
      learned as Transformer as SupervisedModel,
      validation,
      evaluator,
      run,
      onOneWorker,
    );
    if (score !== undefined && !Number.isNaN(score)) return { model, score };
  }
  const { plan } = [learned, ...after].reduce(
    (frame, stage) => stage.transform(frame),
    new DataFrame(validation.plan),
  );
  return { model, score: await enqueue(() => evaluator.measure(plan, evaluator.params, run)) };
}

/** Undefined if the metric needs more than one of the model's columns, or the rows are invalid. */
async function evaluateInPool(
  model: SupervisedModel,
  data: TrainingData,
  evaluator: Evaluator,
  run: Run,
  onOneWorker: boolean,
): Promise<number | undefined> {
  const { params, name } = evaluator;
  const metric = evaluator.arrayMetric?.(params);
  const fields = await data.fields(run);
  const scoring = model.scoring(model.checkColumns(fields, model.params).parts, model.params);
  const [, , pick] = scoring.outputs.find(([column]) => column === metric?.column) ?? [];
  if (!metric || !pick || params.labelCol === undefined) return undefined;
  requireNumber(fields, params.labelCol, `${name}'s labelCol`);
  const truth = [numberColumn(params.labelCol, metric.label)];
  if (params.weightCol) {
    requireNumber(fields, params.weightCol, `${name}'s weightCol`);
    truth.push(numberColumn(params.weightCol, WEIGHT));
  }
  // With the features, so that one pass over the rows loads everything.
  const { ids, rows } = await data.load([...truth, ...scoring.inputs.map(([column]) => column)], run);
  if (rows === 0) return undefined;
  const [values, [labels, weights]] = await Promise.all([
    scoreInPool(scoring, data, run, onOneWorker).then(pick),
    poolOf(run).onLead(run.signal, (lead) => Promise.all(truth.map((_, at) => lead.column(ids[at])))),
  ]);
  return values.includes(NaN) ? undefined : metric.measure({ values, labels, weights }, run);
}
