import type { Run } from "../frame/run.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import { predictMixed, SCORED_ROWS, stagesOf } from "./mixed-rows.ts";
import type { Examples } from "./features/fit-features.ts";

/**
 * Each column's share of how far predictions move when it is shuffled. `training` is in a random order. Rows of one
 * inner fold are used, since a rare category would give a row's own label back.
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
  const moves = inputs.map((_, column) =>
    predictions.reduce(
      (sum, own) =>
        sum +
        own
          .subarray(0, size)
          .reduce((moved, value, row) => moved + Math.abs(own[(column + 1) * size + row] - value), 0),
      0,
    ),
  );
  const total = moves.reduce((sum, move) => sum + move, 0) || 1;
  return inputs
    .map(({ name }, at) => ({ column: name, importance: moves[at] / total }))
    .toSorted((a, b) => b.importance - a.importance);
}
