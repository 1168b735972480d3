import * as v from "valibot";
import { JavaRandom } from "../../compute/java-random.ts";
import { KindlingError } from "../../core/errors.ts";
import { oneColumn } from "../feature/column-pairs.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_INT, savedArray } from "../persistence/data-types.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { RowVector } from "../row/row-vector.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import type { MeasureName } from "./distances.ts";
import { LSH, LSH_SPECS, LSHModel, type LSHModelParams, type LSHSeed } from "./lsh-model.ts";

export interface MinHashLSHParams extends LSHModelParams, LSHSeed {}

const KIND = kindOf<MinHashLSHParams>("feature.MinHashLSH", { ...LSH_SPECS, seed: param.seed() });

const PRIME = 2_038_074_743;
/** Exact below 2⁴⁹, and much faster than `%` on doubles. */
const reduced = (value: number) => value - Math.floor(value / PRIME) * PRIME;

/**
 * Hashes sets so that similar ones are likely to collide. A vector stands for the places where it is not 0, and the
 * distance is Jaccard's: the share of two sets' members that only one has.
 * @example
 * const frame = spark.createDataFrame([[0, 1, 2], [1, 2, 3], [3, 4, 5]].map((set) => ({ set: Vectors.sparse(6, set, [1, 1, 1]) })));
 * const model = await new MinHashLSH({ inputCol: "set", outputCol: "hashes", numHashTables: 5 }).fit(frame);
 * await model.approxSimilarityJoin(frame, frame, 0.6).select("datasetA.set", "datasetB.set", "distCol").show();
 */
export class MinHashLSH extends stageClass(LSH<MinHashLSHModel, MinHashLSHParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<MinHashLSHParams>): Promise<MinHashLSHModel> {
    const { seed, numHashTables } = fitting.params;
    const random = new JavaRandom(seed);
    const lines = Array.from({ length: numHashTables }, () => [
      1 + random.below(PRIME - 1),
      random.below(PRIME - 1),
    ]);
    return new MinHashLSHModel(this.originOf(fitting), { randCoefficients: lines.flat() });
  }
}

/** For each slope and offset, the least value of that line modulo the prime, over the set's members. */
function leastHashes(vector: R.Input, coefficients: readonly number[]): R.RowExpr {
  const least = new Float64Array(coefficients.length / 2);
  const out = new RowVector(least.length);
  const run = ({ count, indices, values }: RowVector) => {
    least.fill(Infinity);
    for (let at = 0; at < count; at++) {
      const member = indices[at] + 1;
      for (let table = 0; values[at] !== 0 && table < least.length; table++) {
        // The slope goes in two halves, so that every product fits in a double.
        const slope = coefficients[2 * table];
        const high = reduced(member * (slope >>> 16)) * 2 ** 16;
        least[table] = Math.min(
          least[table],
          reduced(high + member * (slope & 0xffff) + coefficients[2 * table + 1]),
        );
      }
    }
    if (least[0] < Infinity) return out.assign(least);
    throw new KindlingError(
      `MinHashLSH cannot hash an empty set, and "${vector.name}" has a vector that is all zeros. Filter such rows out first, as by the size of their array of words.`,
    );
  };
  return R.script([vector], run, R.vectorOf(least.length));
}

/** Adds each set's hashes, and finds the sets with a small Jaccard distance. */
export class MinHashLSHModel extends modelClass(LSHModel<LSHModelParams, { randCoefficients: number[] }>, {
  ...KIND,
  specs: LSH_SPECS,
}) {
  /** @internal */
  get measure(): MeasureName {
    return "jaccard";
  }

  /** @internal */
  override rowOperations(params: LSHModelParams): Operation[] {
    return oneColumn(params, this.name, { type: "vector" }, (vector) =>
      leastHashes(vector, this.learned.randCoefficients),
    );
  }

  /** @internal */
  override readonly savedColumns = { randCoefficients: savedArray(SAVED_INT) };
}

registerPair(MinHashLSH, MinHashLSHModel, async (reader) => {
  const saved = await reader.data(v.object({ randCoefficients: v.array(v.number()) }));
  const { length } = saved.randCoefficients;
  reader.require(length > 0 && length % 2 === 0, "its hash functions are incomplete");
  return [0, saved];
});
