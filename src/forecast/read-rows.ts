import * as v from "valibot";
import { inputExpr, plainRole } from "../automl/inputs.ts";
import { isYear, timesIn } from "../automl/times.ts";
import { KindlingError } from "../core/errors.ts";
import { DEFAULT_DIALECT, underDialect } from "../data/dialect.ts";
import { countTexts, isTexts, type Column, type Texts } from "../data/memory-columns.ts";
import { DOUBLE, TIMESTAMP_NTZ, typeName, type SqlType } from "../data/types.ts";
import { castTo } from "../frame/expr/casts.ts";
import { columnNamed, type Expr } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { readColumns } from "../frame/results/read-columns.ts";
import { defineExpr } from "../frame/rules.ts";
import type { Run } from "../frame/run.ts";
import { findField, requireField, unsuitable } from "../ml/columns.ts";
import type { AutoForecastParams } from "./settings.ts";

const MOST_LEVELS = 12;

/** A known column as a number, or as 1 where it has one of its levels. */
export const KnownShape = v.object({ name: v.string(), level: v.optional(v.string()) });
export type Known = v.InferOutput<typeof KnownShape>;

/** The rows as numbers. NaN is a missing value. */
export interface Rows {
  /** Seconds, unless `isCounted`. */
  times: Float64Array;
  isCounted: boolean;
  values: Float64Array;
  /** Each row's place in `keys`. */
  series: Int32Array;
  /** Each series' names, as JSON. */
  keys: string[];
  known: (Known & { values: Float64Array })[];
}

/** Casts between an instant and what the clocks of a zone show, and then to `last`. */
export const castInZone = defineExpr(
  "castInZone",
  ([value], _scope, zone: string, type: SqlType, last: SqlType) =>
    castTo(
      underDialect({ ...DEFAULT_DIALECT, zone }, () => castTo(value, type)),
      last,
    ),
);

/** The column that is read, unless the rows are only counted. */
export function labelField(
  fields: readonly Field[],
  { labelCol, aggregate }: AutoForecastParams,
): Field | undefined {
  return aggregate === "count"
    ? findField(fields, labelCol)
    : requireField(fields, labelCol, "AutoForecast's labelCol");
}

function readable(fields: readonly Field[], name: string, role: string): Field {
  const field = requireField(fields, name, `AutoForecast's ${role}`);
  if (plainRole(field.type)) return field;
  throw unsuitable(
    `"${name}" is ${typeName(field.type)}, which a forecast cannot read. Use a column of numbers, dates or text.`,
  );
}

/** The time, and then each series column. */
export function keyItems(
  fields: readonly Field[],
  { timeCol, seriesCols }: AutoForecastParams,
  zone: string,
): Expr[] {
  const { name, type } = readable(fields, timeCol, "timeCol");
  return [
    type.kind === "timestamp"
      ? castInZone([columnNamed(name)], zone, TIMESTAMP_NTZ, DOUBLE)
      : inputExpr({ name, role: plainRole(type)! }),
    ...seriesCols.map((own) =>
      inputExpr({ name: readable(fields, own, "seriesCols").name, role: "category" }),
    ),
  ];
}

/** Fails unless every column is there, once, with a type that can play its part. */
export function requireColumns(fields: readonly Field[], params: AutoForecastParams): void {
  keyItems(fields, params, "UTC");
  for (const name of params.knownCols) readable(fields, name, "knownCols");
  const label = labelField(fields, params);
  if (label && params.aggregate !== "count" && (plainRole(label.type) ?? "date") === "date")
    throw unsuitable(
      `"${label.name}" is ${typeName(label.type)}, and a forecast needs a number. Choose another column, or count the rows.`,
    );
  const names = [
    params.timeCol,
    ...params.seriesCols,
    ...params.knownCols,
    ...(params.aggregate === "count" ? [] : [params.labelCol]),
  ];
  const twice = names.find(
    (name, at) => names.findIndex((own) => own.toLowerCase() === name.toLowerCase()) < at,
  );
  if (twice) throw unsuitable(`"${twice}" has two parts in the forecast. Give each column one.`);
}

const QUARTER = /^\s*(?:(\d{4})[-\s]?Q([1-4])|Q([1-4])[-\s](\d{4}))\s*$/i;
const TWO_WAYS = /^\s*(0?[1-9]|1[0-2])[-/.](0?[1-9]|1[0-2])[-/.]\d/;

function quarterOf(text: string): number {
  const [, year, quarter, otherQuarter, otherYear] = QUARTER.exec(text) ?? [];
  return Date.UTC(Number(year ?? otherYear), 3 * Number(quarter ?? otherQuarter) - 3) / 1000;
}

/** With `wasCounted`, numbers stay numbers even if these few look like dates. */
export function timesOf(
  name: string,
  type: SqlType,
  column: Column,
  wasCounted = false,
): Pick<Rows, "times" | "isCounted"> {
  const all = new Uint32Array(isTexts(column) ? column.codes.length : column.length).map((_, at) => at);
  if (!isTexts(column)) {
    // A year is best given back as the number that it was.
    const areYears =
      plainRole(type) === "number" &&
      (wasCounted || column.every((value) => Number.isNaN(value) || isYear(value)));
    const times = areYears ? undefined : timesIn(name, plainRole(type)!, column, all);
    return { times: times ?? column, isCounted: !times };
  }
  const { codes, values } = column;
  const byCode = (read: (text: string) => number) => {
    const found = values.map((text) => (text.trim() ? read(text) : NaN));
    return Float64Array.from(codes, (code) => found[code] ?? NaN);
  };
  const texts = values.filter((text) => text.trim());
  if (texts.every((text) => QUARTER.test(text))) return { times: byCode(quarterOf), isCounted: false };
  if (texts.every((text) => Number.isFinite(Number(text))))
    return timesOf(name, DOUBLE, byCode(Number), wasCounted);
  if (texts.every((text) => TWO_WAYS.test(text)))
    throw new KindlingError(
      `The dates in "${name}", such as "${texts.at(-1)}", could have the day or the month first. Change the column's type to a date first.`,
    );
  const times = timesIn(name, "category", column, all);
  if (times) return { times, isCounted: false };
  throw new KindlingError(
    `"${name}" holds no times: it has text such as "${texts[0]}". Choose a column of dates, times or step numbers.`,
  );
}

export function seriesOf(columns: readonly Texts[], rows: number): Pick<Rows, "series" | "keys"> {
  const series = new Int32Array(rows);
  let names: (string | null)[][] = [[]];
  for (const { codes, values } of columns) {
    const [places, before] = [new Map<number, number>(), names];
    names = [];
    for (let row = 0; row < rows; row++) {
      const pair = series[row] * (values.length + 1) + codes[row] + 1;
      if (!places.has(pair))
        places.set(pair, names.push([...before[series[row]], values[codes[row]] ?? null]) - 1);
      series[row] = places.get(pair)!;
    }
  }
  return { series, keys: names.map((own) => JSON.stringify(own)) };
}

/** Text becomes a column for each of its commoner levels but the commonest. */
function knownOf(name: string, column: Column, earlier?: readonly Known[]): Rows["known"] {
  const wanted = earlier?.filter((own) => own.name === name);
  if (wanted?.some(({ level }) => (level !== undefined) !== isTexts(column)))
    throw new KindlingError(
      `"${name}" was ${isTexts(column) ? "numbers" : "text"} in the earlier rows. Give it the same type here.`,
    );
  if (!isTexts(column)) return wanted?.length === 0 ? [] : [{ name, values: column }];
  const counts = countTexts(
    column,
    new Uint32Array(column.codes.length).map((_, at) => at),
  );
  const levels =
    wanted?.map(({ level }) => level!) ??
    counts
      .toSorted((a, b) => b[1] - a[1])
      .slice(1, MOST_LEVELS + 1)
      .map(([level]) => level);
  return levels.map((level) => ({
    name,
    level,
    values: Float64Array.from(column.codes, (code) =>
      code < 0 ? NaN : Number(column.values[code] === level),
    ),
  }));
}

/** `earlier` are the known columns of the rows that these will join. */
export async function readRows(
  plan: Plan,
  params: AutoForecastParams,
  zone: string,
  run: Run,
  earlier?: readonly Known[],
): Promise<Rows> {
  const { fields } = await run.analyze(plan);
  requireColumns(fields, params);
  const [keys, label] = [keyItems(fields, params, zone), labelField(fields, params)];
  const asItIs = (name: string) =>
    inputExpr({ name, role: plainRole(findField(fields, name)!.type) ?? "category" });
  const isCounted = params.aggregate === "count";
  const value = label
    ? [isCounted ? asItIs(label.name) : inputExpr({ name: label.name, role: "number" })]
    : [];
  const {
    columns,
    rows: [rows],
  } = await readColumns([plan], [...keys, ...params.knownCols.map(asItIs), ...value], run);
  const given = label ? columns.pop()! : new Float64Array(rows);
  const values = isTexts(given) ? Float64Array.from(given.codes, (code) => (code < 0 ? NaN : 0)) : given;
  return {
    ...timesOf(params.timeCol, findField(fields, params.timeCol)!.type, columns[0]),
    values: isCounted ? values.map((own) => (Number.isNaN(own) ? NaN : 1)) : values,
    ...seriesOf(columns.slice(1, keys.length) as Texts[], rows),
    known: params.knownCols.flatMap((name, at) => knownOf(name, columns[keys.length + at], earlier)),
  };
}
