import { sum } from "../core/numbers.ts";
import type { Run } from "../frame/run.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import type { Examples } from "./features/fit-features.ts";
import { predictMixed, SCORED_ROWS, stagesOf } from "./mixed-rows.ts";

/**
 * Permutation importance: each column's share of how far predictions move when it is shuffled. `training` is shuffled.
 * Rows of one inner fold are featurised out of fold, or a rare category would give a row's own label back.
 */
export async function importancesOf(
  model: PipelineModel,
  { table, innerFolds }: Examples,
  training: Uint32Array,
  run: Run,
): Promise<{ column: string; importance: number }[]> {
  const { inputs } = stagesOf(model)[0];
  const innerFold = innerFolds[training[0]];
  const ofFold = training.subarray(0, 5000).filter((row) => innerFolds[row] === innerFold);
  const rows = ofFold.length >= 10 ? ofFold : training;
  const size = Math.min(rows.length, 400, Math.max(4, Math.floor(SCORED_ROWS / inputs.length)));
  const sourceOf = (row: number, column: number) =>
    rows[((row % size) + Number(Math.floor(row / size) === column + 1)) % rows.length];
  const predictions = await predictMixed(model, table, size * (inputs.length + 1), sourceOf, run, innerFold);
  const moveOf = (column: number, own: Float64Array) =>
    sum(own.subarray(0, size).map((value, row) => Math.abs(own[(column + 1) * size + row] - value)));
  const moves = inputs.map((_, column) => sum(predictions.map((own) => moveOf(column, own))));
  const total = sum(moves) || 1;
  return inputs
    .map(({ name }, at) => ({ column: name, importance: moves[at] / total }))
    .toSorted((a, b) => b.importance - a.importance);
}
