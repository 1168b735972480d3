import { normalCdf } from "../../compute/distributions.ts";
import { kolmogorovP } from "../../compute/stat/kolmogorov.ts";
import { requireThat } from "../../core/options.ts";
import { DOUBLE } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { FINITE, requireNumber } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn } from "../matrices.ts";
import { tableOf } from "../small-table.ts";
import { statistic } from "./statistic.ts";

/** A cumulative distribution function. */
type Cumulative = (value: number) => number;

const NAME = "KolmogorovSmirnovTest";
const VALUES_BETWEEN_YIELDS = 65_536;

/**
 * Whether a column's values could have come from a distribution.
 * @example
 * const frame = spark.range(200).selectExpr("randn(1) AS x");
 * const result = await KolmogorovSmirnovTest.test(frame, "x", "norm", 0, 1);
 * await result.show();
 */
export const KolmogorovSmirnovTest = {
  /**
   * Gives one row, with `pValue` and `statistic`. The distribution is `"norm"` with its mean and deviation, as in
   * `test(trips, "fare", "norm", 12, 8)`, or any function that gives the share of values up to a value.
   */
  test(
    frame: DataFrame,
    sampleCol: string,
    distName: "norm" | Cumulative,
    ...params: number[]
  ): Promise<DataFrame> {
    const cdf = typeof distName === "function" ? distName : normal(distName, params);
    const result = statistic(NAME, frame, { sampleCol }, async (sample) => {
      requireNumber(sample.fields, sampleCol, `${NAME}'s sampleCol`);
      const values = await learnInPool("sortedValues", sample, { features: numberColumn(sampleCol, FINITE) });
      let distance = 0;
      for (let at = 0; at < values.length; at++) {
        if (at % VALUES_BETWEEN_YIELDS === 0) await sample.run.yieldToEvents();
        const share = cdf(values[at]);
        if (!(share >= 0 && share <= 1))
          requireThat(false, `The distribution's share up to ${values[at]}`, "from 0 to 1", share);
        distance = Math.max(distance, share - at / values.length, (at + 1) / values.length - share);
      }
      return tableOf({ pValue: DOUBLE, statistic: DOUBLE }, [
        [kolmogorovP(distance, values.length), distance],
      ]);
    });
    return noted(undefined, `${NAME}.test`, [frame, sampleCol, distName, ...params], result);
  },
};

function normal(name: string, params: number[]): Cumulative {
  requireThat(name === "norm", `${NAME}'s distribution`, '"norm", or a function', name);
  const [mean = 0, deviation = 1] = params;
  const isValid = [0, 2].includes(params.length) && params.every(Number.isFinite) && deviation > 0;
  requireThat(isValid, 'What follows "norm"', "a mean and a deviation above 0", params);
  return (value) => normalCdf((value - mean) / deviation);
}
