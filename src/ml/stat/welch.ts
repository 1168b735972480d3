import { criticalValue, twoSidedP } from "../../compute/distributions.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { DOUBLE, STRING } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { tableOf } from "../small-table.ts";
import { groupMoments, type GroupMoments } from "./group-moments.ts";
import { statistic } from "./statistic.ts";

const COLUMNS = {
  group1: STRING,
  group2: STRING,
  difference: DOUBLE,
  lower: DOUBLE,
  upper: DOUBLE,
  statistic: DOUBLE,
  degreesOfFreedom: DOUBLE,
  pValue: DOUBLE,
  adjustedPValue: DOUBLE,
};

/** @internal */
export type WelchPair = Record<"group1" | "group2", string> &
  Record<Exclude<keyof typeof COLUMNS, "group1" | "group2">, number>;

/**
 * Whether groups have the same mean. Unlike Student's test, it lets their variances differ.
 * @example
 * const frame = spark.range(40).selectExpr("id % 2 AS team", "id % 2 + randn(1) AS score");
 * const result = await WelchTTest.test(frame, "score", "team");
 * await result.show();
 */
export const WelchTTest = {
  /**
   * Gives a row for every two groups: `group1`, `group2`, the `difference` of their means with its 95% interval from
   * `lower` to `upper`, `statistic`, `degreesOfFreedom`, `pValue`, and `adjustedPValue`, which allows for the
   * number of pairs by Holm's method. Rows with a null are left out.
   */
  test(frame: DataFrame, valueCol: string, groupCol: string): Promise<DataFrame> {
    const result = statistic("WelchTTest", frame, { valueCol, groupCol }, async (sample) => {
      const { groups } = await groupMoments(sample, valueCol, groupCol);
      const pairs = welchPairs(groups, valueCol, groupCol);
      if (groups.some(({ rows }) => rows < 2))
        sample.run.notice(`WelchTTest leaves out the groups of "${groupCol}" that have only one row.`);
      const names = Object.keys(COLUMNS) as (keyof WelchPair)[];
      const rows = pairs.map((pair) => names.map((name) => pair[name]));
      return tableOf(COLUMNS, rows);
    });
    return noted(undefined, "WelchTTest.test", [], result);
  },
};

/** @internal A group of one row has no variance, and is in no pair. */
export function welchPairs(all: readonly GroupMoments[], valueCol: string, groupCol: string): WelchPair[] {
  const groups = all.filter(({ rows }) => rows > 1);
  if (groups.length < 2) {
    throw new KindlingError(
      `A comparison needs 2 groups with at least 2 values of "${valueCol}" each, but "${groupCol}" has ${countOf(groups.length, "such group")}. Choose another column, or check the filters.`,
    );
  }
  const pairs = groups.flatMap((first, at) => groups.slice(at + 1).map((second) => welch(first, second)));
  const ranked = pairs.filter(({ pValue }) => !Number.isNaN(pValue)).toSorted((a, b) => a.pValue - b.pValue);
  for (const [rank, pair] of ranked.entries()) {
    const before = ranked[rank - 1]?.adjustedPValue ?? 0;
    pair.adjustedPValue = Math.min(1, Math.max(before, pair.pValue * (ranked.length - rank)));
  }
  return pairs;
}

function welch(first: GroupMoments, second: GroupMoments): WelchPair {
  const [a, b] = [first.variance / first.rows, second.variance / second.rows];
  const [difference, error] = [first.mean - second.mean, Math.sqrt(a + b)];
  // SciPy too takes 1 when neither group varies.
  const degreesOfFreedom =
    error === 0 ? 1 : (a + b) ** 2 / (a ** 2 / (first.rows - 1) + b ** 2 / (second.rows - 1));
  const margin = criticalValue(degreesOfFreedom) * error;
  return {
    group1: first.group,
    group2: second.group,
    difference,
    lower: difference - margin,
    upper: difference + margin,
    statistic: difference / error,
    degreesOfFreedom,
    pValue: twoSidedP(difference / error, degreesOfFreedom),
    adjustedPValue: NaN,
  };
}
