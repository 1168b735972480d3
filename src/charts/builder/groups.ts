import { countOf, KindlingError } from "../../core/errors.ts";
import { typeName } from "../../data/types.ts";
import { onAxis } from "../../profile/values.ts";
import { AGGREGATES } from "../../recipe/steps.ts";
import type { ChartColumn, ChartRows } from "./chart-rows.ts";
import type { Dimension, Level } from "./dimension.ts";
import { type ChartSettings } from "./settings.ts";

/** The dimensions that a chart's rows are grouped by, under the names of their fields. */
export type Dimensions = Record<string, Dimension | undefined>;

export interface Measure {
  sql: string;
  title: string;
  /** The title where no group has more than one row. */
  plainTitle: string;
  /** Whether the groups add up to the whole, so that they can be stacked. */
  adds: boolean;
}

export function measureOf(column: ChartColumn | undefined, wanted: ChartSettings["aggregate"]): Measure {
  if (!column) return { sql: "count(*)::DOUBLE", title: "Rows", plainTitle: "Rows", adds: true };
  const { name, kind, type, sql } = column;
  const aggregate = wanted ?? (kind === "number" ? "sum" : "distinct");
  const title = `${AGGREGATES[aggregate]} of ${name}`;
  if (aggregate === "distinct")
    return { sql: `count(DISTINCT ${sql})::DOUBLE`, title, plainTitle: title, adds: false };
  if (kind !== "number") {
    throw new KindlingError(
      `"${name}" is ${typeName(type)}, so it has no ${AGGREGATES[aggregate].toLowerCase()}. Count its distinct values, or choose a number.`,
    );
  }
  const call = { sum: "fsum", mean: "favg", median: "median", min: "min", max: "max" }[aggregate];
  return { sql: `${call}(${onAxis(sql, type)})`, title, plainTitle: name, adds: aggregate === "sum" };
}

const present = (dimensions: Dimensions) =>
  Object.entries(dimensions).filter((entry): entry is [string, Dimension] => entry[1] !== undefined);

/** A query of the rows that have a level in every dimension: their slots, `s0` and on, and `extra`. */
export function slotted({ from }: ChartRows, dimensions: Dimensions, extra: string) {
  const used = present(dimensions).map(([, dimension]) => dimension);
  const slots = used.map((_, at) => `s${at}`);
  const items = [...used.map(({ slot }, at) => `(${slot})::INTEGER AS s${at}`), extra];
  const complete = slots.map((slot) => `${slot} IS NOT NULL`).join(" AND ") || "true";
  const joins = used.map(({ join }) => join).join(" ");
  return {
    slots,
    query: `FROM (SELECT ${items.join(", ")} FROM ${from} AS source ${joins}) WHERE ${complete}`,
  };
}

/** A row for the chart, with the label and slot of each dimension, from a result that starts with the slots. */
export function labelled(dimensions: Dimensions, slots: readonly number[]): Record<string, string | number> {
  return Object.fromEntries(
    present(dimensions).flatMap(([field, { levels }], at) => [
      [field, levels[slots[at]].label],
      [`${field}Slot`, slots[at]],
    ]),
  );
}

export interface Group {
  row: Record<string, string | number>;
  /** Its level in the first dimension. */
  level: Level;
  rows: number;
  value: number;
}

/** The measure for each combination of levels, over all rows. */
export async function measureGroups(
  rows: ChartRows,
  dimensions: Dimensions,
  measure: Measure,
): Promise<{ groups: Group[]; title: string; notes: (string | false)[] }> {
  const { slots, query } = slotted(rows, dimensions, "source.*");
  const found = await rows.run.queries.values<number[]>(
    `SELECT ${slots.join(", ")}, count(*), ${measure.sql} FROM (${query}) GROUP BY ALL ORDER BY ALL`,
  );
  const [[, { levels }]] = present(dimensions);
  const groups = found
    .map((figures) => ({
      row: labelled(dimensions, figures),
      level: levels[figures[0]],
      rows: figures.at(-2)!,
      value: figures.at(-1)!,
    }))
    .filter(({ value }) => Number.isFinite(value));
  return {
    groups,
    title: groups.every((group) => group.rows === 1) ? measure.plainTitle : measure.title,
    notes: coverage(
      rows,
      dimensions,
      groups.reduce((sum, group) => sum + group.rows, 0),
    ),
  };
}

/** Says what a chart of `drawn` of the rows leaves out. */
export function coverage({ count }: ChartRows, dimensions: Dimensions, drawn: number): (string | false)[] {
  if (drawn === 0)
    throw new KindlingError("No row has a value in all of the chart's columns. Choose other columns.");
  const limits = present(dimensions).flatMap(([, { title, note }]) =>
    note ? `Showing ${note} of ${title}.` : [],
  );
  const cause = limits.length > 0 ? "" : " with a missing or infinite value";
  return [...limits, drawn < count && `Left out: ${countOf(count - drawn, "row")}${cause}.`];
}
