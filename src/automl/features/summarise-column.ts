import { quantile } from "../../core/numbers.ts";
import { isTexts, countTexts, type Column } from "../../data/memory-columns.ts";
import type { ColumnSummary, NumberSummary } from "../../ml/preparation/column-summary.ts";
import type { Input } from "../inputs.ts";

export const SAMPLE_VALUES = 4000;
const CUTS = 20;
const MOST_LEVELS = 1000;
const MOST_CHARACTERS = 50_000;
/** Cuts are raised by this share of the column's range, so that a value rounded to a float stays on its side. */
export const ROUNDING = 1e-6;

/** Free text keeps no values: they could be private, and will not come again. */
export function summariseColumn({ name, role }: Input, column: Column, rows: Uint32Array): ColumnSummary {
  const shared = { name, rows: rows.length };
  if (!isTexts(column))
    return { ...shared, kind: role === "date" ? "date" : "number", ...spreadOf(column, rows) };
  const counts = countTexts(column, rows).filter(([text]) => !/^ *$/.test(text));
  const empty = counts.reduce((rest, [, count]) => rest - count, rows.length);
  if (role === "text") return { ...shared, kind: "text", empty };
  let characters = 0;
  const levels = counts
    .sort(([left, a], [right, b]) => b - a || (left < right ? -1 : 1))
    .slice(0, MOST_LEVELS)
    .filter(([text]) => (characters += text.length) <= MOST_CHARACTERS);
  const singles = counts.filter(([, count]) => count === 1).length;
  return { ...shared, kind: "category", empty, levels, distinct: counts.length, singles };
}

function spreadOf(values: Float64Array, rows: Uint32Array): Pick<NumberSummary, "empty" | "spread"> {
  let [min, max, count, random] = [Infinity, -Infinity, 0, 1];
  let isFlag = true;
  const sample = new Float64Array(SAMPLE_VALUES);
  for (const row of rows) {
    const value = values[row];
    if (!Number.isFinite(value)) continue;
    isFlag &&= value === 0 || value === 1;
    if (value < min) min = value;
    if (value > max) max = value;
    // Reservoir sampling, since every nth row would see only some hours of an hourly table.
    random = (Math.imul(random, 1664525) + 1013904223) >>> 0;
    const place = count < SAMPLE_VALUES ? count : Math.floor((random / 2 ** 32) * (count + 1));
    if (place < SAMPLE_VALUES) sample[place] = value;
    count++;
  }
  const empty = rows.length - count;
  if (count === 0) return { empty };
  const sorted = sample.subarray(0, count).sort();
  const cuts: [number, number][] = [];
  for (let step = 1, below = 0; step < CUTS; step++) {
    const at = Math.floor((step * sorted.length) / CUTS);
    if (at < below) continue;
    const cut = Math.min(Number.MAX_VALUE, sorted[at] + (ROUNDING * max - ROUNDING * min));
    while (sorted[below] <= cut) below++;
    cuts.push([cut, below / sorted.length]);
  }
  return { empty, spread: { min, max, median: quantile(sorted, 0.5), isFlag, cuts } };
}
