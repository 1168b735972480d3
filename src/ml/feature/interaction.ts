import { KindlingError, countOf, listNames } from "../../core/errors.ts";
import { isNumeric, typeName } from "../../data/types.ts";
import { featureNames, partSize, renamePart, type VectorPart } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { manyColumns } from "./column-pairs.ts";

export interface InteractionParams {
  /** The number, boolean and vector columns to multiply. An index from `StringIndexer` counts as its one-hot vector. */
  inputCols?: readonly string[];
  /** The column to add. */
  outputCol: string;
}

const KIND = kindOf<InteractionParams>("feature.Interaction", {
  inputCols: param.columns(),
  outputCol: param.output(),
});
const MOST_FEATURES = 2 ** 22;

/**
 * Makes a vector of every product of one value from each input column.
 * @example
 * const frame = spark.createDataFrame([{ x: 2, v: Vectors.dense(3, 4) }]);
 * const stage = new Interaction({ inputCols: ["x", "v"], outputCol: "products" });
 * await stage.transform(frame).show();
 */
export class Interaction extends stageClass(Transformer<InteractionParams>, KIND) {
  /** @internal */
  override rowOperations(params: InteractionParams): Operation[] {
    const columns = manyColumns(params, this.name, () => ({ type: "number", required: true, validate }));
    return [{ ...columns, compute: (...inputs) => productOf(inputs) }];
  }
}

function validate({ name, type }: Field): void {
  if (type.kind === "vector" || type.kind === "boolean" || isNumeric(type)) return;
  throw new KindlingError(
    `Interaction takes numbers, booleans and vectors, but "${name}" is ${typeName(type)}. Index text with StringIndexer first.`,
  );
}

function productOf(inputs: readonly R.Input[]): R.RowExpr {
  const factors = inputs.map(factorOf);
  const product = factors.map(({ value }) => value).reduce((a, b) => R.outer(a, b));
  // An indexer that is not fitted yet has no levels.
  if (!product.size) return { ...product, size: NaN };
  if (product.size > MOST_FEATURES) {
    throw new KindlingError(
      `The interaction of ${listNames(inputs.map(({ name }) => name))} would have ${countOf(product.size, "feature")}. Cross columns that have fewer.`,
    );
  }
  const names = factors
    .map((factor) => factor.names)
    .reduce((all, next) => all.flatMap((a) => next.map((b) => `${a}:${b}`)));
  return { ...(product.op === "outer" ? product : R.concat([product])), names, storage: "smaller" };
}

/** An input with each index of a category one-hot encoded. */
function factorOf(input: R.Input): { value: R.RowExpr; names: string[] } {
  const { name, type, levels } = input;
  const given: readonly VectorPart[] =
    type.kind === "vector"
      ? type.parts.map((part) => renamePart(part, (feature) => `${name}_${feature}`))
      : [{ kind: "number", name, levels }];
  const parts = given.map((part): VectorPart =>
    part.kind === "number" && part.levels
      ? { kind: "oneHot", names: part.levels.map((level) => `${part.name}_${level}`) }
      : part,
  );
  const names = featureNames(parts);
  if (parts.every((part, at) => part === given[at])) return { value: input, names };
  let end = 0;
  const values = parts.map((part, at) => {
    const start = end;
    end += partSize(given[at]);
    if (given[at].kind !== "number")
      return R.gather(
        input,
        Array.from({ length: end - start }, (_, own) => start + own),
      );
    const value = type.kind === "vector" ? R.element(input, start) : input;
    return part === given[at] ? value : R.oneHot(value, partSize(part));
  });
  return { value: values.length > 1 ? R.concat(values) : values[0], names };
}

registerStage(Interaction);
