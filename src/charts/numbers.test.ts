import fc from "fast-check";
import { expect, test } from "vitest";
import { readCharts, writeCharts } from "./builder/stored-charts.ts";
import { suggestChart } from "./builder/suggest-chart.ts";
import { measureTitle } from "./builder/titles.ts";
import { columnText } from "./column-text.ts";
import { formatNumber, type NumberFormat } from "./numbers.ts";

test.each<[number, NumberFormat, string]>([
  [1.6056168700000027e7, {}, "16,056,169"],
  [1.6056168700000027e7, { style: "compact", currency: "EUR" }, "€16.1M"],
  [1.6056168700000027e7, { style: "plain", decimals: 1 }, "16056168.7"],
  [-3.2, { style: "currency" }, "-$3.20"],
  [0.1 + 0.2, {}, "0.3"],
  [-0, {}, "0"],
  [0.00001234, {}, "0.0000123"],
  [0.125, { style: "percent" }, "12.5%"],
  [0.00004, { style: "percent" }, "0.004%"],
  [0.99999, { style: "percent" }, ">99.9%"],
  [2e300, {}, "2E300"],
])("%d in the format %j reads %s", (value, format, text) => {
  expect(formatNumber(value, format)).toBe(text);
});

test.each([
  ["sum_total", "double", "1.6056168700000027E7 12.5", "16,056,168.7 12.5"],
  ["mean", "double", "0.123456789 12.3456789 1.0E-5 NaN", "0.1235 12.3457 0.00001 NaN"],
  ["passengers", "double", "1.0 2.0", "1 2"],
  ["gauge", "double", "1.0000011 1.0000052", "1.0000011 1.0000052"],
  ["pickup_latitude", "double", "40.758896 40.6", "40.758896 40.600000"],
  ["trips", "bigint", "-1234 9007199254740993", "-1,234 9,007,199,254,740,993"],
  ["amount", "decimal(38,2)", "12345678901234567890.10", "12,345,678,901,234,567,890.10"],
  ["year", "int", "2024 1066", "2024 1066"],
  ["built", "int", "1987 2024", "1987 2024"],
  ["count", "bigint", "1987 2024", "1,987 2,024"],
  ["sales_per_year", "int", "12000", "12,000"],
  ["PULocationID", "int", "12345", "12345"],
  ["customer_id", "double", "1.2345678E7", "12345678"],
  ["zip code", "int", "90210", "90210"],
  ["paid", "int", "90210", "90,210"],
  ["text", "string", "12345.0", "12345.0"],
])("a column %s of type %s shows %s as %s", (name, type, given, shown) => {
  const texts = given.split(" ");
  expect(texts.map(columnText({ name, type }, texts)).join(" ")).toBe(shown);
});

test("a grid's number is within half a percent of its value, whatever the first rows were", () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(
      fc.array(number),
      fc.oneof(number, fc.double({ min: -10, max: 10, noNaN: true })),
      (first, value) => {
        const text = columnText({ name: "v", type: "double" }, first.map(String))(String(value));
        const read = Number(text.replaceAll(",", ""));
        if (Number.isFinite(read))
          expect(Math.abs(read - value)).toBeLessThanOrEqual(0.0051 * Math.abs(value) + 1e-322);
      },
    ),
    { seed: 3, numRuns: 500 },
  );
});

test.each([
  ["sum", "sum_cnt", "Total cnt"],
  ["sum", "sum(fare_amount)", "Total fare amount"],
  ["sum", "total_amount", "Total amount"],
  ["sum", "count", "Count"],
  ["mean", "avg(tip)", "Mean tip"],
  ["mean", "meanTip", "Mean tip"],
  ["sum", "mean_tip", "Sum of mean tip"],
  ["max", "pH", "Highest pH"],
  ["distinct", "VendorID", "Distinct vendor ID"],
  ["mean", "NumOfProducts", "Mean num of products"],
] as const)("the %s of %s is called %s", (aggregate, column, title) => {
  expect(measureTitle({ aggregate, column })).toBe(title);
});

test("the chart that the first release stored opens whole, beside later ones", () => {
  const text =
    '{"version":1,"chart":{"type":"bar","x":"day","y":"fare","aggregate":"median","color":"vendor","facet":"zone","timeUnit":"week","order":"name","layout":"apart","bins":20,"wholeRange":true}}';
  const charts = readCharts(text)!;
  expect(charts.map(({ settings }) => settings)).toEqual([JSON.parse(text).chart]);
  const both = [...charts, { id: "b", settings: { type: "line", x: "day", title: "Trips" } as const }];
  expect(readCharts(writeCharts(both))).toEqual(both);
  expect([readCharts('{"version":3,"charts":[]}'), readCharts(text.slice(0, 40))]).toEqual([
    undefined,
    undefined,
  ]);
});

test("a line's range does not cut the bars that it becomes, and averages are not added up", () => {
  const columns = Object.entries({ day: "date", mean_fare: "double" }).map(([name, type]) => ({
    name,
    type,
    numeric: false,
  }));
  const line = suggestChart("line", { columns, rows: [] });
  expect(line).toEqual({ type: "line", x: "day", y: "mean_fare", aggregate: "mean" });
  expect(
    suggestChart("bar", { columns, rows: [] }, { ...line, min: 10, xMin: "2024", title: "Fares" }),
  ).toEqual({ ...line, type: "bar", title: "Fares" });
});
