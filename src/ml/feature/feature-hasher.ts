import { hashedIndex, murmur3 } from "../../compute/murmur.ts";
import { KindlingError } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { DOUBLE, STRING, isNumeric, typeName } from "../../data/types.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { ofColumn, requireField, requireFree } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { computedType, withComputedVector } from "./computed-vector.ts";
import { HASHED_SIZE, termHasher } from "./hashing-tf.ts";

export interface FeatureHasherParams {
  /** The number, text and boolean columns to hash. */
  inputCols?: readonly string[];
  /** The column to add. */
  outputCol: string;
  /** The size of the vector. Default: 262,144. */
  numFeatures: number;
  /** Number columns to treat as categories, as text and booleans always are. */
  categoricalCols?: readonly string[];
}

const KIND = kindOf<FeatureHasherParams>("feature.FeatureHasher", {
  inputCols: param.columns(),
  outputCol: param.output(),
  numFeatures: HASHED_SIZE,
  categoricalCols: param.columns(),
});

/**
 * Puts numbers and categories into one sparse vector by hashing their names, with nothing to fit. Nulls are
 * left out.
 * @example
 * const frame = spark.createDataFrame([{ city: "Oslo", rooms: 3 }, { city: "Lima", rooms: 2 }]);
 * const stage = new FeatureHasher({ inputCols: ["city", "rooms"], outputCol: "features", numFeatures: 16 });
 * await stage.transform(frame).show(5, false);
 */
export class FeatureHasher extends stageClass(Transformer<FeatureHasherParams>, KIND) {
  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: FeatureHasherParams): Plan {
    const { inputCols = [], categoricalCols = [], outputCol, numFeatures } = params;
    if (inputCols.length === 0)
      throw new KindlingError("FeatureHasher needs inputCols, with at least one column.");
    requireFree(fields, outputCol, this.name);
    for (const name of categoricalCols) requireField(fields, name, "One of FeatureHasher's categoricalCols");
    const isAmount = inputCols.map((name) => {
      const { type } = requireField(fields, name, "One of FeatureHasher's inputCols");
      if (isNumeric(type)) return !categoricalCols.some((other) => sameName(other, name));
      if (type.kind === "string" || type.kind === "boolean") return false;
      throw new KindlingError(
        `FeatureHasher takes numbers, text and booleans, but "${name}" is ${typeName(type)}. Cast it first.`,
      );
    });
    const args = inputCols.map((name, at) =>
      ofColumn(name, (column) =>
        isAmount[at]
          ? castTo(column, DOUBLE)
          : { sql: `${quoteText(`${name}=`)} || ${castTo(column, STRING).sql}`, type: STRING, name },
      ),
    );
    const nameHashes = inputCols.map((name) => murmur3(new TextEncoder().encode(name)));
    return withComputedVector(input, fields, {
      stage: this.name,
      outputCol,
      args,
      type: computedType(numFeatures, "sparse"),
      writer(columns) {
        const hashers = columns.map(termHasher);
        return (row, out) => {
          const totals = new Map<number, number>();
          for (const [at, column] of columns.entries()) {
            if (!column.getValid(row)) continue;
            const index = hashedIndex(numFeatures, isAmount[at] ? nameHashes[at] : hashers[at](row));
            totals.set(index, (totals.get(index) ?? 0) + (isAmount[at] ? column.values[row] : 1));
          }
          for (const [index, total] of [...totals].toSorted(([a], [b]) => a - b)) out.add(index, total);
        };
      },
    });
  }
}

registerStage(FeatureHasher);
