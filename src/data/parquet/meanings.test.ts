import { readFileSync } from "node:fs";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { spark, type DataFrame } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { toIpc } from "../arrow/for-engine.ts";
import recorded from "../fixtures/spark/answers.json" with { type: "json" };
import { rebasedDay } from "./legacy-calendar.ts";

const session = useSession();
const fixture = (name: string) => inProject(`src/data/fixtures/${name}`);

async function answerOf(frame: DataFrame) {
  const texts = frame.selectExpr(...(await frame.columns()).map((name) => `string(${name}) AS ${name}`));
  return {
    types: (await frame.dtypes()).map(([, type]) => type),
    rows: (await texts.collect()).map(Object.values),
  };
}

test.each(Object.entries(recorded.answers))("%s.parquet reads as in Spark", async (name, answer) => {
  expect(await answerOf(await spark.read.parquet(fixture(`spark/${name}.parquet`)))).toEqual(answer);
});

test("files of both calendars are read together, each by its own marks", async () => {
  const frame = await spark.read.parquet(
    ["corrected", "legacy-dates-only", "legacy-int96-only"].map((name) => fixture(`spark/${name}.parquet`)),
  );
  expect(await frame.select("d", "t").distinct().count()).toBe(recorded.answers.corrected.rows.length);
});

test.each(["d = date'1500-06-15'", "d <= '1500-06-15'", "t = timestamp'1000-01-01'", "t < '1000-01-02'"])(
  "legacy statistics do not hide the row where %s",
  async (condition) => {
    expect(
      await (await spark.read.parquet(fixture("spark/legacy-one-day.parquet"))).filter(condition).count(),
    ).toBe(1);
  },
);

test("any Julian day keeps its name", () => {
  const property = fc.property(
    fc.integer({ min: -4000, max: 1581 }),
    fc.integer({ min: 1, max: 12 }),
    fc.integer({ min: 1, max: 28 }),
    (year, month, day) => {
      // The usual formula for a Julian day number. That of 1 January 1970 is 2,440,588.
      const [y, m] = month < 3 ? [year + 4799, month + 9] : [year + 4800, month - 3];
      const stored = day + Math.floor((153 * m + 2) / 5) + 365 * y + Math.floor(y / 4) - 32_083 - 2_440_588;
      expect(rebasedDay(stored) * 86_400_000).toBe(new Date(0).setUTCFullYear(year, month - 1, day));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("intervals are still intervals once they are saved again", async () => {
  await (await spark.read.parquet(fixture("spark/intervals.parquet"))).write.parquet("again");
  expect(await answerOf(await spark.read.parquet("again"))).toEqual(recorded.answers.intervals);
});

const WAIT = "INTERVAL '0 00:01:30' DAY TO SECOND";
const ROW = { wait: WAIT, moment: new Date("1960-01-01T00:00:01Z"), laps: [{ n: 1, took: WAIT }] };

test.each(["parquet", "arrow"])("durations and times in four units are one value, in %s", async (format) => {
  const frame = await spark.read.load(fixture(`units/*.${format}`));
  expect(await frame.filter("wait > interval 1 minute").collect()).toEqual([ROW, ROW, ROW, ROW]);
  expect(await frame.filter("moment = timestamp'1960-01-01 00:00:01'").count()).toBe(4);
  expect(await frame.distinct().count()).toBe(2);
  expect(session.texts("notice")).toEqual([]);
});

test("an Arrow table's durations keep their unit", async () => {
  const table = arrow.tableFromIPC(readFileSync(fixture("units/ms.arrow")));
  expect(await spark.createDataFrame(table).first()).toEqual(ROW);
  expect(await spark.createDataFrame(toIpc(table.schema, [])).collect()).toEqual([]);
});

test("nanoseconds round down, with a notice", async () => {
  const frame = await spark.read.parquet(fixture("units/fine.pq"));
  expect((await answerOf(frame)).rows).toEqual([
    ["1969-12-31 23:59:59.999999"],
    ["1970-01-01 00:00:00.000001"],
  ]);
  expect(session.texts("notice")).toEqual([expect.stringMatching(/"moment" has nanoseconds/)]);
});
