import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { explainChange, expr, spark } from "../api/index.ts";
import { realData, useSession } from "../api/testing/session.ts";

const session = useSession();

function load(path: string) {
  const name = path.split("/").at(-1)!;
  cpSync(realData(path), session.path(name), { recursive: true });
  return spark.read.load(name);
}

const greenCabs = (month: string) => load(`taxi/tlc_parquet/green_tripdata_${month}.parquet`);

test("a real table cut in two at random has no cause", async () => {
  const cases = [
    [await greenCabs("2022-01"), { measure: "mean", column: "trip_distance" }],
    [await load("tabular/diamonds.csv"), { measure: "sum", column: "price" }],
    [await load("more-tables/Churn_Modelling.csv"), { measure: "share", column: "Exited" }],
    [await load("tabular/bank-additional.csv"), { measure: "count" }],
  ] as const;
  for (const [frame, options] of cases) {
    const found = await explainChange(frame.withColumn("half", expr("rand(1) < 0.4")), {
      ...options,
      by: "half",
    });
    expect(found.causes, found.summary.join("\n")).toEqual([]);
  }
}, 120_000);

test("a cause planted among real trips comes first", async () => {
  const trips = (await greenCabs("2022-01")).unionByName(await greenCabs("2022-02"));
  const raise = "if(PULocationID = 75 AND month(lpep_pickup_datetime) = 2, 1.4, 1)";
  const found = await explainChange(trips.withColumn("fare_amount", expr(`fare_amount * ${raise}`)), {
    measure: "mean",
    column: "fare_amount",
  });
  expect(found.causes[0].label).toBe("PULocationID is 75");
  // DuckDB's counts by month. The files also hold seven trips of other months.
  expect([found.before.rows, found.after.rows]).toEqual([62_511, 69_376]);
}, 120_000);

test("a blizzard explains a week", async () => {
  const found = await explainChange(await greenCabs("2022-01"));
  expect(found.causes[0]?.label, found.summary.join("\n")).toBe("the weekday is Saturday");
  expect(found.summary.at(-1)).toContain("Jan 29, 2022 has");
}, 120_000);

test("the penguins of Biscoe are heavier because many are Gentoo", async () => {
  const found = await explainChange(await load("tabular/penguins.csv"), {
    measure: "mean",
    column: "body_mass_g",
    by: "island",
  });
  expect(found.causes.map(({ label }) => label)).toEqual(["species is Gentoo"]);
});
