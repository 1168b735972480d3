import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  Pipeline,
  RandomForestClassifier,
  registry,
  spark,
  StringIndexer,
  VectorAssembler,
  type DataFrame,
} from "../../api/index.ts";
import { workbookOf } from "../../data/testing/workbook-of.ts";
import { newNotebook } from "../../notebook/document.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";

/** Simulated trips, with the columns that the pages use. */
function trips(): DataFrame {
  return spark
    .range(400)
    .selectExpr(
      "id",
      "round(0.5 + 12 * rand(1), 1) AS miles",
      "element_at(array('airport', 'centre', 'suburb'), cast(id % 3 + 1 AS int)) AS zone",
      "IF(id % 4 = 0, 'cash', 'card') AS payment",
      "timestamp_seconds(1525132800 + id * 3700) AS pickup",
    )
    .selectExpr("*", "round(3 + 2.5 * miles + 2 * rand(2), 2) AS fare")
    .selectExpr("*", "IF(rand(3) < 0.2 + miles / 16, round(fare * (0.1 + rand(4) / 5), 2), 0) AS tip")
    .selectExpr("miles", "zone", "payment", "pickup", "fare", "tip", "hour(pickup) AS hour");
}

/** Fills the open session's workspace with small simulated files and models, under the names that the manual reads. */
export async function fillWorkspace(workspace: string): Promise<void> {
  const inside = (path: string) => {
    mkdirSync(dirname(join(workspace, path)), { recursive: true });
    return join(workspace, path);
  };
  const write = (path: string, content: string | Uint8Array) => writeFileSync(inside(path), content);
  const writeParquet = async (frame: DataFrame, ...paths: string[]) => {
    await frame.write.mode("overwrite").parquet("parts");
    const part = readdirSync(inside("parts")).find((name) => name.endsWith(".parquet"))!;
    for (const path of paths) copyFileSync(inside(`parts/${part}`), inside(path));
  };

  const copies = ["", "data/", "data/trips/", "s3a/trips/yellow/"].map((folder) => `${folder}trips.parquet`);
  await writeParquet(trips(), ...copies, "trips/2018-01.parquet", "trips/2018-02.parquet");
  write("trips/2018-01.csv", "day;fare\n01/01/2018;7.5\n02/01/2018;12\n");
  const days = Array.from(
    { length: 31 },
    (_, day) => `2025-01-${String(day + 1).padStart(2, "0")},${40 + (day % 7)}`,
  );
  write("visits.csv", ["day,visits", ...days].join("\n"));
  write("sales.csv", "shop,amount\nnorth,3\nsouth,\nnorth,5\n");
  const total = {
    id: "total",
    kind: "number",
    table: "sales.csv",
    measure: { column: "amount" },
    width: 3,
    height: 2,
  };
  write("Sales.report.json", JSON.stringify({ version: 1, title: "Sales", filters: [], tiles: [total] }));
  write("february.csv", "shop,amount\nnorth,4\n");
  const customers = [
    ["zone", "miles"],
    ["airport", 10],
    ["centre", 2],
  ];
  write("book.xlsx", workbookOf({ Q2: [["amount"], [1]], Q3: [["amount"], [2], [3]] }));
  write("customers.xlsx", workbookOf({ Customers: customers }));
  const loans = await trips()
    .selectExpr("miles AS income", "zone", "tip AS collected", "IF(tip > 0, 'yes', 'no') AS repaid")
    .collect();
  write("loans.csv", [Object.keys(loans[0]), ...loans.map(Object.values)].join("\n"));

  const source = `const trips = await spark.read.parquet("trips.parquet");
await trips.groupBy("zone").count().write.mode("overwrite").parquet("by-zone");`;
  write("job.ts", source);
  write(
    "job.py",
    `from pyspark.sql import SparkSession
SparkSession.builder.getOrCreate().read.parquet("trips.parquet").groupBy("zone").count().show()`,
  );
  write("analysis.ipynb", writeIpynb(newNotebook([{ language: "typescript", source }])));

  const model = await new Pipeline({
    stages: [
      new StringIndexer({ inputCol: "zone", outputCol: "zoneIndex" }),
      new VectorAssembler({ inputCols: ["zoneIndex", "miles"], outputCol: "features" }),
      new RandomForestClassifier({ numTrees: 3 }),
    ],
  }).fit(trips().selectExpr("zone", "miles", "cast(tip > 0 AS double) AS label"));
  for (const path of ["models/tips", "models/tipped"]) await model.save(path);
  await registry.register("churn", model, { aliases: ["production"] });
}
