import { expectAccessible } from "./accessibility.ts";
import { DataScreen, gridRows } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { type Studio, textFile } from "./studio.ts";

/** Three planted kinds of 40 rows each, and one row with a gap. The names try to break out of code and markup. */
const ROWS = Array.from({ length: 120 }, (_, row) => {
  const kind = row % 3;
  const [miles, hour] = [[2, 2, 18][kind] + (row % 5) / 10, [9, 23, 12][kind] + (row % 4) / 10];
  return [
    row,
    miles,
    hour,
    ["<b>day</b>", "night", "airport"][kind],
    row % 2 === 0 || kind === 2 ? "card" : "cash",
  ];
});
const TRIPS = ['trip_id,"miles ""a.b""",hour,kind,group', ...ROWS, "120,,9,night,"].join("\n");

/** Opens what the table's tab shows as a notebook in each language, and runs it. */
async function inNotebooks(studio: Studio, path: string, check: () => Promise<void>): Promise<void> {
  const { page } = studio;
  for (const name of ["In TypeScript", "In Python"]) {
    await studio.button("Open as notebook").click();
    await page.getByRole("menuitem", { name }).click();
    await studio.runAll();
    await expect(page.locator('[data-output="error"]')).toHaveText([]);
    await check();
    await new DataScreen(page).open(path);
  }
}

test("Find groups and Compare groups explain a table, and open as notebooks with the same figures", async ({
  studio,
  page,
}) => {
  test.slow();
  const data = new DataScreen(page);
  const finding = page.getByRole("region", { name: "Finding" });
  await studio.addFiles(textFile("trips.csv", TRIPS));
  await data.open("trips.csv");

  await data.tab("Find groups");
  await expect(finding).toContainText("The 120 rows fall into 3 clearly separate groups.", {
    timeout: 60_000,
  });
  await expect(page.getByLabel("trip_id", { exact: true })).not.toBeChecked();
  await expect(finding).toContainText("Left out: 1 row with a missing value.");
  await expect(
    finding.getByRole("listitem").filter({ hasText: 'High miles "a.b": 18.2 against 7.533 overall' }),
  ).toContainText("40 rows (33%)");
  await expect(finding.locator("svg.marks")).toHaveCount(3);
  await data.fill({ "Number of groups": "2", kind: true });
  await expect(finding).toContainText("fall into 2 ");
  await expect(finding).toContainText("in 100%, against 33% overall.");
  const profile = (await finding.getByRole("img", { name: /^The means of 2/ }).getAttribute("aria-label"))!;
  await inNotebooks(studio, "trips.csv", async () => {
    await studio.output(4, "chart").first().scrollIntoViewIfNeeded();
    await expect(page.getByRole("img", { name: profile })).toBeVisible();
  });

  await data.tab("Compare groups");
  await data.fill({ Groups: "group", Compare: "hour" });
  // SciPy: ttest_ind(equal_var=False) gives t = -1.6321 and p = 0.10772.
  await expect(finding).toContainText(
    "Mean hour is 16.2 where group is cash (40 rows), and 14.13 where it is card (80 rows): a gap of 2.075, which chance alone could explain (p = 0.108).",
  );
  await inNotebooks(studio, "trips.csv", async () => {
    await expect
      .poll(async () => (await gridRows(studio.output(4, "table"))).join())
      .toMatch(/^card \| cash \| -2\.07/);
  });

  await data.fill({ Groups: "kind", Compare: "hour" });
  await expect(finding).toContainText("where kind is <b>day</b> (40 rows) to");
  await data.fill({ Groups: "trip_id" });
  await expect(page.getByRole("main").getByRole("alert")).toContainText("too many groups to compare");
  await data.fill({ Groups: "kind", Compare: "group" });
  // By hand: the cells expect 80 / 3 and 40 / 3, and hold 20, 20, 40 and 20, 20, 0.
  await expect(finding).toContainText("chi-square, which is 30 with 2 degrees of freedom");
  await expect(finding).toContainText(
    "where kind is airport, group is card in 100% of the 40 rows, against 67% overall",
  );
  await inNotebooks(studio, "trips.csv", async () => {
    await expect
      .poll(async () => (await gridRows(studio.output(4, "table"))).join())
      .toMatch(/\| 2 \| (30|29\.9999)/);
  });

  await data.tab("Find groups");
  await data.fill({ "Number of groups": "3" });
  await expect(finding).toContainText("fall into 3 ");
  await finding
    .getByRole("listitem")
    .filter({ hasText: "kind is airport" })
    .getByRole("textbox")
    .fill("Flyers' <i>");
  await expectAccessible(page, "Find groups");
  await studio.button("Keep as a column…").click();
  await data.submit({ "Column name": "Kind" });
  await expect(page.getByRole("dialog")).toContainText('There is a column "Kind" already.');
  await data.submit({ "Column name": "segment" });
  await studio.saved();
  await page.reload();
  await data.tab("Compare groups");
  await data.fill({ Groups: "segment", Compare: "kind" });
  await expect(finding.getByRole("row", { name: "Flyers' <i>" })).toHaveText(/40 \(33%\)airport \(100%\)/);
  await expectAccessible(page, "Compare groups");
});

/** Twenty sales of 10 a day in each of three shops. In February, those of one shop are of 15. */
const SALES = Array.from({ length: 59 * 60 }, (_, row) => {
  const [day, shop] = [Math.floor(row / 60), ["North", "South", "<b>Pier</b>"][row % 3]];
  const date = new Date(Date.UTC(2025, 0, 1 + day)).toISOString().slice(0, 10);
  return [row, date, shop, (day >= 31 && row % 3 === 2 ? 15 : 10) + (row % 2 ? 1 : -1)];
});

test("Why did it change? finds the cause, opens as a notebook and is pinned", async ({ studio, page }) => {
  test.slow();
  const data = new DataScreen(page);
  const finding = page.getByRole("region", { name: "Finding" });
  await studio.addFiles(textFile("sales.csv", ["id,day,shop,amount", ...SALES].join("\n")));
  await data.open("sales.csv");
  await data.tab("Why did it change?");
  // 31 days of 600, and then 28 of 700.
  const headline = "Total amount rose from 18,600 in Jan 2025 to 19,600 in Feb 2025: +1,000 (+5.4%).";
  await expect(finding).toContainText(headline, { timeout: 60_000 });
  const waterfall = /Calendar: −1,800. shop is <b>Pier<\/b>: \+2,800. All other rows: 0. Feb 2025: 19,600/;
  await expect(finding.getByRole("img", { name: waterfall })).toBeVisible();
  await expectAccessible(page, "Why did it change");
  await inNotebooks(studio, "sales.csv", async () => {
    await expect(page.getByText(headline)).toBeAttached();
    await expect(page.getByRole("img", { name: waterfall })).toBeAttached();
  });

  await finding.getByRole("button", { name: "Pin to a report" }).click();
  await data.submit();
  await expect(page.getByRole("dialog")).toBeHidden();

  await data.fill({ Measure: "Mean", Periods: "Weeks" });
  await expect(finding).toContainText("No segment stands out.");
  await data.fill({ Periods: "Any dates", "To: first day": "2025-02-10" });
  await expect(page.getByRole("main").getByRole("alert")).toContainText("overlap");
});
