// Brings the rows of both sides into memory, with each column as small codes.
import { isCode, isYear } from "../charts/numbers.ts";
import { KindlingError } from "../core/errors.ts";
import { isFloating, isNumeric, isTime } from "../data/types.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { sqlName } from "../recipe/spark-text.ts";
import { isBanding, rankLikeness, tellsFlag, tellsSide, termsOf } from "./copies.ts";
import {
  categories,
  cycle,
  type Dimension,
  MOST_CATEGORIES,
  pilotOf,
  ranges,
  type TimePart,
} from "./dimensions.ts";
import type { Measure } from "./measure.ts";
import { type Panel, panelOf } from "./panel.ts";
import { weekdayOf } from "./periods.ts";
import type { Sides } from "./sides.ts";
import { type Column, daySql, filtered, numberSql, selected, valueLabel, valueSql } from "./spark-sql.ts";

export type Reason = "id" | "measure" | "side";

export interface Rows {
  /** 0 before, 1 after. */
  sides: Uint8Array;
  values: Float64Array;
  /** At most 1. They give the earlier side the later one's days of the week. */
  weights: Float64Array;
  /** For each side, how many of the table's rows a weight of 1 stands for. */
  scales: [number, number];
  days?: Float64Array;
  areDaysUneven?: boolean;
  oddDays: number[];
  dimensions: Dimension[];
  panel?: Panel;
  isSample: boolean;
  /** The columns that were not tried. */
  leftOut: Map<string, Reason>;
}

/** Past either, the search reads a sample. The figures never do. */
const MOST_VALUES = 24_000_000;
const MOST_ROWS = 2_000_000;
/** An unusual one, since a column that was drawn with the same seed would decide the sample. */
const SEED = 48_271;
const COMPARED_ROWS = 4000;
/** The rank correlation from which a number is the measure again. In a table of totals, all totals grow together. */
const [COPY, COPY_AMONG_TOTALS] = [0.95, 0.7];

function fractionsOf({ pair }: Sides, columns: number): number[] {
  const most = Math.min(MOST_ROWS, MOST_VALUES / (columns + 3));
  return pair.map(({ rows }, at) => Math.min(1, Math.max(most / 2, most - pair[1 - at].rows) / rows));
}

function partsOf({ name, type }: Column, { by, timeParts }: Sides): TimePart[] {
  const ofDate: TimePart[] = name === by.name ? timeParts : ["weekday", "month"];
  return type.kind === "date" ? ofDate : ["hour", ...ofDate];
}

export async function readRows(
  input: Plan,
  measure: Measure,
  sides: Sides,
  columns: readonly Column[],
  /** Whether the user named the columns, who then knows better than a guess that one restates the measure. */
  areChosen: boolean,
  run: Run,
): Promise<Rows> {
  const { by, pair, calendar } = sides;
  const [isAfter, fractions] = [pair[1].where, fractionsOf(sides, columns.length)];
  const isSample = fractions.some((fraction) => fraction < 1);
  const items = [
    ...new Set([
      `int(${isAfter})`,
      measure.sql,
      ...(isTime(by.type) ? [daySql(by.name)] : []),
      ...columns.flatMap((column) =>
        isTime(column.type)
          ? [daySql(column.name), ...partsOf(column, sides).map((part) => `${part}(${sqlName(column.name)})`)]
          : sqlName(column.name),
      ),
    ]),
  ];
  let plan = filtered(input, `(${pair[0].where} or ${isAfter}) and ${measure.sql} is not null`);
  if (isSample)
    plan = filtered(
      plan,
      `rand(${SEED}) < if(${isAfter}, ${numberSql(fractions[1])}, ${numberSql(fractions[0])})`,
    );
  const table = await run.scratchTable((await run.select(selected(plan, items))).sql);
  const nameOf = (item: string) => `a${items.indexOf(item)}`;
  const fetch = async (sql: string): Promise<Float64Array> =>
    (await run.queries.table(`SELECT coalesce((${sql})::DOUBLE, 'NaN'::DOUBLE) FROM ${table}`))
      .getChildAt(0)!
      .toArray();

  const sideOfRows = new Uint8Array(await fetch("a0"));
  const empty = pair.find((_, side) => !sideOfRows.includes(side));
  if (empty)
    throw new KindlingError(
      `"${measure.column?.name}" is missing in every row ${empty.period ? "of" : `where ${by.name} is`} ${empty.label}. Choose another column, or compare something else.`,
    );
  const values = await fetch("a1");
  const days = isTime(by.type) ? await fetch(nameOf(daySql(by.name))) : undefined;
  const pilot = (all: Float64Array) => pilotOf(all, COMPARED_ROWS);
  const measured = pilot(values);
  const places = pilot(values.map((_, at) => at));
  const isFlag = measure.kind !== "count" && values.every((value) => value === 0 || value === 1);
  const [leftOut, numbers] = [new Map<string, Reason>(), new Map<string, Float64Array>()];

  /** Undefined for an id or free text, in which most values are seen once. */
  async function asCategories({ name, type }: Column, rowsEach: number): Promise<Dimension | undefined> {
    const own = nameOf(sqlName(name));
    const key = `CASE WHEN ${own} IS NOT NULL THEN hash(${own}) >> 11 END`;
    const found = await run.queries.values<[number, string, number, number]>(
      `SELECT (${key})::DOUBLE, ${own}::VARCHAR, count(*) OVER (), (sum(count(*)) OVER ())::DOUBLE FROM ${table}
       WHERE ${own} IS NOT NULL GROUP BY ${own} ORDER BY ${measure.isMean ? "" : "sum(abs(a1)) DESC,"} count(*) DESC, ${own} LIMIT ${MOST_CATEGORIES}`,
    );
    const [, , distinct, present] = found[0] ?? [0, "", 0, 0];
    if (distinct > 12 && distinct * rowsEach > present) return undefined;
    const levels = found.map(([hash, text]) => ({
      key: hash,
      label: valueLabel(text, type),
      sql: valueSql(text, type),
    }));
    return categories({ column: name, name, sql: sqlName(name) }, await fetch(key), levels);
  }

  async function dimensionsOf(column: Column): Promise<Dimension[] | Reason> {
    const { name, type } = column;
    const subject = { column: name, name, sql: sqlName(name) };
    if (isTime(type)) {
      const [isBy, found] = [name === by.name, [] as Dimension[]];
      if (!isBy) {
        const own = await fetch(nameOf(daySql(name)));
        if (days && rankLikeness(pilot(own), pilot(days)) >= COPY) return "side";
        found.push(ranges({ ...subject, sql: `to_date(${subject.sql})` }, own, true));
      }
      for (const part of partsOf(column, sides)) {
        const own = await fetch(nameOf(`${part}(${subject.sql})`));
        found.push({ ...cycle(part, isBy ? { ...subject, name: "" } : subject, own), isCalendar: isBy });
      }
      return found;
    }
    if (!isNumeric(type) || (isCode(name) && !isYear(name))) {
      const found = await asCategories(column, 1.6);
      return found ? [found] : "id";
    }
    const own = await fetch(nameOf(subject.sql));
    const some = pilot(own);
    if (isFloating(type))
      subject.sql = (await hasNaN(nameOf(subject.sql))) ? `nanvl(${subject.sql}, null)` : subject.sql;
    const found = ranges(subject, own);
    if (found.isBinned && days && rankLikeness(some, pilot(days)) >= COPY) return "side";
    if (found.isBinned && !isFloating(type) && isSerial(own)) return "id";
    numbers.set(name, some);
    // A column of a few numbers may be a true cause, such as a plan's number, however well it orders the measure.
    const isCopy = found.isBinned
      ? isFlag
        ? isBanding(measured, some)
        : rankLikeness(some, measured) >= COPY
      : some.every((value, at) => value === measured[at]) && measure.kind !== "count";
    if (isCopy && !areChosen) return "measure";
    // Whole numbers that repeat may name things, such as shops.
    const named =
      found.isBinned && !isFloating(type) && type.kind !== "decimal" && (await asCategories(column, 10));
    return named ? [found, named] : [found];
  }

  const hasNaN = async (own: string) =>
    (await run.queries.rowCount(`FROM ${table} WHERE isnan(${own}) LIMIT 1`)) > 0;
  const restatesMeasure = ({ codes, isBinned, isCalendar }: Dimension) => {
    if (areChosen || isBinned || isCalendar || measure.kind === "count") return false;
    const some = places.map((row) => codes[row]);
    return isFlag ? tellsFlag(some, measured) : isBanding(some, measured);
  };

  let dimensions: Dimension[] = [];
  for (const [at, column] of columns.entries()) {
    run.report({ fraction: (0.6 * at) / columns.length });
    const found = await dimensionsOf(column);
    if (typeof found === "string") leftOut.set(column.name, found);
    else if (found.some(restatesMeasure)) leftOut.set(column.name, "measure");
    else if (found[0] && !found[0].isCalendar && tellsSide(found[0], sideOfRows))
      leftOut.set(column.name, "side");
    else
      dimensions.push(
        ...found.filter(
          (own) => own.codes.some((code) => code !== own.codes[0]) && !tellsSide(own, sideOfRows),
        ),
      );
  }

  const panel = measure.kind === "count" || isSample ? undefined : panelOf(dimensions, sideOfRows, days);
  const isTotal = ([name, some]: [string, Float64Array]) =>
    panel &&
    !measure.isMean &&
    !panel.dimensions.some(({ column }) => column === name) &&
    rankLikeness(some, measured) >= COPY_AMONG_TOTALS;
  for (const name of areChosen
    ? []
    : [...termsOf(measured, numbers), ...[...numbers].filter(isTotal).map(([own]) => own)])
    leftOut.set(name, "measure");
  dimensions = dimensions.filter(({ column }) => !leftOut.has(column));

  const heaviest = calendar ? Math.max(...calendar.weights) : 1;
  const weights = values.map((_, row) =>
    calendar && sideOfRows[row] === 0 ? calendar.weights[weekdayOf(days![row])] / heaviest : 1,
  );
  const scales: Rows["scales"] = [heaviest / fractions[0], 1 / fractions[1]];
  return {
    sides: sideOfRows,
    values,
    weights,
    scales,
    days,
    oddDays: sides.oddDays.map(({ day }) => day),
    areDaysUneven: sides.areDaysUneven,
    dimensions,
    panel,
    isSample,
    leftOut,
  };
}

/** Whether the numbers rise from row to row, as those that only count the rows do. */
function isSerial(values: Float64Array): boolean {
  const some = values.subarray(0, COMPARED_ROWS);
  const steps = some.filter((value, at) => value > some[at - 1]).length;
  return steps >= 0.98 * (some.length - 1);
}
