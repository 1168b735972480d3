// Scores synthetic rows that mix the values of a search's rows, with no query.
import { takeRows, type Table, type Column } from "../data/memory-columns.ts";
import { everyRow } from "../data/row-lists.ts";
import type { Run } from "../frame/run.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import type { Predictions } from "../ml/trial.ts";
import type { VotingModel } from "../ml/voting/voting-model.ts";
import type { AutoFeaturizerModel } from "./features/featurizer.ts";
import { featureBatches, partsOf } from "./features/write-features.ts";

export const stagesOf = ({ stages }: PipelineModel) =>
  stages as unknown as [AutoFeaturizerModel, VotingModel];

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
