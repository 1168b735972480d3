// AutoML beside default LightGBM and a Python blend, whose scores were measured on the same splits.
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inChromium, round } from "./kindling.ts";

const DATA = process.env.KINDLING_DATA ?? "../shared/data";
const SECONDS = 30;

const TABLES = [
  { file: "adult.csv", label: "_c14", metric: "auc", lightGbm: 0.92841, blend: 0.9294 },
  {
    file: "bank-additional.csv",
    label: "y",
    without: ["duration"],
    metric: "auc",
    lightGbm: 0.69086,
    blend: 0.70859,
  },
  { file: "titanic.csv", label: "Survived", metric: "auc", lightGbm: 0.85135, blend: 0.84218 },
  { file: "housing.csv", label: "median_house_value", metric: "rmse", lightGbm: 48509, blend: 45873 },
  { file: "diamonds.csv", label: "price", metric: "rmse", lightGbm: 562.93, blend: 542.06 },
  {
    file: "hour.csv",
    label: "cnt",
    without: ["casual", "registered"],
    metric: "rmse",
    lightGbm: 34.449,
    blend: 31.581,
  },
  { file: "winequality-white.csv", label: "quality", metric: "rmse", lightGbm: 0.66489, blend: 0.60812 },
];

interface Searched {
  score: number;
  seconds: number;
  firstSeconds: number;
  trials: number;
}

/** A cell that searches `train` and scores `test`, both of which `rows` declares. */
const searchCell = (rows: string, options: object, score: string) => `${rows}
  await train.cache().count();
  const began = performance.now();
  let firstSeconds;
  const { model, report } = await new AutoML(${JSON.stringify(options)}).search(train, ({ trials }) => {
    if (trials.length > 0) firstSeconds ??= (performance.now() - began) / 1000;
  });
  const seconds = (performance.now() - began) / 1000;
  const scored = model.transform(test);
  console.log(JSON.stringify({ score: await ${score}, seconds, firstSeconds, trials: report.trials.length }));`;

function tableCell({ label, metric, without = [] }: (typeof TABLES)[number]): string {
  const rows = `const [train, test] = await Promise.all(["train", "test"].map((name) => spark.read.load("part-" + name + ".csv")));`;
  const score =
    metric === "rmse"
      ? `new RegressionEvaluator({ labelCol: "${label}" }).evaluate(scored)`
      : `new BinaryClassificationEvaluator({ numBins: 0 }).evaluate(scored.withColumn("label", col("${label}").cast("string").eq(report.classes[1]).cast("double")))`;
  return searchCell(
    rows,
    // The test rows lie among the training rows, as the peers' folds did.
    { labelCol: label, metric, excludeCols: without, timeLimitSeconds: SECONDS, split: "random" },
    score,
  );
}

/** Every fifth row is held out. No value in these files spans lines. */
function writeSplit(file: string, folder: string): void {
  const lines = readFileSync(join(DATA, "tabular", file), "utf8")
    .split(/\r?\n/)
    .filter(Boolean);
  const header = lines.splice(0, file === "adult.csv" ? 0 : 1);
  for (const name of ["train", "test"]) {
    const own = lines.filter((_, at) => (at % 5 === 4) === (name === "test"));
    writeFileSync(join(folder, `part-${name}.csv`), [...header, ...own, ""].join("\n"));
  }
}

export async function automlOnTables(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "kindling-automl-"));
  const rows: Record<string, object> = {};
  const logRatios: number[] = [];
  try {
    for (const table of TABLES) {
      const { file, metric, lightGbm, blend } = table;
      writeSplit(file, folder);
      const { score, seconds, firstSeconds, trials } = await inChromium<Searched>({
        cell: tableCell(table),
        folder,
        workers: 2,
      });
      const ratio = metric === "auc" ? (1 - score) / (1 - blend) : score / blend;
      logRatios.push(Math.log(ratio));
      const times = { s: round(seconds, 1), "first model s": round(firstSeconds, 1), trials };
      rows[file] = {
        metric,
        LightGBM: lightGbm,
        blend,
        Kindling: Number(score.toPrecision(5)),
        "error ratio": round(ratio),
        ...times,
      };
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.log(
    `AutoML for ${SECONDS} s a table. Targets: the blend's error as a geometric mean, and 1.1 times it on each.`,
  );
  console.table(rows);
  console.log(
    `Geometric mean of the error ratios: ${round(Math.exp(logRatios.reduce((a, b) => a + b) / logRatios.length))}`,
  );
}

const r2Of = (label: string) =>
  `new RegressionEvaluator({ labelCol: "${label}", metricName: "r2" }).evaluate(scored)`;
const splitOf = (rows: string) => `const [train, test] = ${rows}.randomSplit([0.8, 0.2], 223);`;

const CLEANED_TRIPS = `(await datasets.nycTaxi({ from: "part-*", start: "2018-01-01", end: "2019-01-01" }))
  .filter("passengerCount BETWEEN 1 AND 7 AND fareAmount BETWEEN 1 AND 250 AND tipAmount >= 0 AND tipAmount < fareAmount")
  .filter("tripDistance > 0 AND tripDistance <= 200 AND rateCodeId <= 5 AND paymentType IN ('1', '2')")
  .selectExpr("fareAmount", "tripDistance", "passengerCount", "rateCodeId", "vendorID", "paymentType", "puLocationId",
    "doLocationId", "month(tpepPickupDateTime) AS month", "day(tpepPickupDateTime) AS day", "hour(tpepPickupDateTime) AS hour",
    "date_format(tpepPickupDateTime, 'EEEE') AS weekday",
    "unix_timestamp(tpepDropoffDateTime) - unix_timestamp(tpepPickupDateTime) AS tripTimeSecs")`;

/** Simulated rows whose label is a noisy rule of the first three columns. */
const simulated = (rows: number, columns: number) =>
  splitOf(`spark.range(${rows}).selectExpr(...Array.from({ length: ${columns} }, (_, at) => "rand(" + at + ") AS x" + at))
    .withColumn("y", expr("x0 + 2 * x1 * x2 + 0.1 * randn(-1)"))`);

const LIMITS: { name: string; from?: string; only?: string; rows: string; label: string; seconds: number }[] =
  [
    {
      name: "Tutorial 2's fares",
      from: "taxi/tlc_2018",
      rows: splitOf(CLEANED_TRIPS),
      label: "fareAmount",
      seconds: 60,
    },
    {
      name: "53,940 diamonds",
      from: "tabular",
      only: "diamonds",
      rows: `const train = await spark.read.load("part-*"), test = train;`,
      label: "price",
      seconds: 5,
    },
    {
      name: "The 2013 trips",
      from: "taxi/y2013/joined_parquet",
      only: "part-",
      rows: splitOf(
        `(await spark.read.parquet("part-*")).select("fare_amount", "trip_distance", "trip_time_in_secs", "payment_type", "pickup_hour")`,
      ),
      label: "fare_amount",
      seconds: 15,
    },
    { name: "20,000 simulated rows by 10", rows: simulated(25_000, 10), label: "y", seconds: 2 },
    { name: "4,000 simulated rows by 500", rows: simulated(5000, 500), label: "y", seconds: 10 },
    { name: "2M simulated rows by 10", rows: simulated(2_500_000, 10), label: "y", seconds: 20 },
  ];

export async function automlLimits(): Promise<void> {
  const table: Record<string, object> = {};
  for (const { name, from, only = "", rows, label, seconds: limit } of LIMITS) {
    const folder = mkdtempSync(join(tmpdir(), "kindling-automl-"));
    try {
      for (const file of from ? readdirSync(join(DATA, from)).filter((own) => own.startsWith(only)) : [])
        copyFileSync(join(DATA, from!, file), join(folder, `part-${file}`));
      const cell = searchCell(rows, { labelCol: label, timeLimitSeconds: limit }, r2Of(label));
      const { score, seconds, firstSeconds, trials } = await inChromium<Searched>({
        cell,
        folder: from && folder,
        workers: 2,
      });
      table[name] = {
        "limit s": limit,
        s: round(seconds, 1),
        "first model s": round(firstSeconds, 1),
        trials,
        "R²": round(score, 4),
      };
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  console.log(
    "AutoML in Chromium. Targets: the limit to 10%, a first model in 2 s on 50,000 rows, and R² 0.97 on the fares.",
  );
  console.log("The diamonds' R² is on their training rows.");
  console.table(table);
}
