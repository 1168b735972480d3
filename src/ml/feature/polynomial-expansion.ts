import { KindlingError, countOf } from "../../core/errors.ts";
import { featureNames, vectorSize } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { withoutNulls } from "../columns.ts";
import { isSized, withOutlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { computedType, entriesReader, inputVector, withComputedVector } from "./computed-vector.ts";

export interface PolynomialExpansionParams extends ColumnParams {
  /** The highest degree of a product. Default: 2. */
  degree: number;
}

const KIND = kindOf<PolynomialExpansionParams>("feature.PolynomialExpansion", {
  ...COLUMN_SPECS,
  degree: param.count(2, 1),
});
const MOST_FEATURES = 2 ** 24;
const MOST_NAMED_FEATURES = 4096;

/**
 * Lists every product of the features up to a degree: (x, y) becomes (x, x², y, x·y, y²).
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(2, 3) }]);
 * const stage = new PolynomialExpansion({ inputCol: "v", outputCol: "products", degree: 2 });
 * await stage.transform(frame).show(5, false);
 */
export class PolynomialExpansion extends stageClass(Transformer<PolynomialExpansionParams>, KIND) {
  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: PolynomialExpansionParams): Plan {
    const { degree, outputCol } = params;
    const { name, type } = inputVector(fields, params, this.name);
    if (!isSized(type)) return withOutlined(input, [{ name: outputCol, type }]);
    const size = productCount(vectorSize(type.parts), degree) - 1;
    if (!(size <= MOST_FEATURES)) {
      throw new KindlingError(
        `Degree ${degree} would make ${countOf(size, "feature")} from "${name}". Lower the degree, or use fewer features.`,
      );
    }
    return withComputedVector(input, fields, {
      stage: this.name,
      outputCol,
      args: [withoutNulls(name, this.name)],
      type: computedType(
        size <= MOST_NAMED_FEATURES ? productNames(featureNames(type.parts), degree) : size,
        type.storage,
      ),
      writer([data]) {
        const read = entriesReader(data, type);
        return (row, out) => {
          const { indices, values } = read(row);
          const times = (product: number, at: number, power: number) => product * values[at] ** power;
          eachProduct(indices, degree, 1, times, (index, product) => out.add(index, product));
        };
      },
    });
  }
}

/** How many products of `features` have a degree up to `degree`, the empty one included. */
export function productCount(features: number, degree: number): number {
  let count = 1;
  for (let step = 1; step <= Math.min(features, degree); step++)
    count = (count * (Math.max(features, degree) + step)) / step;
  return count;
}

/** Visits the products of the listed features in Spark's order, which sorts by the last feature's power first. */
export function eachProduct<T>(
  features: readonly number[],
  degree: number,
  one: T,
  times: (product: T, at: number, power: number) => T,
  visit: (index: number, product: T) => void,
): void {
  const extend = (product: T, index: number, before: number, left: number): void => {
    for (let at = 0; at < before && left > 0; at++) {
      for (let power = 1, place = index; power <= left; power++) {
        place += productCount(features[at], left - power + 1);
        const next = times(product, at, power);
        visit(place - 1, next);
        extend(next, place, at, left - power);
      }
    }
  };
  extend(one, 0, features.length, degree);
}

function productNames(names: readonly string[], degree: number): string[] {
  const products: string[] = [];
  const times = (product: string, at: number, power: number) =>
    `${names[at]}${power > 1 ? `^${power}` : ""}${product && ":"}${product}`;
  eachProduct([...names.keys()], degree, "", times, (index, product) => (products[index] = product));
  return products;
}

registerStage(PolynomialExpansion);
