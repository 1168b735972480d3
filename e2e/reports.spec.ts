import { expectAccessible } from "./accessibility.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { ReportEditor } from "./reports-screen.ts";
import { Studio, textFile } from "./studio.ts";

const MARKUP = "</script><img src=x onerror=alert(1)>";

/** Simulated orders: six a day through January and February 2024. */
const ORDERS = Array.from({ length: 360 }, (_, at) => ({
  day: new Date(Date.UTC(2024, 0, 1 + Math.floor(at / 6))).toISOString().slice(0, 10),
  region: ["North", "South", MARKUP][at % 3],
  channel: at % 5 < 2 ? "Shop" : "Web",
  amount: 5 + ((at * 37) % 41),
}));
const CSV = ["day,region,channel,amount", ...ORDERS.map((order) => Object.values(order).join())].join("\n");
const totalOf = (passes: (order: (typeof ORDERS)[number]) => boolean) =>
  ORDERS.filter(passes).reduce((sum, { amount }) => sum + amount, 0);

test("a report is drafted, pinned to, filtered and exported, and follows its table", async ({
  studio,
  page,
}) => {
  const [data, editor] = [new DataScreen(page), new ReportEditor(page)];
  const pin = async (fields = {}) => {
    await studio.button("Pin to a report").first().click();
    await data.submit(fields);
    await expect(page.getByRole("dialog")).toBeHidden();
  };
  await studio.addFiles(textFile("orders.csv", CSV));
  await data.open("orders.csv");
  await studio.button("Make a report").click();
  await editor.drawn();
  await expect(page.getByLabel("Report title")).toHaveValue("Orders");
  const [january, february] = ["-01-", "-02-"].map((month) => totalOf(({ day }) => day.includes(month)));
  expect(await editor.exact("Total amount")).toBe(january + february);
  expect(await editor.exact("Total amount, month on month")).toBe(february);
  await expect(editor.tile("Total amount, month on month")).toContainText(
    `from ${january.toLocaleString("en-US")} in Jan 2024`,
  );

  await data.open("orders.csv");
  await data.tab("Chart");
  await data.fill({ Bars: "region", Size: "amount" });
  await pin({ "The tile's title": "By region" });
  await studio.runCells([
    `(await spark.read.csv("orders.csv")).groupBy("channel").count().orderBy("channel")`,
  ]);
  await pin({ "The tile's title": "From code", "It is a summary, which every export may hold": true });

  await editor.open("Orders");
  await editor.addTile("Headline number", { Title: "Sales", Measure: "amount" });
  await editor.addTile("Text", { Title: "Notes" }, { Text: `**Simulated** ${MARKUP}` });
  await editor.clickMark("By region", "North");
  await editor.filter("Channel", "Web");
  const northOnWeb = totalOf(({ region, channel }) => region === "North" && channel === "Web");
  await expect.poll(() => editor.exact("Sales")).toBe(northOnWeb);
  expect(await editor.rows("From code")).toEqual([
    ["Shop", "144"],
    ["Web", "216"],
  ]);
  await expect(editor.tile("From code")).toContainText("Not filtered");
  await expectAccessible(page, "A filtered report");

  await studio.button("Export").click();
  await expect(page.getByRole("dialog")).toContainText("What it holds");
  await expectAccessible(page, "Exporting");
  const { reader, faults } = await editor.savePage();
  await reader.filter("Region", MARKUP);
  await expect.poll(() => reader.exact("Sales")).toBe(totalOf(({ region }) => region === MARKUP));
  await expect(reader.tile("Notes")).toContainText(`Simulated ${MARKUP}`);
  await expect(reader.page.locator("img")).toHaveCount(0);
  await reader.page.setViewportSize({ width: 390, height: 800 });
  await reader.drawn();
  expect(await reader.page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(faults).toEqual([]);
  await reader.page.context().close();

  await test.step("It follows a renamed column and a moved file", async () => {
    await data.open("orders.csv");
    await data.addStep("Rename", { Column: "amount", "New name": "takings" });
    await studio.runCells(
      [{ language: "python", source: `import os\nos.rename("orders.csv", "all orders.csv")` }],
      "move.ipynb",
    );
    await studio.saved();
    await editor.open("Orders");
    await expect(page.getByRole("link", { name: "all orders.csv" })).toBeVisible();
    expect(await editor.exact("Sales")).toBe(january + february);
    await expect(page.locator(".tile-problem")).toHaveCount(0);
  });

  await test.step("It says which column or table is gone", async () => {
    await data.open("all orders.csv");
    await data.tab("Rows");
    await data.columnMenu("takings", "Drop");
    await editor.open("Orders");
    await expect(editor.tile("Sales")).toContainText('no column "takings"');
    await data.open("all orders.csv");
    await studio.button("Delete").click();
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await studio.addFiles(textFile("new.csv", CSV.replace("amount", "takings")));
    await editor.open("Orders");
    await expect(page.getByRole("main").getByRole("alert")).toContainText(
      '"all orders.csv" is no longer in the workspace',
    );
    await studio.button("Use another table").click();
    await data.submit({ Table: "new.csv" });
    await expect.poll(() => editor.exact("Sales")).toBe(january + february);
  });
});

test("tiles are arranged by mouse and keyboard, and no edit is lost", async ({
  studio,
  page,
  context,
  site,
}) => {
  const editor = new ReportEditor(page);
  const tiles = [..."ABC"].map((id) => ({ kind: "text", id, title: id, markdown: id, width: 4, height: 2 }));
  await studio.addFiles(
    textFile("Plan.report.json", JSON.stringify({ version: 1, title: "Plan", filters: [], tiles })),
  );
  await editor.open("Plan");
  const expectOrder = (order: string, of = editor) => expect(of.titles).toHaveText([...order]);
  const widthOf = (title: string) =>
    editor.tile(title).evaluate((tile) => getComputedStyle(tile).gridColumnStart);

  await studio.button("Move or resize A").focus();
  for (const key of ["ArrowRight", "ArrowRight", "Shift+ArrowLeft"]) await page.keyboard.press(key);
  await expectOrder("BCA");
  expect(await widthOf("A")).toBe("span 3");
  await page.keyboard.press("Delete");
  await expectOrder("BC");
  for (const _ of ["remove", "resize", "move"]) await page.keyboard.press("ControlOrMeta+Z");
  await expectOrder("BAC");
  await studio.button("Redo").click();
  await expectOrder("BCA");

  const first = (await editor.tile("B").boundingBox())!;
  const drag = async (x: number, y: number) => {
    await page.mouse.down();
    await page.mouse.move(x, y, { steps: 4 });
    await page.mouse.up();
  };
  await studio.button("Move or resize A").hover();
  await drag(first.x + 20, first.y + 40);
  await expectOrder("ABC");
  await editor.tile("A").locator(".tile-corner").hover();
  await drag(first.x + 2 * first.width, first.y + first.height);
  expect(await widthOf("A")).toBe("span 8");
  await studio.saved();

  await test.step("Two tabs edit at once, and one is reloaded before it has saved", async () => {
    const other = await Studio.open(await context.newPage(), `${site}#/reports/Plan.report.json`);
    const second = new ReportEditor(other.page);
    await expectOrder("ABC", second);
    // This tab's save cannot start while its clock stands still.
    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 60_000);
    await page.getByLabel("Subtitle").fill("From the first tab");
    await second.addTile("Text", { Title: "D" }, { Text: "D" });
    await other.page.getByLabel("Report title").fill("Renamed");
    await other.page.keyboard.press("Enter");
    await expect(other.page).toHaveURL(/Renamed\.report\.json$/);
    await expect(page).toHaveURL(/Renamed\.report\.json$/);
    await expect(other.page.getByLabel("Subtitle")).toHaveValue("");
    await page.reload();
    await page.clock.resume();
    for (const tab of [editor, second]) {
      await expect(tab.page.getByLabel("Subtitle")).toHaveValue("From the first tab");
      await expectOrder("ABCD", tab);
    }
    await other.page.close();
  });

  await test.step("It comes back from the bin with its history, and is in the workspace's export", async () => {
    const choose = async (item: string) => {
      await studio.button("More report actions").click();
      await page.getByRole("menuitem", { name: item }).click();
    };
    await choose("Delete");
    await expect(page.getByText("No reports yet")).toBeVisible();
    await studio.button("Undo").click();
    await editor.open("Renamed");
    await choose("History");
    const versions = page.getByLabel("Version");
    await expect(versions).toBeVisible();
    await versions.selectOption({ index: (await versions.locator("option").count()) - 1 });
    await studio.button("Restore").click();
    await expectOrder("ABC");
    const { files } = await studio.exportWorkspace();
    expect(JSON.parse(files["Renamed.report.json"].toString()).tiles).toEqual(tiles);
  });
});
