import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { realData, useSession } from "../../api/testing/session.ts";
import { plotted } from "../testing/drawn.ts";

useSession();
const x = "lpep_pickup_datetime";
const months = (...names: string[]) =>
  spark.read.load(names.map((name) => realData(`taxi/tlc_parquet/green_tripdata_${name}.parquet`)));

test("two winters of taxi trips keep every day, and the months between them", async () => {
  const trips = await months("2022-01", "2022-02", "2023-01", "2023-02");
  const days = await plotted(trips, { x, timeUnit: "day" });
  const far = Number(
    /Beyond the axis: (\d+) rows dated outside Jan 1, 2022 to Feb 28, 2023/.exec(days.note!)![1],
  );
  expect(days.marks.reduce((sum, { value }) => sum + value, far)).toBe(62_495 + 69_399 + 68_211 + 64_809);
  expect(days.marks.at(-1)!.xSlot).toBe(365 + 58);

  const weeks = await plotted(trips, { type: "line", x, timeUnit: "week" });
  const whole = weeks.marks.filter(({ firm }) => firm !== undefined);
  expect([whole.length, new Set(whole.map(({ firm }) => firm)).size]).toEqual([16, 2]);
});

test("a line of January's trips by day, grouped beforehand, stays near January", async () => {
  const daily = (await months("2022-01")).selectExpr(`to_date(${x}) as day`).groupBy("day").count();
  const { marks, note } = await plotted(daily, { type: "line", x: "day", y: "count" });
  expect([marks[0].x, marks.at(-1)!.x]).toEqual(["Dec 31, 2021", "Jan 31, 2022"]);
  expect(note).toContain("Beyond the axis: 1 row");
});
