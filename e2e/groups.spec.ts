import { DataScreen, gridRows } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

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

test("Find groups and Compare groups explain a table, and open as notebooks with the same figures", async ({
  studio,
  page,
}) => {
  test.slow();
  const data = new DataScreen(page);
  const finding = page.getByRole("region", { name: "Finding" });
  const inNotebooks = async (check: () => Promise<void>) => {
    for (const name of ["In TypeScript", "In Python"]) {
      if (name === "In Python") await data.open("trips.csv");
      await studio.button("Open as notebook").click();
      await page.getByRole("menuitem", { name }).click();
      await studio.runAll();
      await expect(page.locator('[data-output="error"]')).toHaveText([]);
      await check();
    }
  };
  await studio.addFiles(textFile("trips.csv", TRIPS));
  await data.open("trips.csv");

  await data.tab("Find groups");
  await expect(finding).toContainText("The 120 rows fall into 3 clearly separate groups.", {
    timeout: 60_000,
  });
  await expect(page.getByLabel("trip_id", { exact: true })).not.toBeChecked();
  await expect(finding).toContainText("Left out: 1 row with a missing value.");
  await expect(
    finding.getByRole("row", { name: /High miles "a.b": 18.2 against 7.533 overall/ }),
  ).toContainText("40 (33%)");
  await expect(finding.locator("svg.marks")).toHaveCount(3);
  await data.fill({ "Number of groups": "2" });
  await expect(finding).toContainText("fall into 2 ");
  const profile = (await finding.getByRole("img", { name: /^The means of 2/ }).getAttribute("aria-label"))!;
  await inNotebooks(async () => {
    await studio.output(4, "chart").first().scrollIntoViewIfNeeded();
    await expect(page.getByRole("img", { name: profile })).toBeVisible();
  });

  await data.open("trips.csv");
  await data.tab("Compare groups");
  await data.fill({ Groups: "group", Compare: "hour" });
  // SciPy: ttest_ind(equal_var=False) gives t = -1.6321 and p = 0.10772.
  await expect(finding).toContainText(
    "Mean hour is 16.2 where group is cash, and 14.13 where it is card: a gap of 2.075, which chance alone could explain (p = 0.108).",
  );
  await inNotebooks(async () => {
    await expect
      .poll(async () => (await gridRows(studio.output(4, "table"))).join())
      .toMatch(/^card \| cash \| -2\.07/);
  });

  await data.open("trips.csv");
  await data.fill({ Groups: "kind", Compare: "hour" });
  await expect(finding).toContainText("where kind is <b>day</b> to");
  await data.fill({ Groups: "trip_id" });
  await expect(page.getByRole("main").getByRole("alert")).toContainText("too many groups to compare");
  await data.fill({ Groups: "kind", Compare: "group" });
  // By hand: the cells expect 80 / 3 and 40 / 3, and hold 20, 20, 40 and 20, 20, 0.
  await expect(finding).toContainText("chi-square, which is 30 with 2 degrees of freedom");
  await expect(finding).toContainText(
    "where kind is airport, group is card in 100% of the rows, against 67% overall",
  );
  await inNotebooks(async () => {
    await expect
      .poll(async () => (await gridRows(studio.output(4, "table"))).join())
      .toMatch(/\| 2 \| (30|29\.9999)/);
  });
});
