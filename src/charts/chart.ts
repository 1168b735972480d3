import { countOf, KindlingError } from "../core/errors.ts";
import type { ChartOutput } from "../core/output.ts";
import { requireText } from "../core/options.ts";
import { DOUBLE, isNumeric, typeName } from "../data/types.ts";
import type { Expr } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import { castTo } from "../frame/expr/casts.ts";
import { defineColumn, requireField } from "../ml/columns.ts";
import { quantitative } from "./channels.ts";
import { finish } from "./finish.ts";

export interface ChartOptions {
  /** A heading, in place of the chart's own. */
  title?: string;
}

/** A finished chart. Show it with `display`, or as a cell's last expression. */
export class Chart {
  /** Its Vega-Lite specification, with the data inside. */
  readonly spec: Record<string, unknown>;
  /** What it shows, in a sentence. */
  readonly description: string;
  /** What it leaves out, such as rows that were not sampled. */
  readonly note?: string;

  /** @internal */
  constructor(spec: Record<string, unknown>, description: string, notes: readonly (string | false)[] = []) {
    ({ spec: this.spec, note: this.note } = finish(spec, description, notes));
    this.description = description;
  }

  toString(): string {
    return [this.description, this.note].filter(Boolean).join(" ");
  }

  /** @internal */
  toOutput(): ChartOutput {
    return { kind: "chart", spec: this.spec, description: this.description, note: this.note };
  }
}

const finiteNumber = defineColumn("finiteNumber", (column) => {
  const { sql } = castTo(column, DOUBLE);
  return { sql: `CASE WHEN isfinite(${sql}) THEN ${sql} END`, type: DOUBLE, name: column.name };
});

/** @internal The column as a double that is null wherever it cannot be drawn. */
export function drawableNumber(fields: readonly Field[], name: string, role: string): Expr {
  requireText(name, role);
  const { type } = requireField(fields, name, role);
  if (!isNumeric(type))
    throw new KindlingError(
      `${role} must be a number, but "${name}" is ${typeName(type)}. Cast it, or choose another column.`,
    );
  return finiteNumber(name);
}

/** @internal */
export function nothingToDraw(rows: number, names: readonly string[]): KindlingError {
  return new KindlingError(
    rows === 0
      ? "There are no rows to draw. A filter or sample before the chart probably removed them all: count() the rows after each step to find it."
      : `None of the ${countOf(rows, "row")} has a number for ${names.map((name) => `"${name}"`).join(" and ")}. Choose other columns.`,
  );
}

/** @internal */
export function leftOutNote(rows: number): string | false {
  return rows > 0 && `Left out: ${countOf(rows, "row")} with a missing or infinite value.`;
}

/** @internal A number for a sentence or a tooltip. */
export function short(value: number): string {
  return value.toLocaleString(
    "en-US",
    Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 },
  );
}

/** @internal A share for a sentence. Only none reads as 0%, and only all as 100%. */
export function percent(share: number): string {
  const rounded = Math.round(100 * share);
  if (rounded === 0 && share > 0) return share < 0.0005 ? "under 0.1%" : `${(100 * share).toFixed(1)}%`;
  return rounded === 100 && share < 1 - 1e-9 ? "over 99%" : `${rounded}%`;
}

/** @internal */
export const DASHED = { strokeDash: [4, 4], strokeWidth: 1, color: "gray" };

/** @internal A layer with a line that guides the eye. */
export function line(values: { x: number; y: number }[], style: object): Record<string, unknown> {
  const position = (field: string) => quantitative(field);
  return {
    data: { values },
    mark: { type: "line", ...style, aria: false },
    encoding: { x: position("x"), y: position("y") },
  };
}

/** @internal A dashed line from (low, low) to (high, high). */
export function diagonal(low: number, high: number): Record<string, unknown> {
  return line(
    [low, high].map((end) => ({ x: end, y: end })),
    DASHED,
  );
}
