import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { castTo } from "../../frame/expr/casts.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { ofColumn, requireNumber } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import {
  COLUMN_PAIR_SPECS,
  columnPairs,
  inputField,
  settingsByColumn,
  type ColumnPairParams,
} from "./column-pairs.ts";
import { withElementwise } from "./elementwise.ts";

export interface BinarizerParams extends ColumnPairParams {
  /** A value above this becomes 1, and any other 0. Default: 0. */
  threshold: number;
  /** A threshold for each of `inputCols`. */
  thresholds?: readonly number[];
}

const KIND = kindOf<BinarizerParams>("feature.Binarizer", {
  ...COLUMN_PAIR_SPECS,
  threshold: param.real(0),
  thresholds: {
    ...param.list(param.real(), "an array of numbers"),
    meaning: "the threshold for each input column",
  },
});

/**
 * Turns numbers, or the values of a vector, into 1 above a threshold and 0 elsewhere.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * const stage = new Binarizer({ inputCol: "x", outputCol: "isLarge", threshold: 5 });
 * await stage.transform(frame).show();
 */
export class Binarizer extends stageClass(Transformer<BinarizerParams>, KIND) {
  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: BinarizerParams): Plan {
    const pairs = columnPairs(params, this.name);
    if (pairs.length > 1) {
      const thresholds = settingsByColumn(
        params.threshold,
        params.thresholds,
        pairs.length,
        "Binarizer's thresholds",
      );
      const stages = pairs.map(
        ({ input: inputCol, output: outputCol }, at) =>
          new Binarizer({ inputCol, outputCol, threshold: thresholds[at] }),
      );
      return stages.reduce((frame, stage) => stage.transform(frame), new DataFrame(input)).plan;
    }
    const [threshold] = settingsByColumn(params.threshold, params.thresholds, 1, "Binarizer's thresholds");
    const columns = { inputCol: pairs[0].input, outputCol: pairs[0].output };
    // In SQL, NaN is above every number.
    const inSql = (value: string) =>
      `(${value} > ${doubleLiteral(threshold)} AND NOT isnan(${value}))::DOUBLE`;
    const { name, type } = inputField(fields, columns, this.name);
    if (type.kind === "vector") {
      return withElementwise(input, fields, columns, this.name, {
        inSql,
        inCode: (value) => Number(value > threshold),
        storage: "smaller",
      });
    }
    requireNumber(fields, name, "Binarizer's input");
    const value = ofColumn(name, (column) => ({
      sql: `coalesce(${inSql(castTo(column, DOUBLE).sql)}, 0)`,
      type: DOUBLE,
      name,
    }));
    return { kind: "withColumns", input, columns: [{ name: columns.outputCol, value }] };
  }
}

registerStage(Binarizer);
