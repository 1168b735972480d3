import { fitForest } from "../src/compute/trees/forest.ts";
import { fitNewtonBoosting } from "../src/compute/trees/newton-boosting.ts";
import { fitSparkBoosting } from "../src/compute/trees/spark-boosting.ts";
import type { Job } from "../src/compute/job.ts";
import type { TrainingSet } from "../src/compute/training.ts";
import { GBTRegressor } from "../src/ml/tree/gbt.ts";
import { HistGBTRegressor } from "../src/ml/tree/hist-gbt.ts";
import { RandomForestRegressor } from "../src/ml/tree/random-forest.ts";
import { median } from "./kindling.ts";
import { SimulatedPool, type Account } from "./simulated-pool.ts";
import { withTables } from "./tree-jobs.ts";

type Fit = (job: Job, rows: TrainingSet) => Promise<unknown>;

/** Short fits are repeated for this long, since one pause of the collector would double their serial time. */
const LEAST_MILLISECONDS = 5000;

const boosting =
  (lossType: "squared" | "logistic"): Fit =>
  (job, rows) =>
    fitNewtonBoosting(job, rows, {
      ...new HistGBTRegressor({ maxIter: 200 }).params,
      lossType,
      knownClasses: 0,
    });
const forest = {
  ...new RandomForestRegressor({ numTrees: 25, maxDepth: 10 }).params,
  featuresPerNode: 2,
  isRandom: false,
  knownClasses: 0,
};
const sparkBoosting = { ...new GBTRegressor({ maxIter: 10, maxDepth: 4 }).params, featuresPerNode: 6 };

const FITS: [name: string, table: string, fit: Fit][] = [
  ["Boosting", "tall", boosting("squared")],
  ["Boosting", "wide", boosting("logistic")],
  ["Boosting", "small", boosting("logistic")],
  ["Forest", "tall", (job, rows) => fitForest(job, rows, forest)],
  ["Spark's boosting", "tall", (job, rows) => fitSparkBoosting(job, rows, sparkBoosting)],
];

export function serialShare(): Promise<void> {
  return withTables(async (folderOf) => {
    const rows: Record<string, object> = {};
    for (const [name, table, fit] of FITS) {
      const pool = new SimulatedPool(16);
      const set = await pool.load(`${folderOf(table)}/part-0.parquet`);
      // The first fit warms the compiler up.
      await pool.account((job) => fit(job, set));
      const accounts: Account[] = [];
      for (const end = performance.now() + LEAST_MILLISECONDS; performance.now() < end;)
        accounts.push(await pool.account((job) => fit(job, set)));
      const total = median(accounts.map((account) => account.total));
      const serial = median(accounts.map((account) => account.serial));
      rows[`${name}, ${table}`] = {
        "work ms": Math.round(total),
        "serial ms": Math.round(serial),
        "serial %": Number(((100 * serial) / total).toFixed(1)),
      };
    }
    console.log(
      "The share of a fit that only one worker can do, in a pool of 16 workers simulated on one thread. Target: under 10%.",
    );
    console.table(rows);
  });
}
