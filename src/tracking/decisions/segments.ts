// A model's error in each category and range of each column, and where it is larger than chance explains.
import { wilson } from "../../automl/headline.ts";
import { normalQuantile } from "../../compute/distributions.ts";
import { countOf } from "../../core/errors.ts";
import { quantile, sortedWithoutNaN } from "../../core/numbers.ts";
import { countTexts, isTexts, type Column, type Texts } from "../../data/memory-columns.ts";
import { everyRow } from "../../data/row-lists.ts";
import { varianceOfMean, Z, type Weighted } from "./outcomes.ts";

export interface Errors extends Weighted {
  /** Whether each row is wrong (0 or 1), or else the size of its error. */
  errors: Float64Array;
  isRate: boolean;
  /** What is averaged beside the error, to show its direction. Absent for more than two classes. */
  sides?: { actual: Float64Array; predicted: Float64Array };
}

export interface SegmentColumn {
  name: string;
  values: Column;
  isDate: boolean;
}

export interface Segment {
  column: string;
  /** A category, or a range from its least value to its greatest. */
  segment: string;
  /** Sorts a column's segments: ranges from low to high, and categories from the commonest. */
  place: number;
  rows: number;
  error: number;
  /** The 95% interval of the error. */
  low: number;
  high: number;
  /** The error of all the other rows. */
  otherError: number;
  actual?: number;
  predicted?: number;
  isWeak: boolean;
}

/** A smaller segment is not measured. */
export const LEAST_SEGMENT_ROWS = 20;
const [ROWS_PER_RANGE, MOST_RANGES, MOST_CATEGORIES] = [40, 10, 30];
/** Rare categories are measured together, and named if there are no more than this. */
const MOST_NAMED = 5;
/** How often a model that is equally good everywhere may be given any weak segment. */
const FALSE_ALARMS = 0.05;
/** Many rows make even a trifling difference sure. */
const LEAST_RATIO = 1.2;

/** Sums over rows, which add up across bins. `w` is a row's weight, and `e` its error. */
const SUMS = ["rows", "w", "we", "wee", "ww", "wwe", "wwee", "actual", "predicted"] as const;
type Tally = Record<(typeof SUMS)[number], number>;

const tallyOf = (of: (name: keyof Tally) => number) =>
  Object.fromEntries(SUMS.map((name) => [name, of(name)])) as Tally;
const added = (tallies: Tally[]) => tallyOf((name) => tallies.reduce((total, own) => total + own[name], 0));

/** A column's rows in bins. The first `ordered` bins are ranges, and neighbours among them can be joined. */
interface Bins {
  count: number;
  ordered: number;
  of(row: number): number;
  label(first: number, last: number): string;
}

function categoryBins(column: Texts): Bins {
  const counts = countTexts(column, everyRow(column.codes.length)).sort(([, a], [, b]) => b - a);
  const common = counts
    .filter(([, rows]) => rows >= LEAST_SEGMENT_ROWS)
    .slice(0, MOST_CATEGORIES)
    .map(([text]) => text);
  const places = new Map(common.map((text, at) => [text, at]));
  const bins = column.values.map((text) => places.get(text) ?? common.length);
  const [shown, rarer] = [(text: string) => (text.trim() ? text : "(blank)"), counts.slice(common.length)];
  const others =
    rarer.length <= MOST_NAMED
      ? rarer.map(([text]) => shown(text)).join(", ")
      : `(${countOf(rarer.length, common.length > 0 ? "rarer value" : "value")})`;
  const labels = [...common.map(shown), others, "(missing)"];
  return {
    count: labels.length,
    ordered: 0,
    of: (row) => bins[column.codes[row]] ?? common.length + 1,
    label: (bin) => labels[bin],
  };
}

function rangeBins(column: Float64Array, isDate: boolean): Bins {
  const sorted = sortedWithoutNaN(column);
  const distinct = sorted.filter((value, at) => value !== sorted[at - 1]);
  const wanted = Math.max(2, Math.min(MOST_RANGES, Math.floor(sorted.length / ROWS_PER_RANGE)));
  const cuts = Array.from({ length: wanted }, (_, at) => quantile(sorted, at / wanted));
  // A value that fills a whole range, as 0 often does, gets one to itself.
  const afterCommon = cuts.flatMap((cut, at) =>
    cut === (cuts[at + 1] ?? sorted.at(-1)) ? (distinct[distinct.indexOf(cut) + 1] ?? []) : [],
  );
  const starts =
    distinct.length <= MOST_RANGES ? distinct : Float64Array.from(new Set([...cuts, ...afterCommon])).sort();
  const ends = starts.map((_, at) =>
    distinct.at(at + 1 < starts.length ? distinct.indexOf(starts[at + 1]) - 1 : -1)!,
  );
  const hasTimes = isDate && distinct.some((seconds) => seconds % 86_400 !== 0);
  const text = (value: number) =>
    isDate
      ? new Date(1000 * value)
          .toISOString()
          .slice(0, hasTimes ? 16 : 10)
          .replace("T", " ")
      : String(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(6)));
  return {
    count: starts.length + 1,
    ordered: starts.length,
    of: (row) =>
      Number.isNaN(column[row]) ? starts.length : starts.findLastIndex((own) => own <= column[row]),
    label: (first, last) =>
      first === starts.length
        ? "(missing)"
        : [...new Set([starts[first], ends[last]].map(text))].join(" to "),
  };
}

function talliesOf({ errors, weights, sides }: Errors, bins: Pick<Bins, "count" | "of">): Tally[] {
  const tallies = Array.from({ length: bins.count }, () => tallyOf(() => 0));
  errors.forEach((e, row) => {
    const [tally, w] = [tallies[bins.of(row)], weights[row]];
    tally.rows++;
    tally.w += w;
    tally.we += w * e;
    tally.wee += w * e * e;
    tally.ww += w * w;
    tally.wwe += w * w * e;
    tally.wwee += w * w * e * e;
    tally.actual += w * (sides?.actual[row] ?? 0);
    tally.predicted += w * (sides?.predicted[row] ?? 0);
  });
  return tallies;
}

/**
 * The weak segments, the largest error first, and then the rest by column. Each bin and each run of ranges is tested against the other rows, with
 * Bonferroni's correction for all the tests together. A weak run takes the place of its ranges.
 */
export function segmentsOf(
  rows: Errors,
  columns: readonly SegmentColumn[],
): { error: number; segments: Segment[] } {
  const [all] = talliesOf(rows, { count: 1, of: () => 0 });
  const meanOf = ({ we, w }: Tally) => we / w;
  const pooled = Math.max(0, all.wee / all.w - meanOf(all) ** 2);
  // Rows of one group say less than as many independent ones.
  const inflation = Math.max(
    1,
    varianceOfMean(rows.errors, rows) / varianceOfMean(rows.errors, { weights: rows.weights }) || 1,
  );
  const worth = ({ w, ww }: Tally) => (w * w) / ww / inflation;
  const varianceOf = (own: Tally) => {
    const mean = meanOf(own);
    return Math.max(0, (inflation * (own.wwee - 2 * mean * own.wwe + mean * mean * own.ww)) / own.w ** 2);
  };
  // A few rows understate the spread of skewed errors, so it is taken to be at least that of all the rows.
  const cautious = (own: Tally) => Math.max(varianceOf(own), pooled / worth(own));

  const tested = columns.map(({ name, values, isDate }) => {
    const bins = isTexts(values) ? categoryBins(values) : rangeBins(values, isDate);
    const tallies = talliesOf(rows, bins);
    const spans = tallies.flatMap((_, first) =>
      Array.from({ length: Math.max(1, bins.ordered - first) }, (_, more) => {
        const own = added(tallies.slice(first, first + more + 1));
        const rest = tallyOf((sum) => all[sum] - own[sum]);
        const z = (meanOf(own) - meanOf(rest)) / Math.sqrt(cautious(own) + cautious(rest));
        return { first, last: first + more, own, rest, z };
      }),
    );
    const candidates = spans.filter(
      ({ first, last, own, rest }) =>
        Math.min(own.rows, rest.rows) >= LEAST_SEGMENT_ROWS &&
        (first === last || own.rows <= 0.55 * all.rows),
    );
    return { name, bins, candidates };
  });

  const tests = tested.reduce((count, { candidates }) => count + candidates.length, 0);
  const sure = normalQuantile(1 - FALSE_ALARMS / Math.max(1, tests));
  const segments = tested.flatMap(({ name, bins, candidates }) => {
    const isWeak = ({ own, rest, z }: (typeof candidates)[number]) =>
      z > sure && meanOf(own) >= LEAST_RATIO * meanOf(rest) && worth(own) >= LEAST_SEGMENT_ROWS / 2;
    const kept: typeof candidates = [];
    const weakFirst = candidates.filter(isWeak).sort((a, b) => b.z - a.z);
    for (const span of [...weakFirst, ...candidates.filter(({ first, last }) => first === last)])
      if (kept.every(({ first, last }) => span.last < first || last < span.first)) kept.push(span);
    return kept
      .sort((a, b) => a.first - b.first)
      .map((span): Segment => {
        const { own, rest } = span;
        const [error, margin] = [meanOf(own), Z * Math.sqrt(varianceOf(own))];
        const [low, high] = rows.isRate ? wilson(error, worth(own)) : [error - margin, error + margin];
        return {
          column: name,
          segment: bins.label(span.first, span.last),
          place: span.first,
          rows: own.rows,
          error,
          low: Math.max(0, low),
          high,
          otherError: Math.max(0, meanOf(rest)),
          ...(rows.sides && { actual: own.actual / own.w, predicted: own.predicted / own.w }),
          isWeak: isWeak(span),
        };
      });
  });
  const weak = segments.filter(({ isWeak }) => isWeak).sort((a, b) => b.error - a.error);
  return { error: meanOf(all), segments: [...weak, ...segments.filter(({ isWeak }) => !isWeak)] };
}
