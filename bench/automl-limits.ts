// Whether AutoML keeps to its time limit, and how soon it has a first model.
import { copyFileSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { searchCell, type Searched } from "./automl.ts";
import { inChromium, round } from "./kindling.ts";

const DATA = process.env.KINDLING_DATA ?? "../shared/data";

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
