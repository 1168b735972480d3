import * as arrow from "apache-arrow";
import { afterAll, beforeEach, expect, test } from "vitest";
import { datasets, F, spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { startFileServer } from "../workspace/remote/testing/file-server.ts";
import { counting, parquetOf } from "./testing/parquet-of.ts";

const server = await startFileServer();
const session = useSession({ fetch: server.fetch });
afterAll(server.close);
beforeEach(() => void Object.assign(server.log, { bytes: 0, urls: [] }));

const rowsAt = async (path: string) => (await spark.read.load(path)).collect();
const text = (content: string) => new TextEncoder().encode(content);

test("a query fetches only the columns and row groups that it needs, unless the server sends whole files", async () => {
  const file = parquetOf(
    { id: counting(400_000), other: Float64Array.from(counting(400_000), Math.sin) },
    100_000,
  );
  server.files.set("big.parquet", file);
  const sumFrom = async (url: string) =>
    (await spark.read.parquet(url)).filter("id >= 399998").agg(F.sum("id").alias("sum")).first();
  expect(await sumFrom(`${server.url}big.parquet`)).toEqual({ sum: 799_997 });
  expect(server.log.bytes).toBeLessThan(file.length / 6);
  server.log.bytes = 0;
  expect(await sumFrom(`${server.url}big.parquet?whole`)).toEqual({ sum: 799_997 });
  expect(server.log.bytes).toBe(file.length);
});

test.each([
  ["wasbs://open@city.blob.core.windows.net", "city.blob.core.windows.net/open"],
  ["abfss://lake@city.dfs.core.windows.net", "city.blob.core.windows.net/lake"],
  ["s3://trips", "trips.s3.amazonaws.com"],
  ["s3a://my.trips", "s3.amazonaws.com/my.trips"],
])("%s maps to HTTPS, with folders, partitions and globs", async (root, served) => {
  for (const year of [2018, 2019, 2020])
    server.files.set(
      `${served}/a & b/year=${year}/part.parquet`,
      parquetOf({ n: Int32Array.of(year - 2000) }),
    );
  server.files.set(`${served}/a & b/_SUCCESS`, text("done"));
  const rows = [18, 19, 20].map((n) => ({ n, year: 2000 + n }));
  expect(await rowsAt(`${root}/a & b`)).toEqual(rows);
  expect(await rowsAt(`${root}/a & b/year=201*/*.parquet?sv=1&sig=abc`)).toEqual(rows.slice(0, 2));
  expect(await rowsAt(`${root}/a & b/year=2020/part.parquet`)).toEqual([{ n: 20 }]);
  await expect(rowsAt(`${root}/nothing`)).rejects.toThrow(/No data file matches/);
});

test("a token reaches the server, and no notice or error", async () => {
  server.files.set("bare.csv", text("1,2\n3,4\n"));
  expect(await rowsAt(`${server.url}bare.csv?sv=1&sig=s3cr3t`)).toHaveLength(2);
  expect(server.log.urls.filter((url) => !url.includes("sig=s3cr3t"))).toEqual([]);
  const failure = await rowsAt(`${server.url}none.csv?sig=s3cr3t`).catch((error: Error) => error.message);
  expect(failure).toMatch(/none.csv\?sig=REMOVED" answered 404/);
  expect(session.texts("notice")).toEqual([expect.stringContaining("bare.csv?sv=1&sig=REMOVED")]);
  await expect(rowsAt(`${server.url}bare.csv?sv=1&sig=REMOVED`)).rejects.toThrow(/left out of this copy/);
  expect(await rowsAt(`${server.url}bare.csv?status=REMOVED`)).toHaveLength(2);
  await expect(rowsAt(`${server.url}bare.csv?sig=expired`)).rejects.toThrow(/403: access is denied/);
});

test("a file that changes on its server is never mixed with the old one", async () => {
  const url = `${server.url}swap.parquet`;
  server.files.set("swap.parquet", parquetOf({ n: Int32Array.of(1) }));
  const before = await spark.read.parquet(url);
  server.files.set("swap.parquet", parquetOf({ n: Int32Array.of(2) }));
  await expect(before.collect()).rejects.toThrow(/has changed on its server/);
  expect(await rowsAt(url)).toEqual([{ n: 2 }]);
  await expect(before.collect()).rejects.toThrow(/was replaced/);
});

test("Stop ends a read that waits for a busy server", async () => {
  const reading = rowsAt("s3://crowded/a.csv?busy");
  await expect.poll(() => server.log.urls).toHaveLength(1);
  session.interrupt();
  await expect(reading).rejects.toThrow("Stopped.");
  session.resume();
  expect(await spark.range(2).count()).toBe(2);
});

test("what cannot be done with a URL is explained", async () => {
  server.files.set("page.csv", text("<!DOCTYPE html><html></html>"));
  await expect(rowsAt(`${server.url}page.csv`)).rejects.toThrow(/is a web page.*Raw or Download/);
  await expect(rowsAt(`${server.url}*.csv`)).rejects.toThrow(/does not list its files/);
  await expect(rowsAt("ftp://127.0.0.1/a.csv")).rejects.toThrow(/no address that Kindling can read/);
  await expect(spark.range(1).write.csv(`${server.url}out`)).rejects.toThrow(/can only be read/);
});

test("the city's taxi files are fetched for the months that are asked for, and only when asked", async () => {
  const folder = "d37ci6vzurychx.cloudfront.net/trip-data";
  for (const day of ["2018-12-31", "2019-01-01"]) {
    const times = arrow.vectorFromArray([Date.parse(day)], new arrow.TimestampMillisecond());
    const file = parquetOf({ lpep_pickup_datetime: times, fare_amount: Float64Array.of(7.5) });
    server.files.set(`${folder}/green_tripdata_${day.slice(0, 7)}.parquet`, file);
  }
  await datasets.nycTaxi();
  expect(server.log.urls).toEqual([]);
  const days = { city: "green", start: "2018-12-31", end: "2019-01-01" } as const;
  const trips = await datasets.nycTaxi(days);
  expect(await trips.select("puYear", "fareAmount").collect()).toEqual([
    { puYear: 2018, fareAmount: 7.5 },
    { puYear: 2019, fareAmount: 7.5 },
  ]);
  expect(await (await datasets.nycTaxi({ ...days, from: server.url + folder })).count()).toBe(2);
  await expect(datasets.nycTaxi({ ...days, end: "2019-02-01" })).rejects.toThrow(
    /2019-02.parquet" answered 404[^]*from: "\."/,
  );
  expect(() => datasets.nycTaxi({ city: "green" })).toThrow(/which months/);
});
