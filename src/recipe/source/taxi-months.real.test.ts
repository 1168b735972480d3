import { copyFileSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { realData, useSession } from "../../api/testing/session.ts";
import { activeSession } from "../../frame/session-state.ts";
import { openTable } from "../open-table.ts";
import { accept, plan, renamings } from "../testing/sources.ts";

const session = useSession();
const [january, february, older, azure, azureGreen, green22, green23] = [
  "tlc_2018/yellow_tripdata_sample_2018-01.csv",
  "tlc_2018/yellow_tripdata_sample_2018-02.csv",
  "tlc_tpep_header/2017_Yellow_Taxi_Trip_Data.csv",
  "azure_open_datasets/yellowTaxiData.csv",
  "azure_open_datasets/greenTaxiData.csv",
  "tlc_parquet/green_tripdata_2022-01.parquet",
  "tlc_parquet/green_tripdata_2023-02.parquet",
].map((path) => (copyFileSync(realData(`taxi/${path}`), session.path(basename(path))), basename(path)));

const guesses = async (table: string, file: string) =>
  renamings(await plan(table, { place: "all", files: [file] })).filter((text) => text.endsWith("?"));

/** A column's sum, from the file's text alone. */
function sumOf(file: string, column: string): number {
  const [header, ...rows] = readFileSync(session.path(file), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.reduce((sum, cells) => sum + Number(cells[header.indexOf(column)]), 0);
}

test("the guesses between the city's layouts are right", async () => {
  const expected = (prefix: string) => [
    `pickup_datetime<${prefix}_pickup_datetime?`,
    `dropoff_datetime<${prefix}_dropoff_datetime?`,
    "pickup_location_id<PULocationID?",
    "dropoff_location_id<DOLocationID?",
  ];
  expect.soft(await guesses(january, older)).toEqual(expected("tpep"));
  expect.soft(await guesses(january, green23)).toEqual(expected("lpep"));
  expect.soft(await guesses(green22, green23)).toEqual([]);
  expect
    .soft(await guesses(azure, azureGreen))
    .toEqual([
      "tpepPickupDateTime<lpepPickupDatetime?",
      "tpepDropoffDateTime<lpepDropoffDatetime?",
      "startLon<pickupLongitude?",
      "startLat<pickupLatitude?",
      "endLon<dropoffLongitude?",
      "endLat<dropoffLatitude?",
    ]);
});

test("four layouts in one table keep each file's sums and dates", async () => {
  const planned = await accept(january, {
    place: "end",
    files: [february, older, azure, green23],
    origin: "file",
  });
  expect(planned.files.map(({ repeats }) => repeats)).toEqual([undefined, undefined, undefined, undefined]);
  const { frame } = await activeSession().aside((run) => openTable(january, run));
  const rows = await frame
    .selectExpr(
      "file",
      "fare_amount as fare",
      "pickup_location_id as zone",
      "year(pickup_datetime) as year",
      "congestion_surcharge as fee",
    )
    .groupBy("file")
    .agg({ fare: "sum", zone: "sum", year: "avg", fee: "max" })
    .collect();
  const of = (file: string) => rows.find((row) => row.file === file)!;
  for (const [file, fare, zone, year] of [
    [january, "fare_amount", "pickup_location_id", 2018],
    [february, "fare_amount", "pickup_location_id", 2018],
    [older, "fare_amount", "PULocationID", 2017],
    [azure, "fareAmount", "puLocationId", 2016],
  ] as const) {
    expect(of(file)["sum(fare)"]).toBeCloseTo(sumOf(file, fare), 4);
    expect(Number(of(file)["sum(zone)"])).toBe(sumOf(file, zone));
    expect(of(file)["avg(year)"]).toBeCloseTo(year, 1);
  }
  // January's column is empty, and must not make text of the later numbers.
  expect(of(green23)["max(fee)"]).toBe(2.75);
});
