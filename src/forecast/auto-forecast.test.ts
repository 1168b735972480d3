import { expect, test } from "vitest";
import { AutoForecast, ForecastModel, loadModel, spark, type DataFrame } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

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
