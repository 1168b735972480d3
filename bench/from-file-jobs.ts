// The jobs that from-file.ts times. Each query is SQL that Spark and DuckDB both read, over the view `trips`.

export const QUERIES = {
  "Filter and group": `SELECT payment, count(*) AS n, avg(fare) AS fare FROM trips
    WHERE miles > 1 AND fare > 0 GROUP BY payment ORDER BY n DESC`,
  "Group by 200,000 texts": `SELECT driver, count(*) AS n, sum(fare) AS fares FROM trips
    GROUP BY driver ORDER BY fares DESC, driver LIMIT 10`,
  "Join, and group": `SELECT borough, count(*) AS n, avg(fare) AS fare FROM trips JOIN zones USING (zone)
    GROUP BY borough ORDER BY borough`,
  "lag in 263 partitions": `SELECT count(last_fare) AS n, avg(abs(fare - last_fare)) AS change
    FROM (SELECT fare, lag(fare) OVER (PARTITION BY zone ORDER BY pickup, fare) AS last_fare FROM trips)`,
  "Distinct count and median": `SELECT count(DISTINCT driver) AS drivers, median(fare) AS fare FROM trips`,
  "CSV, grouped": `SELECT payment, count(*) AS n, avg(fare) AS fare FROM trips GROUP BY payment ORDER BY n DESC`,
};

/** A real month's columns under the simulated ones' names. It has no drivers, so a route stands in. */
export const MONTH_COLUMNS = [
  "lpep_pickup_datetime AS pickup",
  "PULocationID AS zone",
  "trip_distance AS miles",
  "fare_amount AS fare",
  "payment_type AS payment",
  "CAST(PULocationID * 1000 + DOLocationID AS STRING) AS driver",
];

/** Both learn whether a trip had a tip, from three numbers, the hour and two categories. See from-file-peer.py. */
export const FITS = {
  "Logistic model": { learner: "LogisticRegression({ regParam: 0.01 })", isOneHot: true },
  "Boosting, 100 trees": { learner: "HistGBTClassifier({ maxIter: 100 })", isOneHot: false },
};

export interface Timed {
  seconds: number;
  /** A query's rows, or a model's log loss on its first 100,000 rows. */
  answer: unknown[][];
}

export const fileOf = (job: string, table: string) => `${table}.${job.startsWith("CSV") ? "csv" : "parquet"}`;

/** How long the engines get to come up and warm up, before the clock starts and any file is touched. */
export const WARM_UP_MILLISECONDS = Number(process.env.KINDLING_WARM_UP ?? 2000);

const timedCell = (work: string, answer: string) => `
  await spark.range(1).count();
  await new Promise((resolve) => setTimeout(resolve, ${WARM_UP_MILLISECONDS}));
  const began = performance.now();
  ${work}
  const seconds = (performance.now() - began) / 1000;
  console.log(JSON.stringify({ seconds, answer: (await ${answer}).map(Object.values) }));`;

export function queryCell(job: keyof typeof QUERIES, table: "trips" | "month"): string {
  const file = fileOf(job, table);
  const columns = table === "month" ? `.selectExpr(...${JSON.stringify(MONTH_COLUMNS)})` : "";
  const zones = `await (await spark.read.parquet("zones.parquet")).createOrReplaceTempView("zones");`;
  return timedCell(
    `await (await spark.read.${file.split(".")[1]}("${file}"))${columns}.createOrReplaceTempView("trips");
    ${QUERIES[job].includes("zones") ? zones : ""}
    const rows = await (await spark.sql(${JSON.stringify(QUERIES[job])})).collect();`,
    "rows",
  );
}

export function fitCell(job: keyof typeof FITS): string {
  const { learner, isOneHot } = FITS[job];
  return timedCell(
    `const trips = (await spark.read.parquet("trips.parquet")).selectExpr("*", "hour(pickup) AS hour", "double(tip > 0) AS label");
    const [indexes, hot] = [["payment_index", "vendor_index"], ["payment_hot", "vendor_hot"]];
    const model = await new Pipeline({ stages: [
      new StringIndexer({ inputCols: ["payment", "vendor"], outputCols: indexes }),
      ${isOneHot ? "new OneHotEncoder({ inputCols: indexes, outputCols: hot })," : ""}
      new VectorAssembler({ inputCols: ["miles", "fare", "passengers", "hour", ...${isOneHot ? "hot" : "indexes"}], outputCol: "features" }),
      new ${learner},
    ] }).fit(trips);`,
    `new MulticlassClassificationEvaluator({ metricName: "logLoss" }).evaluate(model.transform(trips.limit(100_000))).then((loss) => [{ loss }])`,
  );
}
