import { KindlingError } from "../../core/errors.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import { unlessInvalid, type HandleInvalid, type Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_PAIR_SPECS, eachColumn, settingsByColumn, type ColumnPairParams } from "./column-pairs.ts";

export interface BucketizerParams extends ColumnPairParams {
  /** The edges, rising. A bucket holds its lower edge, and the last one its upper edge too. Start and end with `-Infinity` and `Infinity` to take every number. */
  splits?: readonly number[];
  /** The edges for each of `inputCols`. */
  splitsArray?: readonly (readonly number[])[];
  /** For NaN: fail, drop the row, or put it in one more bucket. Default: `"error"`. */
  handleInvalid: HandleInvalid;
}

const SPLITS = param.list(
  param.real(),
  "three or more numbers that rise",
  (edges) => edges.length >= 3 && edges.every((edge, at) => at === 0 || edge > edges[at - 1]),
);

const KIND = kindOf<BucketizerParams>("feature.Bucketizer", {
  ...COLUMN_PAIR_SPECS,
  splits: SPLITS,
  splitsArray: param.list(SPLITS, `arrays of ${SPLITS.expected}`),
  handleInvalid: param.choice("error", "skip", "keep"),
});

/**
 * Replaces a number with the index of the range that it falls in. A null stays null.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * const stage = new Bucketizer({ inputCol: "x", outputCol: "bucket", splits: [0, 5, 10, Infinity] });
 * await stage.transform(frame).show();
 */
export class Bucketizer extends stageClass(Transformer<BucketizerParams>, KIND) {
  /** @internal */
  override rowOperations(params: BucketizerParams): Operation[] {
    return eachColumn(params, this.name, { type: "number" }, (value, at, count) => {
      const splits = settingsByColumn(params.splits, params.splitsArray, count, "Bucketizer's splitsArray")[
        at
      ];
      if (!splits) throw new KindlingError("Bucketizer needs splits, such as [-Infinity, 0, 10, Infinity].");
      return bucketOf(value, splits, params.handleInvalid);
    });
  }
}

function bucketOf(value: R.Input, splits: readonly number[], handleInvalid: HandleInvalid): R.RowExpr {
  const [{ name }, low, high] = [value, splits[0], splits.at(-1)!];
  const isOutside = R.or(R.less(value, low), R.greater(value, high));
  const bucket = R.check(R.search(value, splits.slice(1, -1)), isOutside, value, {
    explain: (example, rows) =>
      `"${name}" is outside Bucketizer's splits, such as ${example}, in ${rows}. Start the splits with -Infinity, and end them with Infinity.`,
    explainRow: (given) =>
      `"${name}" is ${given}, outside Bucketizer's splits, which go from ${low} to ${high}.`,
  });
  const levels = splits.slice(1).map((edge, at) => `${javaDouble(splits[at])}, ${javaDouble(edge)}`);
  if (handleInvalid === "keep")
    return { ...R.where(R.isNaN(value), levels.length, bucket), levels: [...levels, "NaN"] };
  const isInvalid = handleInvalid === "skip" ? R.isMissing(value) : R.isNaN(value);
  const explain = (_: unknown, rows: string) =>
    `"${name}" is NaN in ${rows}. Set handleInvalid to "keep" to give those a bucket of their own, or to "skip" to drop them.`;
  return { ...unlessInvalid(bucket, handleInvalid, isInvalid, value, explain), levels };
}

registerStage(Bucketizer);
