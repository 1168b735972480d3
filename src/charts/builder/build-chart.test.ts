import fc from "fast-check";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { expect, test } from "vitest";
import { type DataFrame, display, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import type { ChartOutput } from "../../core/output.ts";
import { activeSession } from "../../frame/session-state.ts";
import { buildChart } from "./build-chart.ts";
import { withColumnTypes } from "./column-types.ts";
import { CHART_TYPES, type ChartSettings, type ChartType } from "./settings.ts";
import { suggestChart } from "./suggest-chart.ts";

const session = useSession();

async function chartOf(rows: DataFrame | string, settings: ChartSettings) {
  const frame = typeof rows === "string" ? await spark.sql(rows) : rows;
  const count = await frame.count();
  const chart = await activeSession().aside((run) => buildChart(frame.plan, count, settings, run));
  return { ...chart, values: (chart.spec.data as { values: Record<string, any>[] }).values };
}

function drawn({ spec }: ChartOutput): Promise<string> {
  return new View(parse(compile(structuredClone(spec) as unknown as TopLevelSpec).spec), {
    renderer: "none",
  }).toSVG();
}

test("bars have the figures that plain arithmetic gives, for every aggregate", async () => {
  const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
  const middle = (sorted: number[]) => (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  const expected = {
    sum,
    mean: (values: number[]) => sum(values) / values.length,
    median: (values: number[]) => middle(values.toSorted((a, b) => a - b)),
    min: (values: number[]) => Math.min(...values),
    max: (values: number[]) => Math.max(...values),
    distinct: (values: number[]) => new Set(values).size,
  };
  const row = fc.tuple(fc.constantFrom("a", "b", null), fc.boolean(), fc.integer({ min: -50, max: 50 }));
  const aggregates = fc.constantFrom(...(Object.keys(expected) as (keyof typeof expected)[]));
  await fc.assert(
    fc.asyncProperty(
      fc.array(row, { minLength: 1, maxLength: 40, size: "max" }),
      aggregates,
      async (rows, aggregate) => {
        const frame = spark.createDataFrame(rows, "k string, c boolean, v int");
        const { values } = await chartOf(frame, { type: "bar", x: "k", y: "v", color: "c", aggregate });
        const groups: Record<string, number[]> = {};
        for (const [k, c, v] of rows) (groups[`${k ?? "(missing)"} ${c}`] ??= []).push(v);
        expect(Object.fromEntries(values.map(({ x, color, value }) => [`${x} ${color}`, value]))).toEqual(
          Object.fromEntries(
            Object.entries(groups).map(([key, all]) => [key, expect.closeTo(expected[aggregate](all), 9)]),
          ),
        );
      },
    ),
    { seed: 5, numRuns: 18 },
  );
});

test("a summary keeps its order, and what a chart leaves out is said", async () => {
  const days = await chartOf("select * from values ('Mon', 1), ('Tue', 3), ('Fri', 2) t(d, n)", {
    type: "bar",
    x: "d",
    y: "n",
  });
  expect(days.values.map(({ x }) => x)).toEqual(["Mon", "Tue", "Fri"]);
  const many = "select concat('k', id % 100) as k from range(200)";
  expect((await chartOf(many, { type: "bar", x: "k" })).note).toBe(
    "Showing the 30 largest of 100 values of k. Left out: 140 rows.",
  );
  expect((await chartOf(many, { type: "pie", x: "k" })).values.at(-1)).toMatchObject({
    x: "Other (94)",
    value: 188,
    share: "94%",
  });
  const scatter = await chartOf("select id as x, nullif(id, 7) as y from range(5000)", {
    type: "scatter",
    x: "x",
    y: "y",
  });
  expect(scatter.note).toBe(
    "Showing a random sample of 3,000 of 4,999 rows. Left out: 1 row with a missing or infinite value.",
  );
});

test("one far value does not flatten a chart, unless it is asked for", async () => {
  const rows = "select if(id = 0, 1e6, id % 10) * 1.0d as x, id as y from range(1000)";
  const charts: ChartSettings[] = [
    { type: "line", x: "x" },
    { type: "scatter", x: "x", y: "y" },
    { type: "histogram", x: "x" },
    { type: "box", y: "x" },
  ];
  for (const settings of charts) {
    const farthest = ({ values }: { values: Record<string, number>[] }) =>
      Math.max(...values.map(({ xKey, atX, outlier, high }) => xKey ?? atX ?? outlier ?? high));
    const near = await chartOf(rows, settings);
    expect([farthest(near), near.note]).toEqual([9, expect.stringContaining("Beyond the axis: 1 row")]);
    expect(farthest(await chartOf(rows, { ...settings, wholeRange: true }))).toBe(1e6);
  }
});

test("a box has NumPy's quartiles, and times are grouped in UTC", async () => {
  const box = await chartOf("select explode(array(1, 2, 3, 4, 5, 100)) as v", { type: "box", y: "v" });
  expect(box.values).toMatchObject([{ low: 1, q1: 2.25, median: 3.5, q3: 4.75, high: 5 }, { outlier: 100 }]);
  const times =
    "select timestamp(t) as t from values ('2024-01-31 23:59:59'), ('2024-02-01'), ('2024-02-05') v(t)";
  const grouped = async (timeUnit: ChartSettings["timeUnit"]) =>
    (await chartOf(times, { type: "line", x: "t", timeUnit })).values.map(({ x, value }) => `${x}: ${value}`);
  expect(await grouped("month")).toEqual(["Jan 2024: 1", "Feb 2024: 2"]);
  expect(await drawn(await chartOf(times, { type: "line", x: "t", timeUnit: "month" }))).toMatch(
    />Jan 2024<.*>Feb 2024</,
  );
  expect(await grouped("dayOfWeek")).toEqual(["Mon: 1", "Tue: 0", "Wed: 1", "Thu: 1"]);
});

test.each(Object.keys(CHART_TYPES) as ChartType[])(
  "a %s chart draws odd names and values as text",
  async (type) => {
    const names = ["a.b[0]", 'it\'s "x" \\', "constructor", "<b>"];
    const frame = (
      await spark.sql(
        "select concat('<i>', id % 2), id * 1.5d, id % 7, concat('\\'+', id % 3) from range(30)",
      )
    ).toDF(...names);
    const columns = ["string", "double", "bigint", "string"].map((kind, at) => ({
      name: names[at],
      type: kind,
      numeric: false,
    }));
    const svg = await drawn(
      await chartOf(frame, {
        color: names[0],
        ...suggestChart(type, { columns, rows: [] }),
        facet: names[3],
      }),
    );
    expect(svg).toContain(">a.b[0]</text>");
    expect(svg).toContain(">&lt;i&gt;1</text>");
    expect(svg).toContain(">'+2</text>");
    expect(svg).not.toMatch(/NaN|undefined/);
  },
);

test("words that Vega would take for its own are drawn", async () => {
  const words = ["if", "constructor", "toString", "__proto__"];
  const frame = spark
    .createDataFrame(
      words.map((word) => [word]),
      "w string",
    )
    .toDF("if");
  const svg = await drawn(await chartOf(frame, { type: "bar", x: "if", color: "if" }));
  for (const word of words) expect(svg).toMatch(new RegExp(`>${word}\\u200b?</text>`));
});

test("a chart that cannot be drawn names the cause", async () => {
  const rows = "select 'a' as k, -1 as v";
  await expect(chartOf(rows, { type: "pie", x: "k", y: "v" })).rejects.toThrow("below zero");
  await expect(chartOf(rows, { type: "histogram", x: "k" })).rejects.toThrow('"k" is string');
  await expect(chartOf(rows, { type: "bar", x: "gone" })).rejects.toThrow('no column "gone"');
  await expect(chartOf(`${rows} where false`, { type: "bar", x: "k" })).rejects.toThrow("no rows");
});

test("a first chart of a wide table passes over ids and names", () => {
  const columns = Object.entries({
    id: "int",
    name: "string",
    flag: "int",
    sex: "string",
    fare: "double",
  }).map(([name, type]) => ({ name, type, numeric: type !== "string" }));
  const rows = Array.from({ length: 30 }, (_, n) =>
    [n, `name ${n}`, n % 2, "fm"[n % 2], n * 1.5].map(String),
  );
  expect(suggestChart("bar", { columns, rows })).toEqual({ type: "bar", x: "sex" });
  expect(suggestChart("histogram", { columns, rows })).toEqual({ type: "histogram", x: "fare" });
});

test("a user's own specification takes its rows from a DataFrame, and stays JSON", async () => {
  await display({ layer: [{ data: spark.range(2).toDF("data"), mark: "point" }], title: "Mine" });
  expect(session.outputs).toMatchObject([
    { description: "Mine", spec: { layer: [{ data: { values: [{ data: 0 }, { data: 1 }] } }] } },
  ]);
  await expect(display({ mark: "bar", width: () => 1 })).rejects.toThrow(
    '"width" in the chart is a function',
  );
  await expect(display({ mark: "bar", data: spark.range(50_001) })).rejects.toThrow("at most 50,000 rows");
});

test("a chart stops when its measure goes or turns into text, and never becomes a count", async () => {
  const columns = [
    { name: "k", type: "string" },
    { name: "n", type: "int" },
  ];
  const sums = withColumnTypes({ type: "bar", x: "k", y: "n" }, columns);
  expect((await chartOf("select 1 as k, 2.5d as n", sums)).values).toMatchObject([{ value: 2.5 }]);
  await expect(chartOf("select 'a' as k, 'open' as n", sums)).rejects.toThrow('"n" held numbers');
  const line = suggestChart("line", { columns: columns.slice(0, 1), rows: [] }, sums);
  await expect(chartOf("select 'a' as k", line)).rejects.toThrow('no column "n"');
});
