// One setting on one fold: a fit, and its score on the held-out rows.
import { DataFrame } from "../../frame/data-frame.ts";
import { truthColumns } from "../evaluation/compared-columns.ts";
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
  const after = stages.slice(at + 1) as Transformer[];
  return { whole, before: stages.slice(0, at), last: stages[at] as Estimator, after };
}

export async function runTrial(
  { whole, last, after }: Candidate,
  { fitted, training, validation }: FoldData,
  context: SearchContext,
  onOneWorker: boolean,
): Promise<Trial> {
  const { evaluator, run, enqueue } = context;
  const learned =
    last instanceof Predictor
      ? ((await fitTrial(last, training, run, onOneWorker)) as Transformer)
      : await enqueue(async () => last.learn(await last.prepare(training.plan, run)));
  const model =
    whole instanceof Pipeline && whole !== last ? whole.modelOf([...fitted, learned, ...after]) : learned;
  if (after.length === 0 && learned instanceof PredictionModel) {
    const predictor = learned as Transformer as SupervisedModel;
    const score = await evaluateInPool(predictor, validation, context, onOneWorker);
    if (score !== undefined && !Number.isNaN(score)) return { model, score };
  }
  const rows = new DataFrame(validation.plan);
  const { plan } = [learned, ...after].reduce((frame, stage) => stage.transform(frame), rows);
  return { model, score: await enqueue(() => evaluator.measure(plan, evaluator.params, run)) };
}

/** Undefined if the metric needs more than one of the model's columns, or the rows are invalid. */
async function evaluateInPool(
  model: SupervisedModel,
  data: TrainingData,
  { evaluator, run }: SearchContext,
  onOneWorker: boolean,
): Promise<number | undefined> {
  const { params, name } = evaluator;
  const metric = evaluator.arrayMetric?.(params);
  const fields = await data.fields(run);
  const scoring = model.scoring(model.checkColumns(fields, model.params).parts, model.params);
  const [, , pick] = scoring.outputs.find(([column]) => column === metric?.column) ?? [];
  if (!metric || !pick || params.labelCol === undefined) return undefined;
  const checked = truthColumns(fields, { ...params, labelCol: params.labelCol }, metric.label, name);
  const truth = checked.map(([column, rule]) => numberColumn(column, rule));
  // With the features, so that one pass over the rows loads everything.
  const { ids, rows } = await data.load([...truth, ...scoring.inputs.map(([column]) => column)], run);
  if (rows === 0) return undefined;
  const [values, [labels, weights]] = await Promise.all([
    scoreInPool(scoring, data, run, onOneWorker).then(pick),
    poolOf(run).onLead(run.signal, (lead) => Promise.all(truth.map((_, at) => lead.column(ids[at])))),
  ]);
  return values.includes(NaN) ? undefined : metric.measure({ values, labels, weights }, run);
}
