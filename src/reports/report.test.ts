import { writeFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { charts, spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { buildChart } from "../charts/builder/build-chart.ts";
import type { ChartSettings } from "../charts/builder/settings.ts";
import { reasonsChart } from "../charts/explanations.ts";
import { ownChart, type VegaLiteSpec } from "../charts/own-spec.ts";
import type { Run } from "../frame/run.ts";
import { activeSession } from "../frame/session-state.ts";
import { recipePath } from "../recipe/recipe-path.ts";
import { parseReport, type Report, writeReport } from "./format.ts";
import { pageHtml } from "./page/html.ts";
import { openPage } from "./page/open-page.ts";
import { tablesOf, withTableRenamed, withTableReplaced } from "./references.ts";
import type { Results, Selection } from "./results.ts";
import { reportService } from "./service.ts";
import {
  AMOUNT,
  checkTiles,
  expectNear,
  figure,
  groupsOf,
  known,
  marksOf,
  quantile,
  type Row,
  sales,
  sum,
  tilesFor,
} from "./testing/sales.ts";

const session = useSession();
const service = reportService();
const inRun = <T>(body: (run: Run) => Promise<T>) => activeSession().aside(body);

function writeTable(name: string, rows: Row[]): void {
  const cell = (value: unknown) =>
    typeof value === "string" ? `"${value.replaceAll('"', '""')}"` : (value ?? "");
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => row.map(cell).join());
  writeFileSync(session.path(name), lines.join("\n"));
}

function reportOn(table: string, filters: object[], tiles: Record<string, object>): Report {
  return parseReport(
    JSON.stringify({
      version: 1,
      title: "Sales",
      filters: filters.map((filter: any) => ({ id: filter.column, table, ...filter })),
      tiles: Object.entries(tiles).map(([id, tile]) => ({ id, table, width: 6, height: 5, ...tile })),
    }),
  );
}

async function exported(report: Report, rows = false) {
  const summary = await inRun((run) => service.reportPage(run, report, { rows }));
  expect(summary.faults).toEqual([]);
  const text =
    inflateSync(Buffer.from(summary.page!.data, "base64")).toString() + JSON.stringify(summary.page!.outline);
  return { ...summary, ...(await openPage(summary.page!.data)), text };
}

const onScreen = (report: Report, selection: Selection = {}) =>
  inRun((run) => service.reportResults(run, report, selection));
const fieldOf = (results: Results, id: string) =>
  results.filters[id] as Extract<Results["filters"][string], { field: string }>;

describe.each([
  {
    seed: 1,
    count: 700,
    aggregates: ["count", "sum", "mean", "min", "max", "share"],
    rows: false,
    multiple: true,
  },
  { seed: 2, count: 900, aggregates: ["sum", "mean", "median", "distinct"], rows: false, multiple: false },
  { seed: 3, count: 90, aggregates: ["share", "median", "distinct"], rows: true, multiple: true },
] as const)("$aggregates, with rows: $rows", ({ seed, count, aggregates, rows: withRows, multiple }) => {
  test("every figure, on the screen and in the page, is that of plain arithmetic under any filters", async () => {
    const [name, rows] = [`sales-${seed}.csv`, sales(seed, count)];
    writeTable(name, rows);
    const filters = [{ column: "region" }, { column: "size" }, { column: "day", timeUnit: "month" }];
    const report = reportOn(name, filters, tilesFor([...aggregates]));
    const page = await exported(report, withRows);
    const whole = page.results({});
    const pieNames = new Set(marksOf(whole, "pie").map(({ xKey }) => xKey));
    const fields = filters.map(({ column }) => fieldOf(whole, column));
    expect(fields.map((field) => field.multiple)).toEqual([multiple, multiple, multiple]);
    expect(page.text).not.toContain("secret");
    const keysOf = (row: Row) => [row.region, row.size, Date.parse(`${String(row.day).slice(0, 7)}-01`)];
    const choices = (most: number) =>
      fc.tuple(
        ...fields.map(({ options }) =>
          fc.subarray(
            options.map(({ value }) => value),
            { maxLength: most },
          ),
        ),
      );
    const check =
      (resultsFor: (selection: Selection) => Results | Promise<Results>) => async (chosen: unknown[][]) => {
        const passes = (row: Row) =>
          keysOf(row).every((key, at) => chosen[at].length === 0 || chosen[at].includes(key));
        const selection = Object.fromEntries(fields.map(({ field }, at) => [field, chosen[at]])) as Selection;
        checkTiles(await resultsFor(selection), rows.filter(passes), [...aggregates], pieNames);
      };
    const examples = [[[[], [], []]]] as any;
    await fc.assert(fc.asyncProperty(choices(multiple ? 3 : 1), check(page.results)), {
      seed,
      numRuns: 12,
      examples,
    });
    await fc.assert(
      fc.asyncProperty(
        choices(3),
        check((selection) => onScreen(report, selection)),
      ),
      { seed, numRuns: 4 },
    );
  });
});

test("a click narrows the other tiles, and in a page only where its column has a filter", async () => {
  const rows = sales(4, 300);
  writeTable("clicks.csv", rows);
  const bars = (x: string) => ({ kind: "chart", settings: { type: "bar", x } });
  const tiles = {
    count: { kind: "number", measure: {} },
    regions: bars("region"),
    products: bars("product"),
  };
  const report = reportOn("clicks.csv", [{ column: "region" }], tiles);
  const { field } = ((await onScreen(report)).tiles.products as any).picks;
  const picked = await onScreen(report, { [field]: ["product a"] });
  const own = rows.filter(({ product }) => product === "product a");
  expect(picked.tiles.count).toMatchObject({ value: own.length });
  expect(sum(marksOf(picked, "regions").map(({ value }) => value))).toBe(own.length);
  expect(sum(marksOf(picked, "products").map(({ value }) => value))).toBe(300);
  expect(picked.chosen).toMatchObject([
    { label: "Product", isFilter: false, values: [{ label: "product a" }] },
  ]);

  const page = await exported(report);
  const shown = page.results({});
  expect(shown.tiles.regions).toMatchObject({ picks: { field: fieldOf(shown, "region").field } });
  expect((shown.tiles.products as any).picks).toBeUndefined();
  expect(page.differences).toEqual([expect.stringContaining('A click on "Rows by product"')]);
  const cells = [...groupsOf(rows, (row) => `${row.region} ${row.product}`).values()];
  expect(page.smallestGroup).toMatchObject({ rows: Math.min(...cells.map(({ length }) => length)) });
});

test("a headline sets a period against its like, also when a filter chooses the period", async () => {
  const rows = [...sales(5, 720), { ...sales(5, 1)[0], day: "2098-05-05" }];
  writeTable("periods.csv", rows);
  const headline = (compare: object) => ({
    kind: "number",
    measure: figure("sum"),
    compare: { column: "day", unit: "month", ...compare },
  });
  const report = reportOn("periods.csv", [{ column: "day", timeUnit: "month" }], {
    whole: headline({}),
    toDate: headline({ toDate: true }),
  });
  const between = (from: string, to: string) =>
    expect.closeTo(sum(known(rows.filter(({ day }) => day! >= `2024-${from}` && day! <= `2024-${to}`))), 8);
  const page = await exported(report);
  const { field } = fieldOf(page.results({}), "day");
  const inMonth = (...months: number[]) =>
    page.results({ [field]: months.map((month) => Date.UTC(2024, month - 1)) }).tiles;
  const february = {
    title: "Total net.amount, month on month",
    value: between("02-01", "02-29"),
    period: "Feb 2024",
    change: { earlier: between("01-01", "01-31"), earlierPeriod: "Jan 2024" },
  };
  expect(inMonth()).toMatchObject({
    whole: february,
    toDate: {
      value: between("03-01", "03-12"),
      period: "Mar 1–12, 2024",
      change: { earlier: between("02-01", "02-12"), earlierPeriod: "Feb 1–12, 2024" },
    },
  });
  expect(inMonth(2).toDate).toMatchObject(february);
  for (const [months, value] of [
    [[3], between("03-01", "03-12")],
    [[1], between("01-01", "01-31")],
    [[1, 2], between("01-01", "02-29")],
  ]) {
    expect(inMonth(...months).whole).toMatchObject({ value, note: expect.any(String) });
    expect(inMonth(...months).whole).not.toHaveProperty("change");
  }
});

test("single rows are in a page only when they are asked for", async () => {
  const rows = sales(6, 400).map((row, at) => ({ ...row, weight: 1000.123 + at * 7, note: `unused-${at}` }));
  rows[7][AMOUNT] = 412.34;
  writeTable("rows.csv", rows);
  const report = reportOn("rows.csv", [{ column: "size" }], {
    list: { kind: "rows", columns: ["customer", AMOUNT], sort: { by: 1, descending: true }, limit: 2 },
    dots: { kind: "chart", settings: { type: "scatter", x: "weight", y: AMOUNT, trend: true } },
    boxes: { kind: "chart", settings: { type: "box", x: "region", y: AMOUNT } },
  });
  const [plain, full] = [await exported(report), await exported(report, true)];
  expect(plain.layout.tiles.map(({ id }) => id)).toEqual(["dots", "boxes"]);
  expect(plain.text + full.text).not.toContain("unused");
  expect(plain.text).not.toContain("secret");
  expect(plain.differences.join()).toMatch(/single rows.*grid.*one value or all.*No outlier/);
  expect(full.holds).toEqual([expect.stringMatching(/^Each of the 400 rows of rows.csv.*customer/)]);

  const own = rows.filter(({ size }) => size === rows[7].size);
  const selection = { [fieldOf(full.results({}), "size").field]: [rows[7].size] };
  const [summed, whole] = [plain.results(selection), full.results(selection)];
  expect((whole.tiles.list as any).rows[0]).toEqual([rows[7].customer ?? "–", "412.34"]);
  expect(
    marksOf(whole, "dots")
      .flatMap(({ atY }) => atY ?? [])
      .sort(),
  ).toEqual(known(own).sort());
  expect(marksOf(summed, "dots").some(({ atY }) => atY !== undefined)).toBe(false);
  expect(marksOf(whole, "boxes").flatMap(({ outlier }) => outlier ?? [])).toEqual([412.34]);
  const boxes = marksOf(summed, "boxes");
  expect(boxes).toHaveLength(groupsOf(own, ({ region }) => region).size);
  for (const box of boxes) {
    const values = known(own.filter(({ region }) => region === box.xKey));
    [box.q1, box.median, box.q3].forEach((found, at) => expectNear(found, quantile(values, (at + 1) / 4)));
    expect(box.high).toBe(Math.max(...values.filter((value) => value <= box.q3 + 1.5 * (box.q3 - box.q1))));
  }

  const group = { kind: "group", by: ["size"], summaries: [{ of: "count", column: "size" }] };
  writeFileSync(session.path(recipePath("rows.csv")), JSON.stringify({ version: 2, steps: [group] }));
  const summary = await exported(
    reportOn("rows.csv", [], {
      list: { kind: "rows", columns: ["size"], sort: { by: 0, descending: false } },
    }),
  );
  expect(summary.results({}).tiles.list).toMatchObject({ rows: [["1"], ["2"], ["3"], ["4"]] });
});

test("a pinned chart is in a page only if its maker or the user knows it for a summary", async () => {
  const frame = spark
    .range(30)
    .selectExpr("id AS x", "id % 7 + IF(id = 3, 900, 0) AS y", "concat('secret', id) AS who");
  const built = (settings: ChartSettings) => inRun((run) => buildChart(frame.plan, 30, settings, run));
  const own = (spec: VegaLiteSpec) => inRun((run) => ownChart(spec, run));
  const bins = (await charts.histogram(frame, "x")).toOutput();
  const bars = { mark: "bar", encoding: { x: { field: "y" }, y: { aggregate: "count" } } };
  const summaries = {
    bins,
    line: await built({ type: "line", x: "y", y: "x", trend: true }),
    box: await built({ type: "box", y: "x" }),
    plainBox: (await charts.boxPlot(frame, { y: "x" })).toOutput(),
  };
  const ofRows = {
    cloud: (await charts.scatter(frame, { x: "x", y: "y" })).toOutput(),
    errors: (await charts.residuals(frame, { labelCol: "x", predictionCol: "y" })).toOutput(),
    fit: (await charts.actualVsPredicted(frame, { labelCol: "x", predictionCol: "y" })).toOutput(),
    outliers: (await charts.boxPlot(frame, { y: "y" })).toOutput(),
    plotted: (await charts.plot(frame, { type: "scatter", x: "x", y: "y" })).toOutput(),
    barForEachRow: await built({ type: "bar", x: "who", y: "y" }),
    builtOutliers: await built({ type: "box", y: "y" }),
    reasons: reasonsChart({
      base: 0,
      prediction: 1,
      reasons: [{ column: "who", value: "secret", contribution: 1 }],
    }).toOutput(),
    own: await own({ ...bars, data: frame }),
    copied: await own({ ...bins.spec, data: frame }),
    imported: { ...bins, spec: { ...bars, data: { name: "d" }, datasets: { d: [{ y: 1, who: "secret" }] } } },
    table: {
      kind: "table",
      columns: [{ name: "who", type: "string", numeric: false }],
      rows: [["secret"]],
      rowCount: 1,
    },
  };
  const pinned = (outputs: object, more = {}) => {
    const tiles = Object.entries(outputs).map(([id, output]) => [
      id,
      { kind: "fixed", output, from: "a notebook", ...more },
    ]);
    return exported(reportOn("", [], Object.fromEntries(tiles)));
  };
  const page = await pinned({ ...summaries, ...ofRows });
  expect(page.layout.tiles.map(({ id }) => id)).toEqual(Object.keys(summaries));
  expect(page.text).not.toContain("secret");
  expect(page.results({}).tiles.bins).toMatchObject({ title: "Histogram of x", isUnfiltered: true });
  expect((await pinned(ofRows, { ofRows: false })).differences).toEqual([]);
  expect((await pinned(summaries, { ofRows: true })).layout.tiles).toEqual([]);
});

test("a workbook's sheets follow its file, but not a table that takes its main sheet's place", () => {
  const tiles = ["a.xlsx", "a.xlsx::Q3", "a.xlsx2"].map((table) => [
    table,
    { kind: "number", measure: {}, table },
  ]);
  const report = reportOn("a.xlsx", [{ column: "x" }], Object.fromEntries(tiles));
  expect(tablesOf(withTableRenamed(report, "a.xlsx", "b.xlsx"))).toEqual(["b.xlsx", "b.xlsx::Q3", "a.xlsx2"]);
  expect(tablesOf(withTableReplaced(report, "a.xlsx", "b.csv"))).toEqual(["b.csv", "a.xlsx::Q3", "a.xlsx2"]);
});

test("a page that is too large names the filter whose loss saves most", async () => {
  writeTable("large.csv", sales(8, 2000));
  const line = { kind: "chart", settings: { type: "line", x: "day", y: AMOUNT } };
  const report = reportOn("large.csv", [{ column: "region" }, { column: "customer" }], { line });
  const sized = (own: Report, rows: boolean, mostBytes?: number) =>
    inRun((run) => service.reportPage(run, own, { rows, mostBytes }));
  const { bytes, tooLarge } = await sized(report, false);
  expect(tooLarge).toBeUndefined();
  expect((await sized(report, false, bytes - 1)).tooLarge).toMatchObject({ filter: "customer" });
  expect(
    (await sized({ ...report, filters: report.filters.slice(0, 1) }, false, bytes - 1)).tooLarge,
  ).toBeUndefined();
  expect((await sized(report, true, 1)).tooLarge!.text).toContain("Leave the rows out");
});

test("a page counts a group once, and does not pass groups of one off as no rows", async () => {
  writeTable(
    "ones.csv",
    Array.from({ length: 12 }, (_, id) => ({ id, side: id % 2, a: 1.5 * id, b: 2.5 * id })),
  );
  const tiles = {
    a: { kind: "number", measure: { column: "a" } },
    b: { kind: "number", measure: { column: "b" } },
  };
  const by = (column: string) => exported(reportOn("ones.csv", [{ column }], tiles));
  expect((await by("side")).holds[0]).toBe("Figures for 2 groups of the 12 rows of ones.csv, and no row.");
  const { holds, smallestGroup } = await by("id");
  expect(holds[0]).toBe(
    "Figures for 12 groups of the 12 rows of ones.csv. Many of the groups are single rows.",
  );
  expect(smallestGroup!.text).toContain("12 groups have under 5");
});

test("cents add up to cents, and a summary marks a part of a period", async () => {
  const amounts = [0.1, 0.2, -0.3];
  writeTable(
    "cents.csv",
    sales(9, 72).map(({ day }, at) => ({ day, amount: amounts[at % 3] })),
  );
  const measure = { column: "amount" };
  const months = { kind: "table", groupBy: [{ column: "day", timeUnit: "month" }], measures: [measure] };
  const page = await exported(
    reportOn("cents.csv", [{ column: "amount" }], { total: { kind: "number", measure }, months }),
  );
  expect(page.results({}).tiles).toMatchObject({
    total: { value: 0, text: "0" },
    months: {
      rows: [
        ["Jan 2024", "0.10"],
        ["Feb 2024", "-0.10"],
        ["Mar 2024 (part)", "0.00"],
      ],
    },
  });
});

test("Stop midway leaves nothing half loaded", async () => {
  const rows = sales(10, 100);
  writeTable("stopped.csv", rows);
  const report = reportOn("stopped.csv", [{ column: "size" }], {
    total: { kind: "number", measure: figure("sum") },
  });
  const stop = new AbortController();
  const stopped = activeSession().run(
    { signal: stop.signal, report: ({ label }) => void (label === "Reading the table" && stop.abort()) },
    (run) => service.reportResults(run, report, {}),
  );
  await expect(stopped).rejects.toThrow("Stopped");
  expect((await onScreen(report)).tiles.total).toMatchObject({ value: sum(known(rows)) });
});

test("a top list of many names keeps the others out of the page", async () => {
  const rows = Array.from({ length: 2400 }, (_, at) => ({
    side: at % 2,
    name: `name-${at % 1201}-`,
    amount: at % 1201,
  }));
  writeTable("many.csv", rows);
  const settings = { type: "bar", x: "name", y: "amount", limit: 3 };
  const page = await exported(
    reportOn("many.csv", [{ column: "side" }], { top: { kind: "chart", settings } }),
  );
  expect(new Set(page.text.match(/name-\d+-/g)).size).toBeLessThan(8);
  const odd = page.results({ [fieldOf(page.results({}), "side").field]: [1] });
  const largest = rows.filter(({ side }) => side === 1).sort((a, b) => b.amount - a.amount);
  expect(marksOf(odd, "top").map(({ xKey }) => xKey)).toEqual(largest.slice(0, 3).map(({ name }) => name));
  expect((odd.tiles.top as any).chart.note).toMatch(/3 largest of 1,200 values.*1,197 rows/);
});

test("a user's text stays text, and a broken tile fails alone", async () => {
  const texts = ["</script><script>alert(1)</script>", "{{data}} $& $'", "__proto__", "datum['a.b']"];
  writeTable(
    "text.csv",
    [0, 1, 2, 3, 0].map((at) => ({ [texts[0]]: texts[at], "a.b": at })),
  );
  const table = {
    kind: "table",
    title: texts[0],
    groupBy: [{ column: texts[0] }],
    measures: [{ column: "a.b" }],
  };
  const report = {
    ...reportOn("text.csv", [{ column: texts[0] }], { ["__proto__"]: table }),
    title: texts[1],
  };
  const page = await exported(report);
  const { tiles, filters } = page.results({});
  expect((Object.values(tiles)[0] as any).rows.map(([name]: string[]) => name)).toEqual(texts.toReversed());
  expect((filters[texts[0]] as any).options.map(({ label }: any) => label).sort()).toEqual(texts.toSorted());
  const html = pageHtml("<title>{{title}}</title>{{outline}}<script>{{data}}</script>", page.page!);
  expect(html.match(/<\/?script/g)).toHaveLength(2);
  expect(html).toContain("<title>{{data}} $&#38; $&#39;</title>");

  const broken = reportOn("text.csv", [{ column: "gone" }], {
    missing: { kind: "number", measure: { column: "a.c" } },
    text: { kind: "number", measure: { column: texts[0], aggregate: "sum" } },
    elsewhere: { kind: "number", measure: {}, table: "nowhere.csv" },
    sound: { kind: "number", measure: { column: "a.b" } },
  });
  expect(await onScreen(broken)).toMatchObject({
    filters: { gone: { message: 'The table has no column "gone" now.' } },
    tiles: {
      missing: { message: expect.stringContaining('Did you mean "a.b"?') },
      text: { message: expect.stringContaining("has no sum") },
      elsewhere: { message: expect.stringContaining("nowhere.csv") },
      sound: { value: 6 },
    },
  });
});

test("a first draft uses the amounts, categories and dates, and computes for any table", async () => {
  const tables: Record<string, Row[]> = {
    "shop_2024-03.csv": sales(7, 500).map((row, at) => ({ order_id: at, ...row })),
    "words.csv": [{ word: "a" }, { word: "b" }],
    "summary.csv": ["north", "south", "east"].map((region, at) => ({ region, revenue: 10.5 * (at + 1) })),
    "nulls.csv": [
      { x: null, day: null },
      { x: null, day: null },
    ],
    "one.csv": [{ x: 1, day: "2024-01-01" }],
  };
  const drafts = [];
  for (const [name, rows] of Object.entries(tables)) {
    writeTable(name, rows);
    const draft = parseReport(writeReport(await inRun((run) => service.draftReport(run, name))));
    const { tiles } = (await exported(draft)).results({});
    drafts.push({
      title: draft.title,
      filters: draft.filters.map(({ column }) => column),
      tiles: Object.values(tiles).map(({ title }) => title),
    });
  }
  expect(drafts[0]).toMatchObject({ title: "Shop", filters: ["region", "size"] });
  expect(drafts[0].tiles).toEqual(
    expect.arrayContaining(["Total net.amount by day", "Total net.amount by product"]),
  );
  expect(drafts[0].tiles.join()).not.toContain("order");
  expect(drafts[2].tiles).toContain("Revenue by region");
});

test("a file that is no report of this version says why", () => {
  const report = reportOn("a.csv", [], { one: { kind: "text", markdown: "" } });
  const refusal = (changed: object) => () => parseReport(JSON.stringify({ ...report, ...changed }));
  expect(() => parseReport("{")).toThrow("not JSON");
  expect(refusal({ version: 2 })).toThrow("newer version");
  expect(refusal({ title: undefined })).toThrow('"title" is missing');
  expect(refusal({ tiles: [{ ...report.tiles[0], width: 13 }] })).toThrow('"tiles.0.width" is wrong');
  expect(refusal({ tiles: [report.tiles[0], report.tiles[0]] })).toThrow("same id");
});
