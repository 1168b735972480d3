// Scores synthetic rows that mix the values of real ones. Every explanation works this way.
import { KindlingError } from "../core/errors.ts";
import { takeRows, type Table, type Column } from "../data/memory-columns.ts";
import { everyRow } from "../data/row-lists.ts";
import type { Run } from "../frame/run.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import type { Predictions } from "../ml/trial.ts";
import { VotingModel } from "../ml/voting/voting-model.ts";
import { AutoFeaturizerModel } from "./features/featurizer.ts";
import { featureBatches, partsOf } from "./features/write-features.ts";

/** About how many synthetic rows one explanation scores. */
export const SCORED_ROWS = 4000;

export function stagesOf(model: PipelineModel): [AutoFeaturizerModel, VotingModel] {
  const [featurizer, voting] = model?.stages ?? [];
  if (featurizer instanceof AutoFeaturizerModel && voting instanceof VotingModel)
    return [featurizer, voting as unknown as VotingModel];
  throw new KindlingError(
    "Only a model that AutoML made can be explained by column. A tree model has contributions(), and a linear one has coefficients.",
  );
}

/** Scores `count` synthetic rows, each of which takes a column's value from the row of `table` that `sourceOf` names. */
export function predictMixed(
  model: PipelineModel,
  table: Table,
  count: number,
  sourceOf: (row: number, column: number) => number,
  run: Run,
  innerFold = -1,
): Promise<Predictions> {
  const [{ features, params }, voting] = stagesOf(model);
  const { spec, outOfFold } = features;
  const rows = everyRow(count);
  const mixed = new Map<string, Column>();
  for (const [at, { name }] of spec.inputs.entries()) {
    const sources = rows.map((row) => sourceOf(row, at));
    mixed.set(name, takeRows(table.get(name)!, sources));
  }
  const views = voting.featureCols.map((name) => (name === params.featuresCol ? "plain" : "scaled"));
  const raw = { table: mixed, training: { outOfFold, innerFoldOf: () => innerFold } };
  const layouts = views.map((view) => partsOf(spec, view));
  return voting.vote(layouts, featureBatches(spec, views, raw, rows), run);
}
