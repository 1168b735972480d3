import { KindlingError, countOf } from "../../core/errors.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { call, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { ofColumn, requireFree, requireNumber } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_PAIR_SPECS, columnPairs, settingsByColumn, type ColumnPairParams } from "./column-pairs.ts";
import type { HandleInvalid } from "./string-indexer.ts";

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
  override extend(input: Plan, fields: readonly Field[], params: BucketizerParams): Plan {
    const pairs = columnPairs(params, this.name);
    const columns = settingsByColumn(
      params.splits,
      params.splitsArray,
      pairs.length,
      "Bucketizer's splitsArray",
    ).map((splits, at) => {
      if (!splits) throw new KindlingError("Bucketizer needs splits, such as [-Infinity, 0, 10, Infinity].");
      requireFree(fields, pairs[at].output, this.name);
      const { name } = requireNumber(fields, pairs[at].input, "Bucketizer's input");
      return { name: pairs[at].output, value: bucketOf(name, splits, params.handleInvalid) };
    });
    const isPresent = (name: string) =>
      call("and", call("isnotnull", columnNamed(name)), call("not", call("isnan", columnNamed(name))));
    const kept = (params.handleInvalid === "skip" ? pairs : []).reduce<Plan>(
      (plan, pair) => ({ kind: "filter", input: plan, condition: isPresent(pair.input) }),
      input,
    );
    return { kind: "withColumns", input: kept, columns };
  }
}

/** A binary search, so that many buckets cost few comparisons. */
function search(value: string, splits: readonly number[], low: number, high: number): string {
  if (high - low === 1) return String(low);
  const middle = (low + high) >> 1;
  return `CASE WHEN ${value} < ${doubleLiteral(splits[middle])} THEN ${search(value, splits, low, middle)} ELSE ${search(value, splits, middle, high)} END`;
}

function bucketOf(name: string, splits: readonly number[], handleInvalid: HandleInvalid): Expr {
  const buckets = splits.length - 1;
  const levels = splits.slice(1).map((edge, at) => `${javaDouble(splits[at])}, ${javaDouble(edge)}`);
  return ofColumn(name, (column, scope) => {
    const { sql: value } = castTo(column, DOUBLE);
    const bucket = `(CASE WHEN isnan(${value}) THEN ${buckets} WHEN ${value} IS NOT NULL THEN ${search(value, splits, 0, buckets)} END)::DOUBLE`;
    const inside = scope.guarded(bucket, {
      failsWhen: `${value} NOT BETWEEN ${doubleLiteral(splits[0])} AND ${doubleLiteral(splits[buckets])} AND NOT isnan(${value})`,
      example: column.sql,
      explain: (rows, example) =>
        `"${name}" is outside Bucketizer's splits, such as ${example}, in ${countOf(rows, "row")}. Start the splits with -Infinity, and end them with Infinity.`,
    });
    const explain = (rows: number) =>
      `"${name}" is NaN in ${countOf(rows, "row")}. Set handleInvalid to "keep" to give those a bucket of their own, or to "skip" to drop them.`;
    const sql =
      handleInvalid === "error" ? scope.guarded(inside, { failsWhen: `isnan(${value})`, explain }) : inside;
    return { sql, type: DOUBLE, name, levels: handleInvalid === "keep" ? [...levels, "NaN"] : levels };
  });
}

registerStage(Bucketizer);
