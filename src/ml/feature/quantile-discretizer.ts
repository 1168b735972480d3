import { DOUBLE } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import type { HandleInvalid } from "../row/operation.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { Bucketizer } from "./bucketizer.ts";
import {
  COLUMN_PAIR_SPECS,
  columnPairs,
  eachColumn,
  outlinesOf,
  settingsByColumn,
  type ColumnPairParams,
} from "./column-pairs.ts";
import { doublesOf, exactQuantiles, noValues } from "./quantiles.ts";

export interface QuantileDiscretizerParams extends ColumnPairParams {
  /** How many buckets to make. There are fewer when many rows share a value. Default: 2. */
  numBuckets: number;
  /** The number of buckets for each of `inputCols`. */
  numBucketsArray?: readonly number[];
  /** For NaN: fail, drop the row, or put it in one more bucket. Default: `"error"`. */
  handleInvalid: HandleInvalid;
  /** Kept for Spark. Quantiles are exact here. */
  relativeError: number;
}

const KIND = kindOf<QuantileDiscretizerParams>("feature.QuantileDiscretizer", {
  ...COLUMN_PAIR_SPECS,
  numBuckets: param.count(2, 2),
  numBucketsArray: param.list(param.count(2, 2), "an array of whole numbers, 2 or more"),
  handleInvalid: param.choice("error", "skip", "keep"),
  relativeError: param.number(0.001, 1),
});

/**
 * Learns a `Bucketizer` whose buckets hold about as many rows each.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * const model = await new QuantileDiscretizer({ inputCol: "x", outputCol: "bucket" }).fit(frame);
 * await model.transform(frame).show();
 */
export class QuantileDiscretizer extends stageClass(Estimator<Bucketizer, QuantileDiscretizerParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: QuantileDiscretizerParams): Outlined[] {
    this.columnsOf(params);
    return outlinesOf(eachColumn(params, this.name, { type: "number" }), fields, this.name, {
      type: DOUBLE,
      levels: [],
    });
  }

  /** @internal */
  async learn({
    data: { plan: input },
    params,
    run,
  }: Fitting<QuantileDiscretizerParams>): Promise<Bucketizer> {
    const splitsArray = [];
    for (const { input: name, buckets } of this.columnsOf(params)) {
      const probabilities = Array.from({ length: buckets - 1 }, (_, at) => (at + 1) / buckets);
      const quantiles = await exactQuantiles(await doublesOf(input, name, run), probabilities, run);
      if (!quantiles) throw noValues(this.name, name);
      splitsArray.push([...new Set([-Infinity, ...quantiles, Infinity])]);
    }
    const { inputCol, outputCol, inputCols, outputCols, handleInvalid } = params;
    const columns = inputCols
      ? { inputCols, outputCols, splitsArray }
      : { inputCol, outputCol, splits: splitsArray[0] };
    return Object.assign(new Bucketizer({ ...columns, handleInvalid }), { uid: this.uid });
  }

  private columnsOf(params: QuantileDiscretizerParams) {
    const pairs = columnPairs(params, this.name);
    const counts = settingsByColumn(
      params.numBuckets,
      params.numBucketsArray,
      pairs.length,
      "numBucketsArray",
    );
    return pairs.map((pair, at) => ({ ...pair, buckets: counts[at] }));
  }
}

registerStage(QuantileDiscretizer);
