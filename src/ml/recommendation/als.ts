import { tableFromIPC } from "apache-arrow";
import type { RatingBatch } from "../../compute/recommend/ratings.ts";
import { KindlingError } from "../../core/errors.ts";
import { isNumeric, typeName } from "../../data/types.ts";
import { cast, literal } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select } from "../../frame/plan/plan.ts";
import { runInPool } from "../arrays-in-pool.ts";
import { checkedColumn, noRows, requireField, unsuitable, type NumberRule } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param, type ParamSpec } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { stageClass } from "../stage-class.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { ALSModel, MODEL_KIND, ON_A_CLUSTER, requirePairs, type ALSModelParams } from "./als-model.ts";
import { FLOAT } from "./factors.ts";
import { checkedIds } from "./ids.ts";

export interface ALSParams extends ALSModelParams {
  /** How many factors each user and each item gets. Default: 10. */
  rank: number;
  /** How many times the items' and then the users' factors are solved for. Default: 10. */
  maxIter: number;
  /** The penalty on large factors, for each rating of a user or an item. Default: 0.1. */
  regParam: number;
  /** The rating. With `""`, every row counts as 1. Default: `"rating"`. */
  ratingCol: string;
  /** Whether a rating is evidence of interest, such as a count of plays, and a missing one is weak evidence of none. Default: false. */
  implicitPrefs: boolean;
  /** With `implicitPrefs`, how much confidence each unit of a rating adds. Default: 1. */
  alpha: number;
  /** Whether no factor may be below 0. Default: false. */
  nonnegative: boolean;
  /** Where the random numbers start. It gives the factors that Spark does. Default: 0. */
  seed: number;
  /** How Spark divides the users. Here it changes only the random start, as it does there. Default: 10. */
  numUserBlocks: number;
  /** How Spark divides the items. Default: 10. */
  numItemBlocks: number;
  /** Kept for Spark, with no effect here. */
  checkpointInterval: number;
  /** Kept for Spark, with no effect here. */
  intermediateStorageLevel: string;
  /** Kept for Spark, with no effect here. */
  finalStorageLevel: string;
}

const BATCH_ROWS = 131_072;
/** Each takes 16 bytes of the pool's 4 GiB. */
const MOST_RATINGS = 150_000_000;

const STORAGE_LEVEL: ParamSpec = {
  ...param.text("MEMORY_AND_DISK"),
  meaning: ON_A_CLUSTER,
  expected: 'a storage level, such as "MEMORY_AND_DISK"',
  holds: (value) =>
    /^(NONE|OFF_HEAP|DISK_ONLY(_[23])?|MEMORY_(ONLY|AND_DISK)(_SER)?(_2)?)$/.test(String(value)),
};
const blocks = (side: string): ParamSpec => ({
  ...param.count(10, 1),
  meaning: `how Spark divides the ${side}, which here changes only the random start`,
});

const KIND = kindOf<ALSParams>("recommendation.ALS", {
  ...MODEL_KIND.specs,
  rank: { ...param.between(10, 1, 4096), meaning: "how many factors each user and each item gets" },
  maxIter: param.count(10),
  regParam: { ...param.number(0.1), meaning: "how strongly large factors are penalised" },
  ratingCol: {
    ...param.column("rating"),
    meaning: "the rating, where an empty name makes every row count as 1",
  },
  implicitPrefs: {
    ...param.flag(false),
    meaning: "whether a rating is evidence of interest, such as a count of plays, in place of a score",
  },
  alpha: { ...param.number(1), meaning: "how much confidence each unit of an implicit rating adds" },
  nonnegative: { ...param.flag(false), meaning: "whether no factor may be below 0" },
  seed: param.seed(),
  numUserBlocks: blocks("users"),
  numItemBlocks: blocks("items"),
  checkpointInterval: param.count(10, -1),
  intermediateStorageLevel: STORAGE_LEVEL,
  finalStorageLevel: STORAGE_LEVEL,
});

const RATING: NumberRule = {
  holds: (value) => `abs(${value}) < 3.4e38`,
  explain: (column, rows, example) =>
    `The rating "${column}" must be a finite number, but it is something else, such as ${example}, in ${rows}. Drop those rows with dropna: a pair without a rating needs no row.`,
};

/**
 * A recommender. From rows of user, item and rating it learns a few factors for each user and each item, by alternating
 * least squares, so that their dot product comes near the rating.
 * @example
 * const rows = [[0, 0, 5], [0, 1, 1], [1, 0, 4], [1, 2, 5], [2, 1, 5], [2, 2, 1]];
 * const ratings = spark.createDataFrame(rows, ["user", "item", "rating"]);
 * const model = await new ALS({ rank: 2, coldStartStrategy: "drop", seed: 1 }).fit(ratings);
 * await model.recommendForAllUsers(2).show(3, false);
 */
export class ALS extends stageClass(Estimator<ALSModel, ALSParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: ALSParams): Outlined[] {
    requirePairs(fields, params, this.name);
    const rating = params.ratingCol && requireField(fields, params.ratingCol, "ALS's ratingCol");
    if (rating && !isNumeric(rating.type)) {
      throw unsuitable(
        `ALS's ratingCol must be a number, but "${rating.name}" is ${typeName(rating.type)}. Use cast("float").`,
      );
    }
    return [{ name: params.predictionCol, type: FLOAT }];
  }

  /** @internal */
  async learn(fitting: Fitting<ALSParams>): Promise<ALSModel> {
    const { params, given, run } = fitting;
    const batches = await readRatings(fitting);
    const arrays = batches.flatMap((batch) => Object.values(batch) as ArrayBufferView[]);
    const learned = await runInPool("fitFactors", run, { ...params, batches }, arrays);
    const own = Object.fromEntries(Object.entries(given).filter(([name]) => name in MODEL_KIND.specs));
    return new ALSModel({ ...this.originOf(fitting), given: own }, { ...learned, fittedWith: given });
  }
}

async function readRatings({ data, params, run, stage }: Fitting<ALSParams>): Promise<RatingBatch[]> {
  const rating = params.ratingCol ? checkedColumn(params.ratingCol, RATING) : literal(1);
  const plan = select(data.plan, [
    checkedIds(params.userCol),
    checkedIds(params.itemCol),
    cast(rating, FLOAT),
  ]);
  const batches: RatingBatch[] = [];
  let rows = 0;
  for await (const ipc of run.batches(plan, BATCH_ROWS)) {
    const table = tableFromIPC(ipc);
    if (table.numRows === 0) continue;
    // The pool takes their memory over, so each needs its own. Joining several chunks makes a copy already.
    const [users, items, ratings] = [0, 1, 2].map((at) => {
      const values = table.getChildAt(at)!.toArray();
      return values.buffer === ipc.buffer ? values.slice() : values;
    });
    batches.push({ users, items, ratings });
    run.report({ detail: `Reading: ${(rows += table.numRows).toLocaleString("en-US")} ratings` });
    if (rows > MOST_RATINGS) {
      throw new KindlingError(
        `ALS can hold ${MOST_RATINGS.toLocaleString("en-US")} ratings here, and there are more. Leave out the users and items with few ratings, or fit it on Spark.`,
      );
    }
  }
  if (rows === 0) throw noRows(stage);
  return batches;
}

registerStage(ALS);
