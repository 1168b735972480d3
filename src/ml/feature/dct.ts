import { cosineMatrix, fastCosineTransform } from "../../compute/cosine-transform.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { RowVector } from "../row/row-vector.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";
import { computedType } from "./computed-vector.ts";

export interface DCTParams extends ColumnParams {
  /** Whether it turns frequencies back into values. Default: false. */
  inverse: boolean;
}

const KIND = kindOf<DCTParams>("feature.DCT", {
  ...COLUMN_SPECS,
  inverse: { ...param.flag(false), meaning: "whether it turns frequencies back into values" },
});

/** Up to this size, the transform is a product with a matrix, which ONNX can hold. */
const MOST_MATRIX_FEATURES = 256;

function transformed(vector: R.RowExpr, inverse: boolean): R.RowExpr {
  const { size } = vector;
  if (size <= MOST_MATRIX_FEATURES)
    return R.affine(vector, cosineMatrix(size, inverse), new Float64Array(size));
  // Made on first use, since most plans are only analysed.
  const bySize = new Map<number, ReturnType<typeof fastCosineTransform>>();
  const out = new RowVector(size);
  const run = ({ dense }: RowVector) => {
    if (!bySize.has(dense.length)) bySize.set(dense.length, fastCosineTransform(dense.length, inverse));
    return out.assign(bySize.get(dense.length)!(dense));
  };
  return R.script([vector], run, R.vectorOf(size));
}

/**
 * The discrete cosine transform: turns each vector into the strengths of its frequencies, and keeps its length.
 * @example
 * const frame = spark.createDataFrame([{ signal: Vectors.dense(5, 8, 6) }]);
 * const stage = new DCT({ inputCol: "signal", outputCol: "frequencies" });
 * await stage.transform(frame).show(1, false);
 */
export class DCT extends stageClass(Transformer<DCTParams>, KIND) {
  /** @internal */
  override rowOperations({ inverse, ...params }: DCTParams): Operation[] {
    return oneColumn(params, this.name, { type: "vector" }, (vector) => ({
      ...transformed(vector, inverse),
      parts: computedType(vector.size, "dense").parts,
      storage: "dense",
    }));
  }
}

registerStage(DCT);
