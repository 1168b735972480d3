// Figures that are right and would still mislead: those of part periods, of a few rows, and of unequal counts of days.
import { countOf } from "../../core/errors.ts";
import { type Arranged, grouped, total } from "./levels.ts";
import { isRepeating, LENGTHS, periodLabel, periodsIn, REPEATING } from "./periods.ts";
import { adds, type Cell, hasPeriods, type Key, type Measure, type Range, spanOf } from "./request.ts";
import { isMean } from "./titles.ts";

/** A mean or share of fewer rows than this is marked, if another group has ten times as many. */
const FEW_ROWS = 10;
const MOST_NAMED = 4;
const COUNT: Measure = { aggregate: "count" };

export interface Cautions {
  /** The periods that the table covers only in part, or not at all. */
  parts: Set<Key>;
  isWeak(cell: Cell): boolean;
  notes: (string | false)[];
}

const listed = (names: string[]) => new Intl.ListFormat("en-GB").format(names);

function coveredBy({ request, options: { within } }: Arranged): Range[] | undefined {
  const covered = request.dimensions.x?.covered;
  if (!covered || !within) return covered ?? (within && [within]);
  return covered.map(({ low, high }) => ({
    low: Math.max(low, within.low),
    high: Math.min(high, within.high),
  }));
}

/** The periods on the axis that the table covers in part or not at all. */
function uncovered(chart: Arranged): Key[] {
  const [{ x }, covered] = [chart.levels, coveredBy(chart)];
  if (!x || !covered || x.dimension.holds !== "times") return [];
  return x.keys.filter((key) => {
    const span = spanOf(x.dimension, key);
    return span && !covered.some(({ low, high }) => span[0] >= low && span[1] <= high);
  });
}

/** January 2022 has five Mondays and four Tuesdays, so its totals by weekday cannot be compared. */
function unequalNote(chart: Arranged): string | false {
  const [unit, covered] = [chart.request.dimensions.x?.unit, coveredBy(chart)];
  if (!isRepeating(unit) || !covered || !adds(chart.request.measure)) return false;
  const { period, keyAt } = REPEATING[unit];
  if (total(covered, ({ low, high }) => (high - low) / LENGTHS[period]) > 500) return false;
  // A period counts if the table covers its middle.
  const middles = covered.flatMap((range) =>
    periodsIn(period, range)
      .map((start) => start + LENGTHS[period] / 2)
      .filter((middle) => middle >= range.low && middle < range.high),
  );
  const times = grouped(middles, (middle) => keyAt(new Date(middle)));
  const counts = chart.levels.x!.keys.flatMap((key) =>
    times.has(key as number) ? { key: key as number, count: times.get(key as number)!.length } : [],
  );
  const most = Math.max(...counts.map(({ count }) => count));
  const more = counts.filter(({ count }) => count === most);
  if (counts.every(({ count }) => count > 0.95 * most)) return false;
  const names =
    more.length > 6 ? `${more.length} of them` : listed(more.map(({ key }) => periodLabel(unit, key)));
  return `The table covers ${names} ${most} times and the others less often, which favours their totals.`;
}

function gapNote({ request, levels: { x }, cells }: Arranged): string | false {
  if (!x || !hasPeriods(x.dimension) || request.settings.limit || cells.length === 0) return false;
  const drawn = new Set(cells.map((cell) => cell.x));
  const empty = x.keys.filter((key) => !drawn.has(key)).length;
  const lacking = request.measure.column ? "values" : "rows";
  return empty > 0 && `${countOf(empty, x.dimension.unit)} ${empty === 1 ? "has" : "have"} no ${lacking}.`;
}

/** `look` is the word for how the chart marks them, such as "Faded". */
export function cautionsOf(chart: Arranged, look: string): Cautions {
  const { request, levels, cells } = chart;
  const { aggregate, column } = request.settings.type === "histogram" ? COUNT : request.measure;
  const parts = new Set(uncovered(chart));
  const drawnParts = new Set(cells.map(({ x }) => x ?? null).filter((key) => parts.has(key)));
  const estimates = ["mean", "median", "share"].includes(aggregate);
  const hasMany = cells.some(({ counted }) => counted >= 10 * FEW_ROWS);
  const isFew = ({ counted }: Cell) => estimates && hasMany && counted < FEW_ROWS;
  const few = cells.filter(isFew).length;
  const { unit } = request.dimensions.x ?? {};
  const names = [...drawnParts].map(
    (key) => `${unit === "week" ? "the week of " : ""}${levels.x!.labels.get(key)}`,
  );
  const isOfMeans = column !== undefined && isMean(column) && cells.some(({ counted }) => counted > 1);
  return {
    parts,
    isWeak: (cell) => parts.has(cell.x ?? null) || isFew(cell),
    notes: [
      names.length > 0 &&
        `${look}: ${names.length > MOST_NAMED ? countOf(names.length, unit ?? "range") : listed(names)}, which the data covers only in part.`,
      few > 0 && `${look}: ${countOf(few, "figure")} from fewer than ${FEW_ROWS} rows.`,
      gapNote(chart),
      unequalNote(chart),
      isOfMeans &&
        aggregate === "mean" &&
        `Each row's ${column} counts the same, whatever the size of its group.`,
      isOfMeans &&
        aggregate === "sum" &&
        `Each figure adds up several values of ${column}, and is no average itself.`,
    ],
  };
}
