// Finds the causes one at a time. Each one's rows are set aside, so that nothing that merely overlaps it is found again.
import { everyRow, rowsWhere } from "../data/row-lists.ts";
import type { Run } from "../frame/run.ts";
import { daysOf, wholeByDay } from "./by-day.ts";
import {
  AFTER,
  asChiSquare,
  CELLS,
  contrast,
  type Evidence,
  momentsOf,
  type Setting,
  type Tally,
} from "./contrast.ts";
import type { Cut } from "./dimensions.ts";
import type { Measure } from "./measure.ts";
import type { Rows } from "./read-rows.ts";
import { type Candidate, flagsOf, Round } from "./round.ts";
import { minus, Tallies, within } from "./tallies.ts";

export interface Cause {
  cuts: Cut[];
  kinds: Evidence["kind"][];
  way: number;
}

export interface Findings {
  causes: Cause[];
  /** Whether the change as a whole is more than chance. */
  isReal: boolean;
}

const MOST_CAUSES = 5;
/** A cause makes at least this share of the change, and of the largest cause before it. */
export const OF_CHANGE = 0.05;
const OF_LARGEST = 0.1;
/** The share of each side that the first cause, and then all of them, must leave. */
const [LEFT_BY_FIRST, LEFT_BY_ALL] = [0.03, 0.1];
/** Chi-square at p = 0.05. */
const CHANCE = 3.84;

/** The change as a whole, its standard error if rows are independent, and its statistic. */
function overall(table: Rows, measure: Measure, tallies: Tallies, whole: Tally) {
  const [before, after] = [0, 1].map((side) => {
    const [{ n, mean, variance }, scale] = [momentsOf(whole, AFTER * side), table.scales[side]];
    if (measure.isMean) return { rows: n * scale, value: mean, variance: variance / n };
    return {
      rows: n * scale,
      value: n * scale * mean,
      variance: n * scale * scale * (variance + mean * mean),
    };
  });
  const [change, rows] = [after.value - before.value, (before.rows + after.rows) / 2];
  const [cells, weight, total, squares] = whole.subarray(CELLS);
  if (cells > 0) {
    const explained = (total * total) / weight;
    return {
      change,
      rows,
      error: 0,
      statistic: asChiSquare((explained * (cells - 1)) / Math.max(0, squares - explained), cells - 1),
    };
  }
  const days = daysOf(table, tallies.values, tallies.all.rows);
  const error = Math.sqrt(before.variance + after.variance);
  return { change, rows, error, statistic: wholeByDay(days, (change / error) ** 2, measure) };
}

/**
 * Whether a segment gains what an earlier cause lost, or gains rows only now that others are set aside. Then an earlier cause's rows did not come or
 * go, but slid in or out of it, as trips do when their price passes the end of a range.
 */
function isEcho(
  { cuts, evidence }: Candidate,
  earlier: Cause[],
  first: Tallies,
  whole: Tally,
  setting: Setting,
): boolean {
  if (setting.measure.isMean || evidence.some(({ kind }) => kind !== "mix")) return false;
  const sharesRange = (cause: Cause) =>
    cause.cuts.some(
      ({ dimension }) => dimension.order === "line" && cuts.some((cut) => cut.dimension === dimension),
    );
  if (earlier.some((cause) => cause.way !== evidence[0].way && sharesRange(cause))) return true;
  const own = first.byLevel(cuts.reduce(within, first.all));
  const [{ way, effect }] = contrast(own, minus(whole, own), setting);
  return way !== evidence[0].way || effect < evidence[0].effect / 3;
}

export async function findCauses(table: Rows, measure: Measure, run: Run): Promise<Findings> {
  const first = new Tallies(table, measure, everyRow(table.sides.length));
  const whole = first.byLevel(first.all);
  const { change, rows, error, statistic } = overall(table, measure, first, whole);
  const setting = { measure, scales: table.scales, rows };
  const causes: Cause[] = [];
  // Where the whole has hardly moved, any trifle would be a large share of that.
  let [tallies, leastEffect] = [first, Math.max(OF_CHANGE * Math.abs(change), error / 4)];
  while (causes.length < MOST_CAUSES) {
    run.report({ fraction: 0.6 + (0.35 * causes.length) / MOST_CAUSES });
    const isFirst = causes.length === 0;
    const leastRest = [whole[0], whole[AFTER]].map((own) => own * (isFirst ? LEFT_BY_FIRST : LEFT_BY_ALL));
    const found = await new Round(table, measure, tallies, setting, {
      leastEffect,
      leastRest,
      isFirst,
    }).search(run);
    if (!found) break;
    const ranges = causes
      .flatMap(({ cuts }) => cuts.map((cut) => cut.dimension))
      .filter(({ order }) => order === "line");
    if (ranges.length > 0 && isEcho(found, causes, first, whole, setting))
      return findCauses(
        { ...table, dimensions: table.dimensions.filter((own) => !ranges.includes(own)) },
        measure,
        run,
      );
    const flags = flagsOf(found.cuts, table);
    causes.push({
      cuts: found.cuts,
      kinds: found.evidence.map(({ kind }) => kind),
      way: found.evidence[0].way,
    });
    leastEffect = Math.max(leastEffect, OF_LARGEST * found.effect);
    tallies = new Tallies(
      table,
      measure,
      rowsWhere(tallies.all.rows, (row) => flags[row] === 0),
    );
  }
  return { causes, isReal: statistic > CHANCE };
}
