// The tutorials in PySpark, for tests and benchmarks.
import { readFileSync } from "node:fs";
import { readDatabricksSource } from "../../notebook/databricks.ts";
import type { Cell } from "../../notebook/document.ts";

export function tutorialCells(name: string): Cell[] {
  const text = readFileSync(new URL(`../../../python/tutorials/${name}.py`, import.meta.url), "utf8");
  return readDatabricksSource(text)!.cells;
}

/** A cell that needs one of Pyodide's wheels says so in a comment. The others do not depend on it. */
export const needsWheel = ({ source }: Cell): boolean => /^(#|--) Needs /m.test(source);
