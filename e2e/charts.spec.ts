import { downloaded } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

test("a SQL cell's result switches between a table and charts, which download and are kept", async ({
  studio,
  page,
}) => {
  const source = "select id % 3 as kind, count(*) as n from range(1000) group by 1 order by 1";
  await studio.runCells([{ language: "sql", source, charts: [{ type: "bar", x: "kind", y: "n" }] }]);
  const output = studio.output(1, "table");
  await expect(output.locator(".mark-rect path")).toHaveCount(3);
  for (const [type, marks, count] of [
    ["Line", "line", 1],
    ["Area", "area", 1],
    ["Pie", "arc", 3],
  ] as const) {
    await studio.button(type).click();
    const chart = output.getByRole("img", { name: `${type} chart: n by kind. The largest is 334, at 0.` });
    await expect(chart.locator(`.role-mark.mark-${marks} path`)).toHaveCount(count);
  }

  const menu = studio.button("Download chart");
  expect((await downloaded(menu, "PNG")).toString("latin1", 1, 4)).toBe("PNG");
  expect(String(await downloaded(menu, "SVG"))).toMatch(/^<svg.*mark-arc/s);
  const { data } = JSON.parse(String(await downloaded(menu, "Vega-Lite")));
  expect(data.values.map(({ value }: { value: number }) => value)).toEqual([334, 333, 333]);

  await studio.saved();
  await page.reload();
  await expect(output.locator(".mark-arc path")).toHaveCount(3);
  await studio.button("Bar").click();
  await expect(output.locator(".mark-rect path")).toHaveCount(3);
  await studio.button("Table").click();
  await expect(output.getByRole("cell")).toHaveText(["0", "334", "1", "333", "2", "333"]);
  expect(JSON.parse(String(await downloaded(studio.button("Export"), "JSON")))[0]).toEqual({
    kind: 0,
    n: 334,
  });
});

test.describe("west of Greenwich", () => {
  test.use({ timezoneId: "America/Denver" });

  test("the first of a month is charted in that month", async ({ studio }) => {
    const source = "select date(d) as d, v from values ('2025-01-01', 19.95), ('2025-02-01', -0.05) t(d, v)";
    await studio.runCells([
      { language: "sql", source, charts: [{ type: "line", x: "d", y: "v", timeUnit: "month" }] },
    ]);
    await expect(studio.output(1, "table").locator("svg text", { hasText: /202\d/ })).toHaveText([
      "Jan 2025",
      "Feb 2025",
    ]);
  });
});

test("display draws a Vega-Lite specification of the user's own, and refuses a URL", async ({ studio }) => {
  await studio.runCells([
    'await display({ data: spark.range(5), mark: "tick", encoding: { x: { field: "id", type: "quantitative" } } })',
    'await display({ data: { url: "rows.csv" }, mark: "bar" })',
  ]);
  await expect(studio.output(1, "chart").locator(".role-mark path")).toHaveCount(5);
  await expect(studio.output(2, "error")).toContainText("cannot load data from a URL");
});
