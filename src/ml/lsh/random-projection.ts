import * as v from "valibot";
import { JavaRandom } from "../../compute/java-random.ts";
import { norm } from "../../compute/optimize/vectors.ts";
import { KindlingError } from "../../core/errors.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { oneColumn } from "../feature/column-pairs.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf, type ParamSpecs } from "../params.ts";
import { SAVED_MATRIX } from "../persistence/data-types.ts";
import { denseMatrixData, savedMatrix } from "../persistence/linear-algebra.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { euclideanFor, type MeasureName } from "./distances.ts";
import { LSH, LSH_SPECS, LSHModel, type LSHModelParams, type LSHSeed } from "./lsh-model.ts";

export interface ProjectionModelParams extends LSHModelParams {
  /** The width of a bucket, in the features' units. Wider ones miss fewer neighbours, and compare more rows. */
  bucketLength?: number;
}

export interface BucketedRandomProjectionLSHParams extends ProjectionModelParams, LSHSeed {}

const MODEL_SPECS: ParamSpecs<ProjectionModelParams> = {
  ...LSH_SPECS,
  bucketLength: { ...param.positive(), meaning: "the width of a bucket, in the features' units" },
};

const KIND = kindOf<BucketedRandomProjectionLSHParams>("feature.BucketedRandomProjectionLSH", {
  ...MODEL_SPECS,
  seed: param.seed(),
});

function bucketLengthOf({ bucketLength }: ProjectionModelParams): number {
  if (bucketLength !== undefined) return bucketLength;
  throw new KindlingError(
    "BucketedRandomProjectionLSH needs bucketLength. Start with about the distance at which two rows count as near.",
  );
}

/**
 * Hashes points so that near ones are likely to collide, by cutting random directions into buckets. The distance is
 * Euclidean.
 * @example
 * const frame = spark.createDataFrame([[1, 1], [1, 2], [9, 9]].map((point) => ({ point: Vectors.dense(point) })));
 * const lsh = new BucketedRandomProjectionLSH({ inputCol: "point", outputCol: "hashes", bucketLength: 3, numHashTables: 3 });
 * const model = await lsh.fit(frame);
 * await model.approxNearestNeighbors(frame, Vectors.dense(1, 0), 2).show();
 */
export class BucketedRandomProjectionLSH extends stageClass(
  LSH<BucketedRandomProjectionLSHModel, BucketedRandomProjectionLSHParams>,
  KIND,
) {
  /** @internal */
  override outputs(fields: readonly Field[], params: BucketedRandomProjectionLSHParams): Outlined[] {
    bucketLengthOf(params);
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(
    fitting: Fitting<BucketedRandomProjectionLSHParams>,
  ): Promise<BucketedRandomProjectionLSHModel> {
    const [{ seed, numHashTables }, size] = [fitting.params, this.sizeIn(fitting)];
    const random = new JavaRandom(seed);
    const directions = Array.from({ length: numHashTables }, () => {
      const direction = new Float64Array(size).map(() => random.normal());
      const factor = 1 / norm(direction);
      return direction.map((value) => value * factor);
    });
    return new BucketedRandomProjectionLSHModel(this.originOf(fitting), directions);
  }
}

/** Adds each point's buckets, and finds the points with a small Euclidean distance. */
export class BucketedRandomProjectionLSHModel extends modelClass(
  LSHModel<ProjectionModelParams, Float64Array[]>,
  { ...KIND, specs: MODEL_SPECS },
) {
  /** @internal */
  get measure(): MeasureName {
    return euclideanFor(this.learned[0].length);
  }

  /** @internal */
  override rowOperations(params: ProjectionModelParams): Operation[] {
    const directions = this.learned.map((coefficients) => ({ coefficients, intercept: 0 }));
    return oneColumn(params, this.name, { type: "vector", size: this.learned[0].length }, (vector) => {
      const places = R.multiply(R.margins(vector, directions), 1 / bucketLengthOf(params));
      const whole = R.trunc(places);
      return R.subtract(whole, R.less(places, whole));
    });
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    return writer.data({ randUnitVectors: SAVED_MATRIX }, { randUnitVectors: denseMatrixData(this.learned) });
  }
}

registerPair(BucketedRandomProjectionLSH, BucketedRandomProjectionLSHModel, async (reader) => {
  const { randUnitVectors } = await reader.data(v.object({ randUnitVectors: savedMatrix }));
  reader.require(randUnitVectors.length > 0, "its directions are missing");
  return [randUnitVectors[0].length, randUnitVectors];
});
