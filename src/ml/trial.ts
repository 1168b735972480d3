// Fits and scores one of many models on data that they share. Tuning, voting and AutoML all work this way.
import type { Run } from "../frame/run.ts";
import { poolOf } from "./pool.ts";
import type { PredictionModel, PredictorParams } from "./prediction/predictor.ts";
import type { Scoring } from "./prediction/scoring.ts";
import type { Estimator, Transformer } from "./stage.ts";
import type { TrainingData } from "./training-data.ts";

/** A fitted classifier or regressor. */
export type SupervisedModel = PredictionModel<PredictorParams> & { numClasses?: number };

/** A column of numbers, or a column of probabilities for each class. */
export type Predictions = Float64Array[];

/**
 * With `onOneWorker` the fit runs beside others, and otherwise on all workers. `settings` are added to the
 * parameters for this fit, and are not kept by the model.
 */
export async function fitTrial(
  estimator: Estimator,
  data: TrainingData,
  run: Run,
  onOneWorker = false,
  settings: object = {},
): Promise<SupervisedModel> {
  const fitting = await estimator.prepare(data, run);
  const params = { ...fitting.params, ...settings };
  const model: Transformer = await estimator.learn({ ...fitting, params, trial: { onOneWorker } });
  return model as SupervisedModel;
}

export async function predict(
  model: SupervisedModel,
  data: TrainingData,
  run: Run,
  onOneWorker = false,
): Promise<Predictions> {
  const { parts } = model.checkColumns(await data.fields(run), model.params);
  const scoring = model.scoring(parts, { ...model.params, predictionCol: "prediction" });
  const scores = await scoreInPool(scoring, data, run, onOneWorker);
  const classes = model.numClasses;
  if (!classes) return [scoring.outputs.find(([name]) => name === "prediction")![2]!(scores)];
  if (scores.length > 1) return scores.slice(classes, 2 * classes);
  // A binary logistic regression gives only its margins.
  return [1, -1].map((sign) => scores[0].map((margin) => 1 / (1 + Math.exp(sign * margin))));
}

/** The columns of scores, from which `outputs` pick. */
export async function scoreInPool(
  { scorer, model, inputs, finish }: Scoring,
  data: TrainingData,
  run: Run,
  onOneWorker: boolean,
): Promise<Float64Array[]> {
  const columns = inputs.map(([column]) => column);
  const { ids } = await data.load(columns, run);
  const scores = await poolOf(run).onLead(run.signal, (lead, jobId) =>
    lead.scoreLoaded(jobId, scorer, ids, model, onOneWorker),
  );
  return finish?.(scores) ?? scores;
}
