// A feature that learns from the label is cross-fitted: a training row gets it from the other inner folds.

export const INNER_FOLDS = 5;

/** A training row's inner fold, from its `randomDraw`. */
export type FoldOfDraw = (draw: number) => number;

export const drawnFold: FoldOfDraw = (draw) => Math.floor(draw * INNER_FOLDS);

/** A repeated row takes its original's fold, or it would get its own label back from a copy in another fold. */
export function assignInnerFolds(
  draws: Float64Array,
  rows: Uint32Array,
  copies: Uint32Array | undefined,
): { innerFolds: Float64Array; foldOfDraw: FoldOfDraw } {
  const innerFolds = draws.map(drawnFold);
  if (!copies) return { innerFolds, foldOfDraw: drawnFold };
  const moved = rows.filter((row) => innerFolds[row] !== innerFolds[copies[row]]);
  for (const row of moved) innerFolds[row] = innerFolds[copies[row]];
  // A draw has 53 random bits, so it identifies its row in a later query.
  let byDraw: Map<number, number> | undefined;
  const foldOfDraw = (draw: number) =>
    (byDraw ??= new Map(Array.from(moved, (row) => [draws[row], innerFolds[row]]))).get(draw) ??
    drawnFold(draw);
  return { innerFolds, foldOfDraw };
}
