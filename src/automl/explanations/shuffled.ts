// Permutation importance: how far predictions move when a column's values change rows.
import { shuffle } from "../../compute/random.ts";
import { sum } from "../../core/numbers.ts";
import { everyRow } from "../../data/row-lists.ts";
import type { Predictions } from "../../ml/trial.ts";
import type { Explainer } from "./explainer.ts";
import type { ColumnImportance } from "./results.ts";
import { wordImportances } from "./words.ts";

const SCORED_ROWS = 20_000;

/** For each column, the total move of the first `size` rows when each takes the next row's value. */
export async function movesOf(
  rows: Uint32Array,
  size: number,
  columns: number,
  mixed: (count: number, sourceOf: (row: number, column: number) => number) => Promise<Predictions>,
): Promise<number[]> {
  const predictions = await mixed(
    size * (columns + 1),
    (row, column) => rows[((row % size) + Number(Math.floor(row / size) === column + 1)) % rows.length],
  );
  const moveOf = (column: number, own: Float64Array) =>
    sum(own.subarray(0, size).map((value, row) => Math.abs(own[(column + 1) * size + row] - value) || 0));
  return Array.from({ length: columns }, (_, column) => sum(predictions.map((own) => moveOf(column, own))));
}

/** For each variable. */
export function variableMoves(explainer: Explainer): Promise<number[]> {
  const { background, variables } = explainer;
  const size = Math.min(background.length, Math.max(50, Math.floor(SCORED_ROWS / variables.length)));
  const rows = shuffle(background.slice(), 0);
  return movesOf(rows, size, variables.length, (count, sourceOf) => explainer.mixed(count, sourceOf));
}

export async function importancesIn(explainer: Explainer): Promise<ColumnImportance[]> {
  const { background, variables } = explainer;
  const moves = await variableMoves(explainer);
  const found: ColumnImportance[] = [];
  for (const [at, { name: column, use, tokenizing, values }] of variables.entries()) {
    if (use !== "feature" && moves[at] === 0) continue;
    const importance = moves[at] / (sum(moves) || 1);
    const score: Parameters<typeof wordImportances>[3] = async (rows, texts) => {
      const picks = Uint32Array.from(rows, (row) => background[row]);
      const own = { values: texts, picks: everyRow(texts.length) };
      const columns = variables.map((other, place) => (place === at ? own : { values: other.values, picks }));
      return (await explainer.score(columns)).scores;
    };
    const texts = Array.from(background, (row) => values[row]);
    const words = tokenizing && (await wordImportances(texts, tokenizing, importance, score));
    found.push({ column, importance, ...(words && { words }) });
  }
  return found.toSorted((a, b) => b.importance - a.importance);
}
