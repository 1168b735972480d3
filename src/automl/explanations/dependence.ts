import { didYouMean, KindlingError } from "../../core/errors.ts";
import { mean, quantile, sortedWithoutNaN } from "../../core/numbers.ts";
import { countTexts, isTexts, takeRows, type Column } from "../../data/memory-columns.ts";
import { evenlySpaced, everyRow } from "../../data/row-lists.ts";
import { typeName } from "../../data/types.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import { inputExpr, plainRole } from "../inputs.ts";
import type { Explainer } from "./explainer.ts";
import type { PartialDependence } from "./results.ts";

const GRID_POINTS = 20;
const ROWS_A_POINT = 200;

export async function dependenceIn(explainer: Explainer, column: string): Promise<PartialDependence> {
  const { variables, background, sample, run } = explainer;
  const names = variables.filter(({ use }) => use !== "label").map(({ name }) => name);
  if (!names.some((name) => sameName(column, name)))
    throw new KindlingError(`The model does not read "${column}".${didYouMean(column, names)}`);
  const varied = variables.findIndex(({ name }) => sameName(column, name));
  const { name, type, role: taken, within, values } = variables[varied];
  const role = taken === "words" || taken === "vector" ? undefined : (taken ?? plainRole(type));
  if (!role)
    throw new KindlingError(
      `"${name}" is ${typeName(type)}, which has no typical values. Choose a column of numbers, dates or categories.`,
    );
  const all = within
    ? Float64Array.from(values, (value) => Number(value ?? NaN))
    : (await readColumns([sample], [inputExpr({ name, role })], run)).columns[0];
  const own = takeRows(all, background);
  const grid = gridOf(own);
  const rows = evenlySpaced(background, ROWS_A_POINT);
  const { length } = rows;
  const sourceOf = (row: number, at: number) =>
    at === varied ? background[grid[Math.floor(row / length)]] : rows[row % length];
  const predictions = grid.length > 0 ? await explainer.mixed(grid.length * length, sourceOf) : [];
  const shown = (value: number) => (role === "date" ? new Date(value * 1000).toISOString() : value);
  return {
    values: grid.map((row) => (isTexts(own) ? own.values[own.codes[row]] : shown(own[row]))),
    means: predictions.map((scores) =>
      grid.map((_, at) => mean(scores.subarray(at * length, (at + 1) * length).filter(Number.isFinite))),
    ),
  };
}

/** For each typical value, a row that has it. */
function gridOf(column: Column): number[] {
  if (isTexts(column)) {
    const commonest = countTexts(column, everyRow(column.codes.length))
      .sort(([, a], [, b]) => b - a)
      .slice(0, GRID_POINTS);
    return commonest.map(([value]) => column.codes.indexOf(column.values.indexOf(value)));
  }
  const sorted = sortedWithoutNaN(column);
  const quantiles = Array.from({ length: GRID_POINTS }, (_, at) =>
    quantile(sorted, (at + 0.5) / GRID_POINTS),
  );
  const distinct = new Set(sorted);
  return [...(distinct.size <= 1.5 * GRID_POINTS ? distinct : new Set(quantiles))].map((value) =>
    column.indexOf(value),
  );
}
