import { writeFile } from "node:fs/promises";
import { afterEach, expect, test } from "vitest";
import { Random } from "../../scripts/random.ts";
import { col, F, spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

const session = useSession();
const ZONE = "spark.sql.session.timeZone";

afterEach(() => spark.sql("RESET"));

test.each(["Europe/Dublin", "Africa/Casablanca", "Pacific/Apia", "Asia/Kathmandu"])(
  "the clocks of %s are those of Intl, and lead back to an instant that shows them",
  async (timeZone) => {
    const random = new Random(7);
    // Half are in the years from 1800 to 2500, and half in the hours of 2011, when Samoa skipped a day.
    const seconds = Array.from({ length: 2000 }, (_, at) =>
      at % 2 ? -5.4e9 + 60 * random.below(3.6e8) : 1_293_840_000 + 3600 * random.below(8760),
    );
    spark.conf.set(ZONE, timeZone);
    const text = F.timestamp_seconds("s").cast("string");
    const rows = await spark
      .createDataFrame(seconds.map((s) => ({ s })))
      .select(text.alias("text"))
      .withColumn("again", col("text").cast("timestamp").cast("string"))
      .collect();
    const format = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
    expect(rows).toEqual(
      seconds.map((s) => format.format(s * 1000)).map((own) => ({ text: own, again: own })),
    );
  },
);

test("the detecting reader and the writers follow the zone, and each row knows its file", async () => {
  spark.conf.set(ZONE, "America/New_York");
  await writeFile(session.path("times.csv"), "t\n2021-07-01 08:00:00.000001\n2021-07-01T12:00:00Z\n");
  const times = await spark.read.csv("times.csv");
  const noon = { t: new Date("2021-07-01T12:00:00Z") };
  expect(await times.collect()).toEqual([noon, noon]);
  expect(await times.select(F.input_file_name().alias("file")).first()).toEqual({
    file: "file:///times.csv",
  });
  await times.write.csv("copy");
  expect(await (await spark.read.text("copy")).collect()).toEqual([
    { value: "2021-07-01T08:00:00.000001-04:00" },
    { value: "2021-07-01T08:00:00.000-04:00" },
  ]);
  expect(() => times.union(times).select(F.input_file_name())).toThrow("straight after reading");
});

test("an unknown zone is refused, and the setting stays", () => {
  expect(() => spark.conf.set(ZONE, "Mars/Olympus")).toThrow("is not a time zone");
  expect(spark.conf.get(ZONE)).toBe("UTC");
});

test("a join on a cast stays a hash join in ANSI mode, and a bad row fails from any part of a table", async () => {
  spark.conf.set("spark.sql.ansi.enabled", "true");
  const numbers = spark.range(200_000).select("id", col("id").cast("string").alias("text"));
  const joined = numbers.alias("a").join(numbers.alias("b"), F.expr("a.id + 1 > 0 and a.text = b.id"));
  expect(await joined.count()).toBe(200_000);
  await expect(numbers.selectExpr("sum(1 / (id - 199999))").first()).rejects.toThrow("divided by zero");
});
