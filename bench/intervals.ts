// How many unseen rows the 90% intervals hold: of AutoML, and of a hand-built pipeline. Trials bound every search, so
// the figures do not depend on the machine's load. A part runs with `intervals --tables housing,Wage --seeds 1,2`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import * as k from "../src/api/index.ts";
import { openNodeSession } from "../src/api/node-session.ts";
import type { AutoMLOptions } from "../src/automl/settings.ts";
import { mean } from "../src/core/numbers.ts";
import { round } from "./kindling.ts";

const DATA = process.env.KINDLING_DATA ?? "../shared/data";
const SEARCH = {
  timeLimitSeconds: 36_000,
  explain: false,
  maxTrials: 5,
  task: "regression",
} as const;
const [LEAST, MOST] = [87, 93];
/** A larger table keeps more than 30% of its rows for the test. */
const MOST_TRAINING_ROWS = 20_000;

const TABLES: Record<string, [path: string, options: AutoMLOptions & { labelCol: string }]> = {
  housing: ["tabular/housing.csv", { labelCol: "median_house_value" }],
  diamonds: ["tabular/diamonds.csv", { labelCol: "price" }],
  hour: ["tabular/hour.csv", { labelCol: "cnt", excludeCols: ["casual", "registered"] }],
  wine: ["tabular/winequality-white.csv", { labelCol: "quality" }],
  fares: ["taxi/y2013/taxi-fare-train.csv", { labelCol: "fare_amount" }],
  life: ["more-tables/Life_Expectancy_Data.csv", { labelCol: "Life expectancy" }],
  wage: ["more-tables/Wage.csv", { labelCol: "wage", excludeCols: ["logwage"] }],
};

type Scored = Record<"label" | "prediction" | "lower" | "upper", number>;

async function judged(model: k.Transformer, test: k.DataFrame, labelCol: string) {
  const rows = await model
    .transform(test)
    .selectExpr(
      `double(\`${labelCol}\`) AS label`,
      "prediction",
      "prediction_lower AS lower",
      "prediction_upper AS upper",
    )
    .orderBy("prediction")
    .collect<Scored>();
  const percent = (some: Scored[], holds: (row: Scored) => boolean) =>
    round(100 * mean(some.map((row) => Number(holds(row)))), 1);
  const isHeld = ({ label, lower, upper }: Scored) => lower <= label && label <= upper;
  const fifth = Math.floor(rows.length / 5);
  return {
    rows: rows.length,
    "held %": percent(rows, isHeld),
    "of the lowest fifth": percent(rows.slice(0, fifth), isHeld),
    "of the highest": percent(rows.slice(-fifth), isHeld),
    "above %": percent(rows, ({ label, upper }) => label > upper),
    "mean width": Number(mean(rows.map(({ lower, upper }) => upper - lower)).toPrecision(3)),
  };
}

/** Boosting on the columns of numbers. */
async function handBuilt(train: k.DataFrame, { labelCol, excludeCols = [] }: (typeof TABLES)[string][1]) {
  const inputCols = (await train.dtypes()).flatMap(([name, type]) =>
    /int|double/.test(type) && ![labelCol, ...excludeCols].includes(name) ? name : [],
  );
  const assembler = new k.VectorAssembler({ inputCols, outputCol: "features", handleInvalid: "keep" });
  const estimator = new k.Pipeline({ stages: [assembler, new k.HistGBTRegressor({ labelCol })] });
  return new k.PredictionInterval({ estimator }).fit(train);
}

export async function intervals(): Promise<void> {
  const { values } = parseArgs({
    allowPositionals: true,
    options: {
      tables: { type: "string", default: Object.keys(TABLES).join() },
      seeds: { type: "string", default: "0" },
    },
  });
  const names = values.tables.split(",");
  const unknown = names.find((name) => !(name in TABLES));
  if (unknown !== undefined)
    throw new Error(`There is no table "${unknown}". Choose from ${Object.keys(TABLES).join(", ")}.`);
  const workspace = mkdtempSync(join(tmpdir(), "kindling-bench-"));
  const session = openNodeSession({ workspace, workers: 2, emit: () => undefined });
  const runs = [];
  try {
    for (const table of names) {
      const [path, options] = TABLES[table];
      const read = await k.spark.read.load(resolve(DATA, path));
      const all = read.filter(`\`${options.labelCol}\` IS NOT NULL`);
      const share = Math.min(0.7, MOST_TRAINING_ROWS / (await all.count()));
      for (const seed of values.seeds.split(",").map(Number)) {
        const [train, test] = all.randomSplit([share, 1 - share], seed);
        const automl = new k.AutoML({ ...SEARCH, ...options, seed });
        const models = { AutoML: () => automl.fit(train), "hand-built": () => handBuilt(train, options) };
        for (const [model, fit] of Object.entries(models)) {
          runs.push({ table, model, seed, ...(await judged(await fit(), test, options.labelCol)) });
        }
      }
    }
  } finally {
    await session.close();
    rmSync(workspace, { recursive: true });
  }
  console.table(runs);
  const within = runs.filter((run) => run["held %"] >= LEAST && run["held %"] <= MOST);
  console.log(`From ${LEAST}% to ${MOST}% of unseen rows held: ${within.length} of ${runs.length}.`);
}
