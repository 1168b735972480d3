import { KindlingError, countOf } from "../../core/errors.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { eachProduct } from "../row/polynomial.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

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
  override rowOperations({ degree, ...params }: PolynomialExpansionParams): Operation[] {
    return oneColumn(params, this.name, { type: "vector" }, (vector) => {
      const products = R.polynomial(vector, degree);
      if (products.size > MOST_FEATURES) {
        throw new KindlingError(
          `Degree ${degree} would make ${countOf(products.size, "feature")} from "${vector.name}". Lower the degree, or use fewer features.`,
        );
      }
      const isNamed = products.size <= MOST_NAMED_FEATURES;
      return { ...products, names: isNamed ? productNames(R.namesOf(vector), degree) : undefined };
    });
  }
}

function productNames(names: readonly string[], degree: number): string[] {
  const products: string[] = [];
  const times = (product: string, at: number, power: number) =>
    `${names[at]}${power > 1 ? `^${power}` : ""}${product && ":"}${product}`;
  eachProduct([...names.keys()], degree, "", times, (index, product) => (products[index] = product));
  return products;
}

registerStage(PolynomialExpansion);
