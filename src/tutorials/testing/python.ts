// The tutorials in PySpark, for tests and benchmarks.
import { readFileSync } from "node:fs";
import { brotliDecompressSync } from "node:zlib";
import { readDatabricksSource } from "../../notebook/databricks.ts";
import type { Cell } from "../../notebook/document.ts";

export function tutorialCells(name: string): Cell[] {
  const text = readFileSync(new URL(`../../../python/tutorials/${name}.py`, import.meta.url), "utf8");
  return readDatabricksSource(text)!.cells;
}

/** A cell that needs one of Pyodide's wheels says so in a comment. The others do not depend on it. */
export const needsWheel = ({ source }: Cell): boolean => /^(#|--) Needs /m.test(source);

export const linesOf = (text: string): string[] => text.split("\n").filter((line) => line.trim() !== "");

/** What Spark printed when python.peers.test.ts last asked it. */
export function recordedLines(number: string): string[] {
  const record = readFileSync(`scripts/spark/verdicts/python-tutorial-${number}.json.br`);
  return linesOf(
    Object.values<{ printed: string }>(JSON.parse(String(brotliDecompressSync(record))))[0].printed,
  );
}

const FIGURE = /-?\d+\.\d+/g;

/** A forest draws other random numbers than Spark's. Over twelve of Spark's own forests, the RMSE ran from 1.039 to 1.081. */
const [FOREST, FOREST_SPREAD] = [/^(Forest regressor|Tuned forest):/, 0.042];

export function isAsOnSpark(line: string, onSpark = ""): boolean {
  if (!FOREST.test(line)) return line === onSpark;
  const [own, theirs] = [line, onSpark].map((text) => (text.match(FIGURE) ?? []).map(Number));
  const isAlike = line.replace(FIGURE, "") === onSpark.replace(FIGURE, "");
  return isAlike && own.every((figure, at) => Math.abs(figure - theirs[at]) <= FOREST_SPREAD);
}
