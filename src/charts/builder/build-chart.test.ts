import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type DataFrame, display, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import type { ChartOutput } from "../../core/output.ts";
import { activeSession } from "../../frame/session-state.ts";
import { conditionSql } from "../../recipe/conditions.ts";
import type { PlotOptions } from "../plot.ts";
import { chartSvg } from "../render/view.ts";
import { type Mark, plotted } from "../testing/drawn.ts";
import { buildChart } from "./build-chart.ts";
import { withColumnTypes } from "./column-types.ts";
import { conditionOf } from "./picks.ts";
import { planChart } from "./plan-chart.ts";
import { CHART_TYPES, type ChartSettings, type ChartType } from "./settings.ts";
import { suggestChart } from "./suggest-chart.ts";

const session = useSession();

async function chartOf(rows: DataFrame | string, settings: ChartSettings) {
  const frame = typeof rows === "string" ? await spark.sql(rows) : rows;
  const count = await frame.count();
  const chart = await activeSession().aside((run) => buildChart(frame.plan, count, settings, run));
  return { ...chart, values: (chart.spec.data as { values: Record<string, any>[] }).values };
}

const drawn = (chart: ChartOutput) => chartSvg(chart, 900);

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

/** `perDay` rows on each of `days` days from `first`, as the timestamps `t`. */
const daily = (first: string, days: number, perDay = 24) =>
  `select timestamp_seconds(unix_timestamp(timestamp('${first}')) + id * ${86_400 / perDay}) as t, 2 as v from range(${days * perDay})`;
const STRAY = "select timestamp('2009-01-01'), 2";
const TWO_WINTERS = `${daily("2022-01-01", 59)} union all ${daily("2023-01-01", 59)}`;

describe("a chart does not mislead:", () => {
  test("bars by day have every day in its place", async () => {
    const { marks, spec, note } = await plotted(TWO_WINTERS, { x: "t", timeUnit: "day" });
    expect(marks.map(({ xSlot }) => xSlot)).toEqual(
      [0, 365].flatMap((start) => Array.from({ length: 59 }, (_, at) => start + at)),
    );
    expect((spec.layer as Mark[])[0].encoding.x.scale.domain).toHaveLength(365 + 59);
    expect(note).toBe("306 days have no rows.");
    await expect(plotted(TWO_WINTERS, { x: "t", timeUnit: "hour" })).rejects.toThrow("Group by day");
  });

  test("days that are text, years and ranges keep their gaps too", async () => {
    const slots = async (rows: string) =>
      (await plotted(rows, { x: "k" })).marks.map(({ x, xSlot }) => `${x}@${xSlot}`);
    expect(await slots("select explode(array('2024-05', '2024-01', '2024-02', '2024-03')) k")).toEqual([
      "Jan 2024@0",
      "Feb 2024@1",
      "Mar 2024@2",
      "May 2024@4",
    ]);
    expect(await slots("select explode(array(2001, 2002, 2003, 2006)) k")).toEqual([
      "2001@0",
      "2002@1",
      "2003@2",
      "2006@5",
    ]);
    expect(await slots("select id % 2 * 29 + id / 100 as k from range(100)")).toEqual([
      "0 to 1@0",
      "29 to 30@29",
    ]);
  });

  test("a line breaks where there are no rows, and its part periods are dashed and out of the trend", async () => {
    const { marks, values, note, svg } = await plotted(TWO_WINTERS, {
      type: "line",
      x: "t",
      y: "v",
      timeUnit: "week",
      trend: true,
    });
    expect(marks.filter(({ firm }) => firm === undefined).map(({ x, value }) => [x, value / 48])).toEqual([
      ["Dec 27, 2021", 2],
      ["Feb 28, 2022", 1],
      ["Dec 26, 2022", 1],
      ["Feb 27, 2023", 2],
    ]);
    expect(new Set(values.flatMap(({ trend }) => trend ?? []))).toEqual(new Set([7 * 48]));
    expect(note).toContain("Dashed: the week of Dec 27, 2021, the week of Feb 28, 2022");
    // Each winter has a dashed and a firm path, and there is the trend.
    expect((await svg()).match(/class="mark-line/g)).toHaveLength(5);
  });

  test("a day without rows counts zero but has no mean, and weekends are no gaps in working days", async () => {
    const rows = `select * from (${daily("2024-01-01", 28)}) where day(t) <> 10`;
    expect((await plotted(rows, { type: "line", x: "t", timeUnit: "day" })).pairs).toContain(
      "Jan 10, 2024: 0",
    );
    const stretches = async (query: string) =>
      new Set(
        (
          await plotted(query, { type: "line", x: "t", y: "v", aggregate: "mean", timeUnit: "day" })
        ).marks.map(({ stretch }) => stretch),
      ).size;
    expect(await stretches(rows)).toBe(2);
    expect(await stretches(`select * from (${daily("2024-01-01", 28)}) where weekday(t) < 5`)).toBe(1);
  });

  test("whole periods of monthly figures are not called part, and a half year is", async () => {
    const months = (count: number) =>
      `select last_day(add_months(date('2022-01-01'), int(id))) t, 1 v from range(${count})`;
    expect((await plotted(months(24), { x: "t", y: "v", timeUnit: "year" })).note).toBeUndefined();
    expect((await plotted(months(18), { x: "t", y: "v", timeUnit: "year" })).note).toBe(
      "Faded: 2023, which the data covers only in part.",
    );
  });

  test.each(["line", "area", "bar", "histogram", "scatter"] as const)(
    "one stray date does not stretch an aggregated %s",
    async (type) => {
      const rows = `${daily("2022-01-01", 31, 1)} union all ${STRAY}`;
      const options = { type, x: "t", ...(type !== "histogram" && { y: "v" }) };
      const { values, note, texts } = await plotted(rows, options);
      expect([values.length, note]).toEqual([31, expect.stringContaining("Beyond the axis: 1 row")]);
      expect((await texts()).join(" ")).toMatch(/Jan \d, 2022/);
      expect((await plotted(rows, { ...options, wholeRange: true })).note ?? "").not.toContain("Beyond");
    },
  );

  test("a histogram of times fades its part bars", async () => {
    const { marks } = await plotted(daily("2022-01-01", 31), { type: "histogram", x: "t", bins: 6 });
    expect(marks.map(({ value, strength }) => [value / 24, strength < 1])).toEqual(
      [2, 7, 7, 7, 7, 1].map((days) => [days, days < 7]),
    );
  });

  test("totals by weekday say which days came more often", async () => {
    const noteOf = async (days: number) =>
      (await plotted(daily("2022-01-01", days), { x: "t", timeUnit: "dayOfWeek" })).note;
    expect(await noteOf(31)).toContain("covers Mon, Sat and Sun 5 times");
    expect(await noteOf(28)).toBeUndefined();
  });

  test("times are grouped on the clocks that the grid shows", async () => {
    spark.conf.set("spark.sql.session.timeZone", "Asia/Tokyo");
    const chart = plotted("select timestamp('2025-01-01 00:30:00') t", { x: "t", timeUnit: "month" });
    expect((await chart.finally(() => spark.conf.set("spark.sql.session.timeZone", "UTC"))).pairs).toEqual([
      "Jan 2025: 1",
    ]);
  });

  test("bars are never cut, and a line says what its range hides", async () => {
    const rows = "select * from values (1, 100), (2, 104), (3, 300) t(k, v)";
    await expect(plotted(rows, { x: "k", y: "v", min: 90 })).rejects.toThrow("must include zero");
    const { spec } = await plotted(rows, { x: "k", y: "v", max: 150 });
    expect((spec.layer as Mark[])[0].encoding.y.scale.domain).toEqual([0, 300]);
    expect((await plotted(rows, { type: "line", x: "k", y: "v", min: 90, max: 150 })).note).toBe(
      "Outside the chosen range: 1 point.",
    );
  });

  test("means are not stacked or sliced, and those of a few rows neither lead nor pass unmarked", async () => {
    const rows =
      "select if(id < 2, 'stray', if(id % 2 = 0, 'a', 'b')) k, id % 3 = 0 c, if(id < 2, 99, nullif(id % 2, 1) + id % 4) v from range(402)";
    const means = { x: "k", y: "v", aggregate: "mean" } as const;
    expect((await plotted(rows, { ...means, color: "c", layout: "stacked" })).note).toContain("not stacked");
    const pie = await plotted(rows, { ...means, type: "pie" });
    expect(pie.description).toMatch(/^Bar chart/);
    expect(pie.note).toMatch(
      /^Drawn as bars.*1 figure from fewer than 10 rows.*200 rows with no value for v/,
    );
    expect((await plotted(rows, { ...means, limit: 1 })).pairs).toEqual(["a: 1"]);
  });

  test("ids are names and not ranges, and the top of thousands is the true top", async () => {
    const rows = "select 10000 + id % 2500 as shop_id, id % 2500 - 2000 as v from range(5000)";
    const top = await plotted(rows, { x: "shop_id", y: "v", order: "largest", limit: 2 });
    expect(top.pairs).toEqual(["12499: 998", "12498: 996"]);
    expect(top.note).toBe("Showing the 2 largest of 2,500 values of shop_id. Left out: 4,996 rows.");
    expect((await plotted(rows, { x: "shop_id", y: "v", order: "smallest", limit: 1 })).pairs).toEqual([
      "10000: -4000",
    ]);
  });

  test("a sample's trend is that of all rows", async () => {
    const { note } = await plotted("select id x, id * id y from range(10001)", {
      type: "scatter",
      x: "x",
      y: "y",
      trend: true,
    });
    // The least-squares slope of x² over 0 to n is n.
    expect(note).toContain("+10,000 per unit of x");
  });
});

test("a share counts the rows that have a value", async () => {
  const rows =
    "select 'a' k, * from values (0.0d, 'yes', true, timestamp('2024-01-01 10:00')), (2.5d, 'no', true, timestamp('2024-01-02')), (3.0d, 'no', false, timestamp('2024-01-03')), (double('NaN'), null, null, null) t(n, s, b, t)";
  const shareOf = async (y: string, share: PlotOptions["share"]) =>
    (await plotted(rows, { x: "k", y, share })).marks[0].shown;
  expect(await shareOf("n", { test: "above", value: 0 })).toBe("66.7%");
  expect(await shareOf("n", { test: "missing" })).toBe("25%");
  expect(await shareOf("s", { value: "yes" })).toBe("33.3%");
  expect(await shareOf("s", { test: "isNot", value: "' or 1" })).toBe("100%");
  expect(await shareOf("b", { value: true })).toBe("66.7%");
  expect(await shareOf("t", { test: "atMost", value: "2024-01-01" })).toBe("33.3%");
  await expect(shareOf("n", { value: "many" })).rejects.toThrow('cannot be compared with "many"');
});

test("titles, formats and reference lines are drawn, as text", async () => {
  const rows = "select * from values ('a', 1.6056168700000027E7), ('b', 4E6) t(k, sum_cnt)";
  expect(await (await plotted(`${rows} union all ${rows}`, { x: "k", y: "sum_cnt" })).texts()).toEqual(
    expect.arrayContaining(["Total cnt by k", "Total cnt", "32.1M", "30M"]),
  );
  const words = { title: "A 'title'", subtitle: "datum.x", xTitle: "Shop", yTitle: "Takings" };
  const references: PlotOptions["references"] = ["mean", { value: 2e7, label: "'+goal" }];
  const chart = await plotted(rows, {
    x: "k",
    y: "sum_cnt",
    ...words,
    references,
    format: { currency: "EUR" },
  });
  expect(await chart.texts()).toEqual(
    expect.arrayContaining([
      ...Object.values(words),
      "€16.1M",
      "€20M",
      "Mean: €10,028,084",
      "'+goal: €20,000,000",
    ]),
  );
});

test.each<[object, string]>([
  [{ type: "pie", trend: true }, 'A pie chart has no "trend"'],
  [{ trend: true }, '"k" has names'],
  [{ timeUnit: "day" }, 'needs dates or times in "x"'],
  [{ aggregate: "mean" }, 'needs a column for "y"'],
  [{ format: { styel: "percent" } }, 'Did you mean "style"'],
  [{ order: "big" }, '"order" of charts.plot cannot be "big"'],
  [{ x: undefined }, 'needs a column for "x"'],
])("charts.plot refuses %j", async (options, message) => {
  await expect(plotted("select 'a' k", { x: "k", ...options })).rejects.toThrow(message);
});

test("a click's filter keeps exactly the rows of its mark", async () => {
  const frame = await spark.sql(
    "select nullif(concat('it\\'s ', id % 11), 'it\\'s 3') k, id * 1.1d n, timestamp_seconds(id * 40000) t, date_format(timestamp_seconds(id * 40000), 'yyyy-MM') m from range(200)",
  );
  const columns = Object.entries({ k: "string", n: "double", t: "timestamp", m: "string" }).map(
    ([name, type]) => ({ name, type }),
  );
  const all: ChartSettings[] = [
    { type: "pie", x: "k" },
    { type: "pie", x: "n" },
    { type: "bar", x: "m" },
    { type: "bar", x: "t", timeUnit: "month" },
    { type: "bar", x: "t", timeUnit: "dayOfWeek" },
  ];
  for (const settings of all) {
    const { dimensions } = await activeSession().aside((run) => planChart(frame.plan, 200, settings, run));
    const { values } = await chartOf(frame, settings);
    const counts = values.map(
      ({ xKey }) => `count_if(${conditionSql(conditionOf(dimensions.x!, xKey), columns)})`,
    );
    const [found] = await frame.selectExpr(...counts.map((count, at) => `${count} as c${at}`)).collect();
    expect(Object.values(found)).toEqual(values.map(({ value }) => value));
  }
});
