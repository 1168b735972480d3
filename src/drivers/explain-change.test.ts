import { describe, expect, test } from "vitest";
import { Random } from "../../scripts/random.ts";
import { explainChange, spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { specOf } from "../charts/testing/spec.ts";
import { sum } from "../core/numbers.ts";
import type { ChangeExplanation } from "./explain-change.ts";
import { roundedToSum } from "./figures.ts";
import { parsePeriod, periodLabel, periodText } from "./periods.ts";
import { NOISE, PLANTED, trial } from "./testing/scenarios.ts";

useSession();

/** The parts add up to the change, and so do the digits on the waterfall. */
function expectToAddUp({ before, after, parts, chart }: ChangeExplanation): void {
  const size = Math.abs(before.value) + Math.abs(after.value);
  expect(Math.abs(before.value + sum(parts.map(({ change }) => change)) - after.value)).toBeLessThanOrEqual(
    1e-12 * size,
  );
  const texts: string[] = specOf(chart).data.values.map(({ text }) => text);
  const digits = texts.map((text) => Number(text.replace("−", "-").replace(/[^\d-]/g, "")));
  expect(sum(digits.slice(0, -1)), texts.join(" ")).toBe(digits.at(-1));
}

// bench/why.ts gives the rates over many seeds.
describe.each([
  ["ranks the planted cause first", PLANTED],
  ["claims no cause", NOISE],
])("it %s", (_, scenarios) => {
  test.each(Object.keys(scenarios))("%s", async (name) => {
    const { found, isRight } = await trial(scenarios[name], 1);
    expect(isRight, found.summary.join("\n")).toBe(true);
    expectToAddUp(found);
  });
});

/** So many rows of each line, whose values lie 1 above and below the given one in turn. */
const repeated = (lines: [year: number, kind: string, rows: number, value: number][]) =>
  spark.createDataFrame(
    lines.flatMap(([year, kind, rows, value]) =>
      Array.from({ length: rows }, (_, at) => [year, kind, value + (at % 2 ? 1 : -1)]),
    ),
    "year INT, `the kind` STRING, value DOUBLE",
  );

test("Simpson's paradox is parted into mix and rate, as by hand", async () => {
  const kind = "it's `dear`";
  const frame = repeated([
    [2024, kind, 100, 50],
    [2024, "cheap", 900, 10],
    [2025, kind, 300, 46],
    [2025, "cheap", 700, 9],
  ]);
  const found = await explainChange(frame, { measure: "mean", column: "value", by: "year" });
  // The mix is (0.3 - 0.1) * (48 - 9.5), its rate 0.2 * -4, and the others' rate 0.8 * -1.
  expect(found.parts).toMatchObject([
    { label: `the kind is ${kind}`, mix: expect.closeTo(7.7, 9), rate: expect.closeTo(-0.8, 9) },
    { kind: "rest", mix: expect.closeTo(0, 9), rate: expect.closeTo(-0.8, 9) },
  ]);
  expect(found.summary[0]).toBe(
    "Mean value is 14.00 where year is 2024, and 20.10 where it is 2025: +6.10 (+43.6%).",
  );
  expect(found.summary[1]).toContain("Simpson's paradox");
  expect(await frame.filter(found.causes[0].where).count()).toBe(400);
});

test("causes that cancel out are both found, the larger first", async () => {
  const steady = ["a", "b", "c"].flatMap((kind) =>
    [2024, 2025].map((year) => [year, kind, 500, 10] as [number, string, number, number]),
  );
  const frame = repeated([...steady, [2024, "gone", 200, 10], [2024, "up", 300, 10], [2025, "up", 300, 17]]);
  const found = await explainChange(frame, { column: "value", by: "year" });
  expect(found.parts.map(({ label, mix, rate }) => [label, Math.round(mix), Math.round(rate)])).toEqual([
    ["the kind is up", 0, 2100],
    ["the kind is gone", -2000, 0],
    ["All other rows", 0, 0],
  ]);
});

/** Forty rows a day from 1 January 2025, and one dated 2009. */
const daily = (days: number) =>
  spark
    .range(-1, 40 * days)
    .selectExpr(
      "if(id < 0, date '2009-01-01', date_add(date '2025-01-01', int(id div 40))) AS day",
      "concat('s', id % 4) AS shop",
      "CASE id WHEN 1500 THEN 1e6 WHEN 7 THEN double('NaN') WHEN 8 THEN null ELSE 10 + id * 7 % 11 END AS amount",
    );

test("the calendar takes what unequal periods make, and stray dates and a running month are passed over", async () => {
  const found = await explainChange(daily(69));
  expect(found.summary).toEqual([
    "The number of rows fell from 1,240 in Jan 2025 to 1,120 in Feb 2025: −120 (−9.7%).",
    "Feb 2025 has 28 days against 31, so the calendar alone makes −120. The other parts allow for that.",
    "No segment stands out.",
  ]);
  expect(found.notes[0]).toBe("Mar 2025 is not complete, so the two before it are compared.");
  const running = await explainChange(daily(69), { after: "2025-03" });
  expect(running.parts.map(({ change }) => Math.round(change))).toEqual([40 * (10 - 28), 0]);
  const spans = await explainChange(daily(69), { after: "2025-01-11..2025-01-20" });
  expect(spans.title).toBe("The number of rows, Jan 1–10, 2025 to Jan 11–20, 2025");
});

test("rows that slide into another range of a number are no cause of a count", async () => {
  const frame = spark.range(6000).selectExpr("2024 + id % 2 AS year", "10 * rand(1) + 3 * (id % 2) AS price");
  expect((await explainChange(frame, { by: "year" })).causes).toEqual([]);
});

test("one wild value is named as such, and missing ones are counted", async () => {
  const found = await explainChange(daily(59), { measure: "mean", column: "amount" });
  expect(found.parts.map(({ kind }) => kind)).toEqual(["extremes", "rest"]);
  expect(found.summary[1]).toContain("Just 1 row in Feb 2025, with an extreme amount of 1,000,000");
  expect(found.notes.join()).toContain("2 in Jan 2025, and 0 in Feb 2025");
  expectToAddUp(found);
});

test("a question that has no answer says why", async () => {
  const frame = daily(59);
  const fails = (options: object, message: string) =>
    expect((async () => explainChange(frame, options))()).rejects.toThrow(message);
  await fails({ unit: "year" }, "There are no two years to compare");
  await fails({ before: "2025-Q1", after: "2025-02" }, "overlap");
  await fails({ after: "2025-02-30" }, "is not a period");
  await fails({ before: "2024-12", after: "2025-01" }, "There are no rows in Dec 2024");
  await fails({ by: "shop", before: "s9" }, 'No row has "s9" in "shop"');
  await fails({ by: "shop", unit: "day" }, "holds no times");
  await fails({ measure: "mean", column: "shop" }, "so it has no mean");
  await fails({ measure: "median" }, "one of count, sum, mean, share");
  await fails({ measure: "sum", column: "amount", equals: 1 }, "Only a share");
  await expect(explainChange(frame.drop("day"))).rejects.toThrow("no column of times");
});

test("rounded parts keep their sum, and each stays beside its value", () => {
  const random = new Random(1);
  for (let round = 0; round < 500; round++) {
    const values = Array.from({ length: 2 + random.below(6) }, (_, at) =>
      at === 1 ? 0 : 30 * random.normal(),
    );
    const start = 100 * random.next();
    const total = Math.round(start + sum(values)) - Math.round(start);
    const rounded = roundedToSum(values, total);
    expect(sum(rounded) + 0).toBe(total + 0);
    expect(rounded[1]).toBe(0);
    expect(Math.max(...values.map((value, at) => Math.abs(value - rounded[at])))).toBeLessThan(1);
  }
});

test.each([
  ["2024", "2024", 366],
  ["2024-Q1", "2024 Q1", 91],
  ["1969-12", "Dec 1969", 31],
  ["2024-02-29", "Feb 29, 2024", 1],
  ["2024-12-30..2025-01-05", "Dec 30, 2024 – Jan 5, 2025", 7],
])("the period %s", (text, label, days) => {
  const period = parsePeriod(text);
  expect([periodText(period), periodLabel(period), period.last - period.first + 1]).toEqual([
    text,
    label,
    days,
  ]);
});
