import { expect, test } from "vitest";
import {
  AutoForecast,
  charts,
  experiment,
  ForecastModel,
  loadModel,
  Pipeline,
  registry,
  spark,
  SQLTransformer,
  withSteps,
  type DataFrame,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import type { Mark } from "../charts/testing/drawn.ts";
import { specOf } from "../charts/testing/spec.ts";
import { toOnnx } from "../export/onnx/to-onnx.ts";
import { RowModel } from "../export/predict/row-model.ts";
import { action } from "../frame/boundary.ts";
import { guessColumns } from "./guess-columns.ts";

const session = useSession();

/** `id` counts the rows. */
const rows = (count: number, ...columns: string[]) => spark.range(count).selectExpr(...columns);
const fit = (frame: DataFrame, options: object = {}) =>
  new AutoForecast({
    timeCol: "t",
    labelCol: "y",
    horizon: 2,
    models: ["naive"],
    numBacktests: 2,
    ...options,
  }).fit(frame);
const texts = async (frame: DataFrame, ...columns: string[]) =>
  (
    await frame
      .selectExpr(`concat_ws(' ', ${columns.map((name) => `ifnull(string(${name}), 'null')`)}) AS line`)
      .collect()
  ).map(({ line }) => line);
const DAYS = "date_add(DATE'2024-01-01', int(id)) AS t";

test.each([
  ["day", "date_add(DATE'2024-01-01', int(id))", "2024-01-31", "2024-02-01"],
  ["week", "date_add(DATE'2024-01-07', int(7 * id))", "2024-08-04", "2024-08-11"],
  ["4 weeks", "date_add(DATE'2024-01-07', int(28 * id))", "2026-04-26", "2026-05-24"],
  ["weekday", "date_add(DATE'2024-01-01', int(id + 2 * (id div 5)))", "2024-02-12", "2024-02-13"],
  ["month", "last_day(add_months(DATE'2021-08-01', int(id)))", "2024-02-29", "2024-03-31"],
  ["month", "date_format(add_months(DATE'2021-08-01', int(id)), 'yyyy-MM')", "2024-02-01", "2024-03-01"],
  ["quarter", "add_months(DATE'2000-02-15', int(3 * id))", "2007-08-15", "2007-11-15"],
  ["quarter", "concat(2000 + id div 4, '-Q', id % 4 + 1)", "2007-07-01", "2007-10-01"],
  ["year", "make_date(1990 + int(id), 12, 31)", "2020-12-31", "2021-12-31"],
  ["15 minutes", "timestamp_seconds(900 * id + 60)", "1970-01-01 07:31:00", "1970-01-01 07:46:00"],
  ["step", "1990 + id", "2020", "2021"],
  ["step", "5 * id + 2", "152", "157"],
])("a period is a %s when the times are %s", async (frequency, time, ...ahead) => {
  const model = await fit(rows(30, `${time} AS t`, "100 + id AS y").filter("y <> 107"));
  expect([model.report.frequency, await texts(model.forecast(), "t", "forecast")]).toEqual([
    frequency,
    ahead.map((own) => `${own} 129.0`),
  ]);
  expect(model.report.notes).toEqual([expect.stringMatching(/^Filled in 1 /)]);
});

test("events are added up by day, without strays or the part of a day at the end", async () => {
  // One every ten minutes and a bit, with none on the 5th, until noon on 26 January.
  const events = rows(3672, "timestamp_seconds(1704067200 + 600 * id + id * id % 577) AS t", "2 AS y").filter(
    "day(t) <> 5",
  );
  const model = await fit(
    events.union(await spark.sql("SELECT TIMESTAMP'2008-12-31', 2 UNION ALL SELECT NULL, 2")),
  );
  const days = Array.from(
    { length: 25 },
    (_, at) => `2024-01-${String(at + 1).padStart(2, "0")} 00:00:00 ${at === 4 ? 0 : 288}.0`,
  );
  expect(await texts(model.history(), "t", "y")).toEqual(days);
  expect(model.report.notes).toEqual([
    'Left out 1 row with no "t".',
    'Left out 1 row whose "t" lies far from all the others.',
    "Left out the day of 2024-01-26, since the rows cover only a part of it.",
    "Added up the rows of each day.",
    "Took 1 day with no rows as 0.",
  ]);
  expect(session.texts("notice")).toEqual(model.report.notes);
  const counted = await fit(events.drop("y"), { aggregate: "count", frequency: "week" });
  expect(await texts(counted.history(), "date(t)", "count")).toEqual([
    "2024-01-01 864.0",
    "2024-01-08 1008.0",
    "2024-01-15 1008.0",
  ]);
});

test("a shop that closes at five has a whole last day, and a rare repeat is averaged", async () => {
  const shop = rows(
    30 * 48,
    "timestamp_seconds(1704067200 + 86400 * (id div 48) + 9 * 3600 + 600 * (id % 48) + id * id % 577) AS t",
    "1 AS y",
  );
  expect((await fit(shop)).report.lastPeriod).toBe("2024-01-30");
  const readings = rows(40, DAYS, "10 AS y");
  expect(await texts((await fit(readings.union(readings.limit(1)))).history().limit(1), "y")).toEqual([
    "10.0",
  ]);
});

test("series keep their names and types, and each is forecast from its own end", async () => {
  const all = rows(
    90,
    "date_add(DATE'2024-01-01', int(id div 3)) AS t",
    "int(id % 3) AS shop",
    "IF(id % 3 = 1, NULL, 'a\"b') AS item",
    "100.5 + id % 3 AS y",
  );
  const model = await fit(all.filter("(shop <> 1 OR t > '2024-01-28') AND (shop <> 2 OR t < '2024-01-21')"), {
    seriesCols: ["SHOP", "item"],
    horizon: 1,
    models: ["naive", "arima", "boosting"],
  });
  expect((await model.forecast().dtypes()).slice(0, 4)).toEqual([
    ["shop", "int"],
    ["item", "string"],
    ["t", "date"],
    ["forecast", "double"],
  ]);
  expect(await texts(model.forecast().orderBy("shop"), "shop", "item", "t", "round(forecast, 6)")).toEqual([
    '0 a"b 2024-01-31 100.5',
    "1 null 2024-01-31 101.5",
    '2 a"b 2024-01-21 102.5',
  ]);
  expect(model.report.notes.join(" ")).toMatch(
    /1 series starts later.*1 series ends early.*1 series has under 8 days/,
  );
  const scored = model.transform(all.filter("t = '2024-01-21'"));
  expect(await texts(scored, "shop", "round(forecast, 6)")).toEqual(["0 null", "1 null", "2 102.5"]);
});

test("demand with its zeros left out is forecast at its rate, and never below 0", async () => {
  const demand = rows(400, DAYS, "IF(rand(1) < 0.3, 1 + int(rand(2) * 3), 0) AS y").filter("y > 0");
  const model = await fit(demand, { models: undefined, horizon: 7 });
  const [{ rate, least }] = await model
    .forecast()
    .selectExpr("avg(forecast) AS rate", "min(lower_95) AS least")
    .collect<Record<string, number>>();
  expect([Math.abs(rate - 0.6) < 0.25, least]).toEqual([true, 0]);
  expect(model.report.methods.map(({ name }) => name)).toContain("Intermittent demand");
});

test("holidays and known columns reach the forecast, whose future must be given", async () => {
  const all = rows(
    552,
    "date_add(DATE'2023-01-01', int(id)) AS t",
    "IF(id % 11 = 0, 'sale', 'none') AS offer",
    "rand(1) AS noise",
  );
  const US = "'01-02','01-16','02-20','05-29','06-19','07-04','09-04','10-09','11-10','11-23','12-25'";
  const isOff = `IF(year(t) = 2023, date_format(t, 'MM-dd') IN (${US}), date_format(t, 'MM-dd') IN ('01-01','01-15','02-19','05-27','06-19','07-04'))`;
  const sales = all.selectExpr(
    "t",
    "offer",
    `IF(t < '2024-07-03', 100 + noise + 30 * int(offer = 'sale') - 50 * int(${isOff}), NULL) AS y`,
  );
  const options = { knownCols: ["offer"], holidays: ["US"], models: ["smoothing"], horizon: 3 };
  // The 4th is a holiday, and has a sale.
  expect(await texts((await fit(sales, options)).forecast(), "t", "round(forecast, -1)")).toEqual([
    "2024-07-03 100.0",
    "2024-07-04 80.0",
    "2024-07-05 100.0",
  ]);
  await expect(fit(sales, { ...options, horizon: 4 })).rejects.toThrow(
    /"offer".*no value for 2024-07-06.*4 days ahead, with "y" left empty/,
  );
});

test("a saved model takes new rows as if it had had them all, whether or not they overlap", async () => {
  const all = rows(140, DAYS, "id % 2 AS shop", "id + 3 * (id % 7) AS y").union(
    rows(140, DAYS, "1 - id % 2", "7"),
  );
  const options = { seriesCols: ["shop"], frequency: "week", models: ["naive", "theta"] };
  // The cut falls within a week.
  const first = await fit(all.filter("t < '2024-03-21'"), options);
  await first.save("weekly");
  const loaded = await loadModel<ForecastModel>("weekly");
  expect([loaded.report, await loaded.forecast().collect()]).toEqual([
    first.report,
    await first.forecast().collect(),
  ]);
  const whole = await (await fit(all, options)).forecast().collect();
  for (const from of ["2024-03-21", "2024-02-07", "2024-01-01"])
    expect(await (await loaded.update(all.filter(`t >= '${from}'`))).forecast().collect()).toEqual(whole);
});

test("the components add up to the values, and name the season", async () => {
  const model = await fit(rows(84, DAYS, "id + 20 * int(id % 7 = 5) AS y"));
  const parts = model.components().join(model.history(), "t");
  expect(
    await parts
      .selectExpr(
        "max(abs(trend + weekly + rest - y)) < 1e-9 AS adds",
        "round(max(weekly) - min(weekly)) AS swing",
      )
      .first(),
  ).toEqual({ adds: true, swing: 20 });
});

test("days follow the session's clock", async () => {
  spark.conf.set("spark.sql.session.timeZone", "America/Denver");
  try {
    // The clocks go forward on 10 March.
    const model = await fit(rows(24 * 14 - 1, "timestamp_seconds(1709276400 + 3600 * id) AS t", "1 AS y"), {
      frequency: "day",
    });
    expect((await texts(model.history(), "t", "y")).slice(8, 11)).toEqual([
      "2024-03-09 00:00:00 24.0",
      "2024-03-10 00:00:00 23.0",
      "2024-03-11 00:00:00 24.0",
    ]);
  } finally {
    spark.conf.unset("spark.sql.session.timeZone");
  }
});

test.each([
  [[2, DAYS, "id AS y"], {}, /cover 2 days, and a forecast needs 3/],
  [[9, "DATE'2024-01-01' AS t", "id AS y"], {}, /Every row has the same "t"/],
  [[9, "concat('shop ', id) AS t", "id AS y"], {}, /"t" holds no times/],
  [[9, "concat('01/0', id + 1, '/2024') AS t", "id AS y"], {}, /day or the month first/],
  [[9, DAYS, "double(NULL) AS y"], {}, /No row has both a time and a value/],
  [[9, DAYS, "'n/a' AS y"], {}, /"y" must be a number/],
  [[9, DAYS, "id AS y"], { frequency: "hour" }, /come every day, which says nothing of each hour/],
  [[9, DAYS, "id AS y"], { seriesCols: ["y"] }, /"y" has two parts/],
  [[9, DAYS, "id AS y"], { labelCol: "x" }, /labelCol/],
  [
    [30_000, "date_add(DATE'2024-01-01', int(id % 9)) AS t", "id AS s", "1 AS y"],
    { seriesCols: ["s"] },
    /30,000 series, and at most 20,000/,
  ],
])("%j with %j is refused", async ([count, ...columns], options, message) => {
  await expect(fit(rows(count as number, ...(columns as string[])), options)).rejects.toThrow(message);
});

test("a price is averaged over a period's rows, and an amount is added up", async () => {
  const events = rows(
    60,
    "date_add(DATE'2024-01-01', int(id div 3)) AS t",
    "id % 3 AS unit_price",
    "id % 3 AS total_price",
  );
  for (const [labelCol, expected] of [
    ["unit_price", "1.0"],
    ["total_price", "3.0"],
  ])
    expect(await texts((await fit(events, { labelCol })).forecast(), "forecast")).toEqual([
      expected,
      expected,
    ]);
});

test("the charts draw the chosen series' own history, forecast and bands", async () => {
  const model = await fit(
    rows(
      112,
      "date_add(DATE'2024-01-01', int(id div 2)) AS t",
      "IF(id % 2 = 0, 'small', 'large') AS shop",
      "(1 + 9 * (id % 2)) * (10 + id div 2 % 7) + rand(1) AS y",
    ),
    { seriesCols: ["shop"] },
  );
  const chart = await charts.forecast(model, { series: "small", history: 5 });
  const [wide, , , , past] = specOf(chart).layer.map(({ data }: { data: { values: Mark[] } }) => data.values);
  const small = (frame: DataFrame) => frame.filter("shop = 'small'").collect();
  expect(wide.slice(1).map((own: Mark) => [own.x, own.y, own.low80, own.high95])).toEqual(
    (await small(model.forecast())).map((row) => [Number(row.t), row.forecast, row.lower_80, row.upper_95]),
  );
  expect(past.map((own: Mark) => own.y)).toEqual((await small(model.history())).slice(-5).map(({ y }) => y));
  expect(String(await charts.forecast(model))).toMatch(/^Forecast of y for large.*largest of 2 series/);
  await expect(charts.forecast(model, { series: "smal" })).rejects.toThrow('Did you mean "small"?');

  const parts = specOf(await charts.forecastComponents(model, { series: ["small"] })).data.values as Mark[];
  // From a Sunday to the next, around a mean of 3.
  expect(parts.filter(({ part }) => /weekly/.test(part)).map(({ y }) => y)).toEqual(
    [3, -3, -2, -1, 0, 1, 2, 3].map((own) => expect.closeTo(own, 0)),
  );
  const bars = specOf(await charts.forecastErrors(model)).data.values as Mark[];
  expect(bars.find(({ name }) => name === "The naive guess")!.share).toBe(model.report.naiveErrors!.share);
});

test("a fit is a run, and its registered model takes new rows through the table's steps", async () => {
  // Each day has a sale of 10 + its number, and a refund.
  const sales = (from: number, to: number) =>
    spark
      .range(2 * from, 2 * to)
      .selectExpr(
        "date_add(DATE'2024-01-01', int(id div 2)) AS t",
        "IF(id % 2 = 0, 10 + id div 2, -5) AS cents",
      );
  await sales(0, 30).write.parquet("sales");
  const steps = [
    { kind: "filter", condition: { test: "sql", text: "cents > 0" } },
    { kind: "derive", name: "y", formula: "2 * cents" },
  ];
  const prepared = sales(0, 30).filter("cents > 0").selectExpr("*", "2 * cents AS y");
  const estimator = new AutoForecast({ timeCol: "t", labelCol: "y", horizon: 1, models: ["naive"] });
  const run = await experiment("sales").submit(estimator, prepared);
  const model = await (await experiment("sales").run(run.id)).bestModel<ForecastModel>();
  expect(await run.details()).toMatchObject({
    kind: "forecast",
    status: "finished",
    data: { rows: 30 },
    metrics: { wape: model.report.errors!.share, naive_wape: model.report.naiveErrors!.share, mae: 2 },
  });

  const { inputs } = await registry.register("sales", await withSteps(model, "sales", { steps }));
  expect(inputs.map(({ name }) => name)).toEqual(["t", "y"]);
  expect(await texts(await registry.predict("sales", sales(30, 35)), "t", "forecast")).toEqual([
    "2024-02-05 88.0",
  ]);
  await expect(registry.predict("sales", sales(30, 35).filter("cents < 0"))).rejects.toThrow(
    "None of the new rows is left",
  );
  await expect(registry.predict("sales", sales(30, 35).drop("cents"))).rejects.toThrow(
    "cannot take the model's step",
  );
  await expect(model.update(sales(30, 35))).rejects.toThrow('The new rows have no column "y".');
  await registry.export("sales", 1, "sales.zip");
  expect((await registry.import("sales.zip", "copy")).model).toBe("ForecastModel");
});

test("a pipeline's earlier stages also run on new rows, and a forecast refuses to go where only rows are scored", async () => {
  const doubled = new SQLTransformer({ statement: "SELECT *, 2 * id AS y FROM __THIS__" });
  const last = new AutoForecast({ timeCol: "t", labelCol: "y", horizon: 1, models: ["naive"] });
  const model = await new Pipeline({ stages: [doubled, last] }).fit(rows(30, "id", DAYS));
  await registry.register("piped", model);
  expect(await texts(await registry.predict("piped", rows(33, "id", DAYS)), "t", "forecast")).toEqual([
    "2024-02-03 64.0",
  ]);
  for (const refused of [toOnnx(model), RowModel.of(model)])
    await expect(refused).rejects.toThrow("A forecast is made from whole series");
  expect(() => model.toPySpark()).toThrow(/Spark has no AutoForecast/);
});

test("a month with no rows is missing, unless it is so each year, and the usual horizon fits the past", async () => {
  const events = (days: number) =>
    rows(3 * days, "date_add(DATE'2023-01-01', int(id div 3)) AS t", "1 AS y").filter("month(t) <> 2");
  const february = async (days: number, options = {}) =>
    texts((await fit(events(days), options)).history().filter("t = DATE'2023-02-10'"), "y");
  expect([await february(90), await february(90, { gaps: "zero" }), await february(500)]).toEqual([
    ["null"],
    ["0.0"],
    ["0.0"],
  ]);
  const horizons = [10, 31, 500].map(
    async (days) => (await fit(events(days), { horizon: undefined })).report.horizon,
  );
  expect(await Promise.all(horizons)).toEqual([3, 7, 28]);
});

test.each([
  [["id", DAYS, "id % 7 AS weekday", "rand(1) AS temp", "id AS units"], "units", []],
  [
    [
      "date_add(DATE'2024-01-01', int(id div 6)) AS t",
      "id % 2 AS store",
      "concat('p', id % 3) AS item",
      "rand(1) AS x",
    ],
    "x",
    ["store", "item"],
  ],
  [["timestamp_seconds(977 * id) AS t", "concat('u', id % 9) AS user"], undefined, []],
])("the columns %j are guessed", async (columns, labelCol, seriesCols) => {
  const guess = await action("guess", undefined, (run) => guessColumns(rows(60, ...columns).plan, run));
  expect(guess).toEqual({ timeCol: "t", labelCol, seriesCols });
});
