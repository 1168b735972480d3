import { countOf, KindlingError } from "../../core/errors.ts";
import { BOOLEAN, sameType } from "../../data/types.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { call, columnNamed, literal, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { vectorTypeOf } from "../../frame/io/infer-type.ts";
import { restoredValue } from "../../frame/io/nested-vectors.ts";
import { STORED } from "../../frame/io/stored-vectors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { defineColumn, requireField, requireVector, unsuitable, withoutNulls } from "../columns.ts";
import { isSized, withOutlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";

export interface VectorSizeHintParams {
  /** The vectors to check. */
  inputCol?: string;
  /** The size that they must have. */
  size?: number;
  /** For a null or another size: fail, drop the row, or check nothing. Default: `"error"`. */
  handleInvalid: "error" | "skip" | "optimistic";
}

const KIND = kindOf<VectorSizeHintParams>("feature.VectorSizeHint", {
  inputCol: param.column(),
  size: { ...param.count(0), default: undefined, meaning: "the size that every vector must have" },
  handleInvalid: {
    ...param.choice("error", "skip", "optimistic"),
    meaning: "what to do with a null, or a vector of another size",
  },
});

const lengthOf = (stored: string) => `coalesce(${stored}.size, len(${stored}."values"))`;

const hasSize = defineColumn("storedVectorHasSize", ({ sql }, _scope, size: number) => ({
  sql: `(${lengthOf(sql)} = ${size})`,
  type: BOOLEAN,
  name: "",
}));

const ofSize = defineColumn("storedVectorOfSize", ({ sql, name }, scope, size: number) => {
  const vector = restoredValue(sql, size);
  const checked = scope.guarded(vector.sql, {
    failsWhen: `${lengthOf(sql)} <> ${size}`,
    example: lengthOf(sql),
    explain: (rows, other) => otherSize(name, size, `${other} in ${countOf(rows, "row")}`),
  });
  return { sql: `(${checked})`, type: vector.type, name };
});

const otherSize = (name: string, size: number, found: string) =>
  `VectorSizeHint's size is ${size}, but the size of "${name}" is ${found}. Mend the size, or set handleInvalid to "skip" to drop such rows.`;

/**
 * Says what size a column's vectors have, and refuses or drops the rows with a null or another size.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(3, 4) }, { v: null }]);
 * const stage = new VectorSizeHint({ inputCol: "v", size: 2, handleInvalid: "skip" });
 * await stage.transform(frame).show();
 */
export class VectorSizeHint extends stageClass(Transformer<VectorSizeHintParams>, KIND) {
  /** @internal */
  override rowOperations(params: VectorSizeHintParams): Operation[] {
    const { name, size } = this.required(params);
    return [{ inputs: [{ name, type: "vector", size }], outputs: [name], compute: (vector) => vector }];
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: VectorSizeHintParams): Plan {
    const [{ name: wanted, size }, role, { handleInvalid }] = [
      this.required(params),
      `${this.name}'s inputCol`,
      params,
    ];
    const { name, type } = requireField(fields, wanted, role);
    const where = (condition: Expr): Plan => ({ kind: "filter", input, condition });
    const replaced = (rows: Plan, value: Expr): Plan => ({
      kind: "withColumns",
      input: rows,
      columns: [{ name, value }],
    });
    const checked = handleInvalid === "error" ? replaced(input, withoutNulls(name, this.name)) : input;
    // Vectors of several sizes are kept as Spark stores them, until one size is chosen.
    if (sameType(type, STORED))
      return replaced(handleInvalid === "skip" ? where(hasSize(name, size)) : checked, ofSize(name, size));
    const vector = requireVector(fields, name, role);
    if (handleInvalid === "optimistic" || !isSized(vector)) return input;
    if (vectorSize(vector.parts) === size)
      return handleInvalid === "skip" ? where(call("isnotnull", columnNamed(name))) : checked;
    if (handleInvalid === "error") throw unsuitable(otherSize(name, size, String(vectorSize(vector.parts))));
    return withOutlined(where(literal(false)), [{ name, type: vectorTypeOf(size, "sparse") }]);
  }

  private required({ inputCol, size }: VectorSizeHintParams): { name: string; size: number } {
    if (inputCol !== undefined && size !== undefined) return { name: inputCol, size };
    throw new KindlingError(`${this.name} needs inputCol, and the size of its vectors.`);
  }
}

registerStage(VectorSizeHint);
