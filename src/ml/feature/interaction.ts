import type { Data } from "apache-arrow";
import { KindlingError, countOf, listNames } from "../../core/errors.ts";
import { DOUBLE, isNumeric, typeName } from "../../data/types.ts";
import { featureNames, renamePart, type VectorPart, type VectorType } from "../../data/vector-type.ts";
import { castTo } from "../../frame/expr/casts.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { packVector, partOf, requireField, requireFree, withoutNulls } from "../columns.ts";
import { isSized, UNSIZED_VECTOR, withOutlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { computedType, entriesReader, withComputedVector } from "./computed-vector.ts";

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

/** One input as a vector in which every index of a category is spread into zeros and a one. */
interface Factor {
  value: Expr;
  type: VectorType;
  names: string[];
}

/**
 * Makes a vector of every product of one value from each input column.
 * @example
 * const frame = spark.createDataFrame([{ x: 2, v: Vectors.dense(3, 4) }]);
 * const stage = new Interaction({ inputCols: ["x", "v"], outputCol: "products" });
 * await stage.transform(frame).show();
 */
export class Interaction extends stageClass(Transformer<InteractionParams>, KIND) {
  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: InteractionParams): Plan {
    const { inputCols = [], outputCol } = params;
    if (inputCols.length === 0)
      throw new KindlingError("Interaction needs inputCols, with at least one column.");
    requireFree(fields, outputCol, this.name);
    const factors = inputCols.map((name) =>
      factorOf(requireField(fields, name, "One of Interaction's inputCols")),
    );
    if (factors.some(({ type, names }) => !isSized(type) || names.length === 0))
      return withOutlined(input, [{ name: outputCol, type: UNSIZED_VECTOR }]);
    const size = factors.reduce((product, { names }) => product * names.length, 1);
    if (size > MOST_FEATURES) {
      throw new KindlingError(
        `The interaction of ${listNames(inputCols)} would have ${countOf(size, "feature")}. Cross columns that have fewer.`,
      );
    }
    const names = factors
      .map((factor) => factor.names)
      .reduce((all, next) => all.flatMap((a) => next.map((b) => `${a}:${b}`)));
    return withComputedVector(input, fields, {
      stage: this.name,
      outputCol,
      args: factors.map(({ value }) => value),
      type: computedType(names, "smaller"),
      writer(columns: Data[]) {
        const readers = factors.map(({ type }, at) => entriesReader(columns[at], type));
        return (row, out) => {
          const vectors = readers.map((read) => read(row));
          const multiply = (depth: number, index: number, product: number): void => {
            if (depth === vectors.length) return out.add(index, product);
            const { size: width, indices, values } = vectors[depth];
            indices.forEach((place, at) => multiply(depth + 1, index * width + place, product * values[at]));
          };
          multiply(0, 0, 1);
        };
      },
    });
  }
}

function factorOf({ name, type, levels }: Field): Factor {
  if (type.kind !== "vector" && type.kind !== "boolean" && !isNumeric(type)) {
    throw new KindlingError(
      `Interaction takes numbers, booleans and vectors, but "${name}" is ${typeName(type)}. Index text with StringIndexer first.`,
    );
  }
  const given: readonly VectorPart[] =
    type.kind === "vector"
      ? type.parts.map((part) => renamePart(part, (feature) => `${name}_${feature}`))
      : [{ kind: "number", name, levels }];
  const parts = given.map((part): VectorPart =>
    part.kind === "number" && part.levels
      ? { kind: "oneHot", names: part.levels.map((level) => `${part.name}_${level}`) }
      : part,
  );
  const value: Expr = {
    kind: "custom",
    args: [withoutNulls(name, "Interaction")],
    build([column]) {
      const scalars = parts.map((part, at) => {
        const scalar = type.kind === "vector" ? partOf(column, at) : castTo(column, DOUBLE).sql;
        return part === given[at] ? scalar : `(${scalar})::INTEGER`;
      });
      return packVector(parts, scalars, "sparse");
    },
  };
  return { value, type: { kind: "vector", parts, storage: "sparse" }, names: featureNames(parts) };
}

registerStage(Interaction);
