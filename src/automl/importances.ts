import { sum } from "../core/numbers.ts";
import { takeRows, type Texts } from "../data/memory-columns.ts";
import { everyRow } from "../data/row-lists.ts";
import type { Run } from "../frame/run.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import type { ColumnImportance } from "./explanations/results.ts";
import { movesOf } from "./explanations/shuffled.ts";
import { wordImportances } from "./explanations/words.ts";
import type { Examples } from "./features/fit-features.ts";
import { predictMixed, stagesOf } from "./mixed-rows.ts";

/** About how many mixed rows are scored. */
const SCORED_ROWS = 4000;

/**
 * `columnImportances` on a search's rows, which are in memory. `training` is shuffled. Rows of one inner fold are
 * featurised out of fold, or a rare category would give a row's own label back.
 */
export async function importancesOf(
  model: PipelineModel,
  { table, innerFolds }: Examples,
  training: Uint32Array,
  run: Run,
): Promise<ColumnImportance[]> {
  const { inputs } = stagesOf(model)[0];
  const innerFold = innerFolds[training[0]];
  const ofFold = training.subarray(0, 5000).filter((row) => innerFolds[row] === innerFold);
  const rows = ofFold.length >= 10 ? ofFold : training;
  const size = Math.min(rows.length, 400, Math.max(4, Math.floor(SCORED_ROWS / inputs.length)));
  const moves = await movesOf(rows, size, inputs.length, (count, sourceOf) =>
    predictMixed(model, table, count, sourceOf, run, innerFold),
  );

  const wordsOf = (name: string, importance: number) => {
    const { codes, values } = table.get(name) as Texts;
    const texts = Array.from(rows, (row) => values[codes[row]] ?? null);
    return wordImportances(texts, "byLetters", importance, (places, changed) => {
      const sources = Uint32Array.from(places, (place) => rows[place]);
      const some = new Map(inputs.map((input) => [input.name, takeRows(table.get(input.name)!, sources)]));
      some.set(name, { codes: Int32Array.from(everyRow(sources.length)), values: changed as string[] });
      return predictMixed(model, some, sources.length, (row) => row, run, innerFold);
    });
  };
  const found: ColumnImportance[] = [];
  for (const [at, { name, role }] of inputs.entries()) {
    const importance = moves[at] / (sum(moves) || 1);
    found.push({
      column: name,
      importance,
      ...(role === "text" && { words: await wordsOf(name, importance) }),
    });
  }
  return found.toSorted((a, b) => b.importance - a.importance);
}
