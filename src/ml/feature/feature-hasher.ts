import { hashedIndex } from "../../compute/murmur.ts";
import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, STRING, isNumeric, typeName } from "../../data/types.ts";
import { call, cast, columnNamed, literal } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { requireField } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import { requireColumns, type Operation } from "../row/operation.ts";
import { addUnsorted, RowVector, type Cell } from "../row/row-vector.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { manyColumns } from "./column-pairs.ts";
import { computedType, withComputedVector } from "./computed-vector.ts";
import { HASHED_SIZE, placeOfText, termHasher } from "./hashing-tf.ts";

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
  override rowOperations(params: FeatureHasherParams): [Operation] {
    const { inputCols = [], categoricalCols = [], numFeatures } = params;
    const hash = (...values: Cell[]) => {
      const totals = new Map<number, number>();
      for (const [at, value] of values.entries()) {
        if (value === null) continue;
        const isAmount = typeof value === "number";
        const index = placeOfText(numFeatures, isAmount ? inputCols[at] : `${inputCols[at]}=${value}`);
        totals.set(index, (totals.get(index) ?? 0) + (isAmount ? value : 1));
      }
      return addUnsorted(new RowVector(numFeatures), totals);
    };
    // Spark hashes a category's spelling, and a JavaScript number does not tell 2 from 2.0, so an app must give text.
    const isCategory = (name: string) => categoricalCols.some((other) => sameName(other, name));
    const columns = manyColumns(params, this.name, (name) => ({
      type: isCategory(name) ? "text" : "category",
      signatureType: "any",
      validate,
    }));
    const spelt = (input: R.Input) =>
      isCategory(input.name)
        ? R.script([input], (value: Cell) => (typeof value === "number" ? javaDouble(value) : value), R.TEXT)
        : input;
    return [
      { ...columns, compute: (...inputs) => R.script(inputs.map(spelt), hash, R.vectorOf(numFeatures)) },
    ];
  }

  /** @internal The engine hashes Arrow's bytes in place. */
  override extend(input: Plan, fields: readonly Field[], params: FeatureHasherParams): Plan {
    const { inputCols = [], categoricalCols = [], outputCol, numFeatures } = params;
    const [operation] = this.rowOperations(params);
    const isAmount = requireColumns(operation, fields, this.name).map(
      ({ type }, at) => isNumeric(type) && operation.inputs[at].type !== "text",
    );
    for (const name of categoricalCols) requireField(fields, name, "One of FeatureHasher's categoricalCols");
    const args = inputCols.map((name, at) =>
      isAmount[at]
        ? cast(columnNamed(name), DOUBLE)
        : call("concat", literal(`${name}=`), cast(columnNamed(name), STRING)),
    );
    const namePlaces = inputCols.map((name) => placeOfText(numFeatures, name));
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
            const index = isAmount[at] ? namePlaces[at] : hashedIndex(numFeatures, hashers[at](row));
            totals.set(index, (totals.get(index) ?? 0) + (isAmount[at] ? column.values[row] : 1));
          }
          addUnsorted(out, totals);
        };
      },
    });
  }
}

function validate({ name, type }: Field): void {
  if (isNumeric(type) || type.kind === "string" || type.kind === "boolean") return;
  throw new KindlingError(
    `FeatureHasher takes numbers, text and booleans, but "${name}" is ${typeName(type)}. Cast it first.`,
  );
}

registerStage(FeatureHasher);
