// The two kinds of table under the filters: a summary, and single rows.
import { DAY, timeLabel } from "../../charts/builder/periods.ts";
import { type Dimension, type Key, labelOf, spanOf } from "../../charts/builder/request.ts";
import { columnTitle, dimensionTitle } from "../../charts/builder/titles.ts";
import { columnText } from "../../charts/column-text.ts";
import { exact, formatNumber, type NumberFormat } from "../../charts/numbers.ts";
import { countOf } from "../../core/errors.ts";
import { kindOfName } from "../../profile/kinds.ts";
import type { Asking, PlannedList, PlannedSummary } from "../planned.ts";
import type { TableResult } from "../results.ts";
import { figureAt, NO_FIGURE } from "./number.ts";

/** A column's figures with the same number of decimals, unless that would turn one into 0 or 100%. */
function aligned(values: readonly number[], format: NumberFormat): string[] {
  const isShare = format.style === "percent";
  const known = values.filter(Number.isFinite);
  const least = Math.min(...known.filter((value) => value !== 0).map(Math.abs));
  const decimals = isShare ? 1 : known.every(Number.isInteger) || least >= 1000 ? 0 : 2;
  const isSafe = isShare
    ? least >= 0.001 && !known.some((value) => value > 0.999 && value < 1)
    : least >= 0.1;
  const isFixed = isSafe && format.style !== "compact" && format.style !== "scientific";
  const own = { ...format, decimals: format.decimals ?? (isFixed ? decimals : undefined) };
  return values.map((value) => (Number.isNaN(value) ? NO_FIGURE : formatNumber(value, own)));
}

export function groupLabel(dimension: Dimension, key: Key): string {
  return (dimension.unit === "week" && key !== null ? "Week of " : "") + labelOf(dimension, key);
}

/** Says so of a period that the table covers only in part, which would look small beside whole ones. */
function rowLabel(dimension: Dimension, key: Key): string {
  const [span, { covered }] = [spanOf(dimension, key), dimension];
  const isPart =
    span && covered?.every(({ low, high }) => span[0] < low || span[1] > high) && span[1] - span[0] >= DAY;
  return groupLabel(dimension, key) + (isPart ? " (part)" : "");
}

export function summaryResult(
  { dimensions, figures, query, total }: PlannedSummary,
  asking: Asking,
): TableResult {
  const answer = asking.ask(query);
  const [restGroups, restRows, ...restFigures] = answer.rest;
  const names = Array.from(answer.rows, (_, group) =>
    dimensions.map((dimension, at) =>
      rowLabel(dimension, asking.keys[query.by[at]][answer.codes[at][group]]),
    ),
  );
  const named = (name: string) => dimensions.map((_, at) => (at === 0 ? name : ""));
  const whole = total && names.length > 0 ? asking.ask(total) : undefined;
  const columns = figures.map((figure) => {
    const values = names.map((_, group) => figureAt(figure, answer, group));
    if (restGroups) values.push(figure.at === undefined ? restRows : restFigures[figure.at]);
    if (whole) values.push(figureAt(figure, whole, 0));
    return aligned(values, figure.format);
  });
  if (restGroups) names.push(named(`Other (${exact(restGroups)})`));
  const rowAt = (lead: string[], at: number) => [...lead, ...columns.map((column) => column[at])];
  return {
    kind: "table",
    columns: [
      ...dimensions.map((dimension) => ({ name: dimensionTitle(dimension), numeric: false })),
      ...figures.map(({ label }) => ({ name: label, numeric: true })),
    ],
    rows: names.map(rowAt),
    total: whole && rowAt(named("All"), names.length),
  };
}

/** A column's cells as the grid writes them. */
export function readable(
  column: { name: string; type: string },
  cells: readonly (string | null)[],
): string[] {
  const textOf = columnText(column, cells);
  return cells.map((cell) => (cell === null ? NO_FIGURE : textOf(cell)));
}

export function listResult({ columns, query }: PlannedList, { ask, keys }: Asking): TableResult {
  const { codes, figures, rows, rest } = ask(query);
  const texts = columns.map(({ dimension, type, at }) => {
    const textOf = (value: number) => (dimension.holds === "times" ? timeLabel(value) : String(value));
    const cells =
      dimension.by === "text"
        ? Array.from(codes[at], (code) => keys[query.by[at]][code] as string | null)
        : Array.from(figures[at], (value) => (Number.isNaN(value) ? null : textOf(value)));
    return readable({ name: dimension.column, type }, cells);
  });
  return {
    kind: "table",
    columns: columns.map(({ dimension, type }) => ({
      name: columnTitle(dimension.column),
      numeric: kindOfName(type) === "number",
    })),
    rows: Array.from(rows, (_, row) => texts.map((column) => column[row])),
    note:
      rest.length > 0
        ? `The first ${exact(rows.length)} of ${countOf(rows.length + rest[1], "row")}.`
        : undefined,
  };
}
