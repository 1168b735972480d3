import { DataScreen, downloaded, gridRows } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { textFile } from "./studio.ts";

const SALES =
  "Stadt;Tag;Betrag\r\nKöln;13.01.2024;1,5\r\nBonn;14.01.2024;\r\nKöln;15.01.2024;1.200,25\r\nBonn;16.01.2024;4\r\nUlm;17.01.2024;-3\r\n";

test("a dropped semicolon file goes through cleaning and a chart to a notebook with the same table", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  const bytes = Buffer.from(SALES, "latin1");
  const dataTransfer = await page.evaluateHandle(
    (content) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(content)], "sales.csv"));
      return transfer;
    },
    [...bytes],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await studio.saved();
  await data.open("sales.csv");
  await expect(page.getByText(/^Read as/)).toContainText("semicolons · decimal commas · day first");

  await data.columnMenu("Betrag", "Fill missing values");
  await data.submit({ Value: "none" });
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(
    '"Betrag" is double, and "none" is not',
  );
  await data.submit({ Value: "10" });
  await data.addStep("Filter rows", { Column: "Betrag", Test: "is above", Value: "0" });
  await data.addStep("Rename a column", { Column: "Stadt", "New name": 'the "city"' });
  const cleaned = [
    "Köln | 2024-01-13 | 1.5",
    "Bonn | 2024-01-14 | 10.0",
    "Köln | 2024-01-15 | 1200.25",
    "Bonn | 2024-01-16 | 4.0",
  ];
  await data.expectRows(cleaned);

  await data.tab("Chart");
  await data.fill({ Bars: 'the "city"', Size: "Betrag", Aggregate: "Mean" });
  const chart = page.getByRole("img", {
    name: 'Mean Betrag by the "city". The largest is 600.875, at Köln.',
  });
  await chart.locator(".mark-rect path").first().hover();
  await expect(page.locator("#vg-tooltip-element")).toContainText("600.875");

  const original = page.waitForEvent("download");
  await studio.button("Download").click();
  expect(Buffer.concat(await (await (await original).createReadStream()).toArray())).toEqual(bytes);

  await studio.button("Open as notebook").click();
  await studio.page.getByRole("menuitem", { name: "In TypeScript" }).click();
  await studio.runAll();
  await expect.poll(() => gridRows(studio.output(1, "table"))).toEqual(cleaned);
  await expect(studio.output(1, "table").getByRole("columnheader").nth(1)).toContainText('the "city"');
  await expect(chart.locator(".mark-rect path")).toHaveCount(2);
});

test("a recipe joins, groups, is undone, outlives a reload, and is saved and exported", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  await studio.addFiles([
    textFile("sales.csv", SALES),
    textFile("states.csv", "Stadt,Land\nKöln,NW\nBonn,NW\n"),
  ]);
  await data.open("sales.csv");
  await studio.button("Add step").click();
  await page.getByRole("menuitem", { name: "Join" }).click();
  await data.fill({ Table: "states.csv" });
  await expect(page.getByLabel("Matches its column")).toHaveValue("Stadt");
  await data.submit();
  await expect(page.getByText('No match in "states.csv" for 1 row')).toBeVisible();
  await data.addStep("Group rows", { Land: true, Compute: "Sum", Of: "Betrag" });
  const grouped = ["null | -3.0", "NW | 1205.75"];
  await data.expectRows(grouped);

  await studio.button("Remove: Join states.csv").click();
  await expect(page.getByRole("alert")).toContainText('Step 1 cannot be taken: There is no column "Land"');
  await expect(studio.button("Export")).toBeDisabled();
  await studio.button("Undo").click();
  await studio.saved();
  await page.reload();
  await data.expectRows(grouped);
  expect(String(await downloaded(studio.button("Export"), "CSV"))).toBe(
    "\ufeffLand,sum_Betrag\n,-3.0\nNW,1205.75\n",
  );

  await studio.button("Save as table").click();
  await data.submit({ Name: "by_state" });
  await expect(page.locator(".entry .name")).toHaveText(["sales.csv", "by_state", "states.csv"]);
  await page.getByRole("link", { name: "by_state" }).click();
  await expect(page.getByText("Steps never change the file")).toBeVisible();
  await data.expectRows(grouped);
});

test("rows are sorted and searched, and brushing a histogram filters the other columns", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  const rows = Array.from(
    { length: 100 },
    (_, n) => `${n},${Math.floor(n / 25)},${n < 30 ? "early" : "late"},7,${n % 10 ? -2 * n : ""}`,
  );
  await studio.addFiles(textFile("n.csv", `id,quarter,when,same,twice\n${rows.join("\n")}\n`));
  await data.open("n.csv");
  await data.columnMenu("id", "Sort descending");
  await page.getByLabel("Search rows").fill("-19");
  await data.expectRows([99, 98, 97, 96, 95].map((n) => `${n} | 3 | late | 7 | ${-2 * n}`));
  await expect(page.getByText("5 of 100 rows")).toBeVisible();
  await studio.button("Clear").click();

  await data.tab("Missing");
  await expect(page.getByRole("row", { name: "twice" })).toHaveText(/1010%$/);
  await data.tab("Correlations");
  await expect(studio.button("twice and id: -1.000")).toBeVisible();

  await data.tab("Columns");
  await expect(page.getByRole("list", { name: "Warnings" }).getByRole("listitem")).toHaveText([
    /"id" looks like an id/,
    /"same" has the same value/,
  ]);
  await data.brush("quarter", 0.3, 0.6);
  await expect(page.getByRole("list", { name: "Filters" })).toHaveText("1 ≤ quarter < 3");
  await expect(data.card("when").locator(".top-values button")).toHaveText(["late45", "early5"]);
  await data.card("when").getByRole("button", { name: "early" }).click();
  const counts = () =>
    data
      .card("quarter")
      .locator("[data-rows]")
      .evaluateAll((bars) => bars.map((bar) => bar.dataset.rows));
  await expect.poll(counts).toEqual(["25", "5", "0", "0"]);

  await data.card("quarter").getByRole("application").press("Escape");
  await studio.button("Keep as steps").click();
  await expect(page.getByRole("list", { name: "Steps" })).toHaveText("Where when is early");
  await expect(page.getByText("30 rows. Drag")).toBeVisible();
});

test("how a file is read can be changed, even after a failure, and notebooks follow", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  await studio.addFiles(textFile("pipes.csv", 'day,size\n01/02/2024,"3 wide\n03/04/2024,none\n'));
  await page.getByRole("link", { name: "pipes.csv" }).click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText('set "Quotes" to "None"');
  await studio.button("Change how it is read").click();
  await data.fill({ Quotes: "None" });
  await data.expectRows(['2024-01-02 | "3 wide', "2024-03-04 | none"]);
  await data.fill({ "Order in dates": "Day first", "Marks for missing": "none" });
  await page.keyboard.press("Enter");
  const chosen = ['2024-02-01 | "3 wide', "2024-04-03 | null"];
  await data.expectRows(chosen);
  await studio.saved();
  await page.reload();
  await data.expectRows(chosen);
  await studio.runCells(['await spark.read.load("pipes.csv")']);
  await data.expectRows(chosen);
});

test("of two queries that run at once, one is stopped and the other gives its answer", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  const csv = "shop,units\nnorth,3\nsouth,4\nnorth,5\n";
  await studio.addFiles(textFile("shops.csv", csv));
  await data.open("shops.csv");
  await data.tab("Columns");
  await expect(page.locator(".columns-tab")).toHaveAttribute("aria-busy", "false");

  // The engine's answers are held back, so queries are slow for just as long as the test needs.
  const database = page.workers().find((worker) => worker.url().includes("database.worker"))!;
  const gate = await database.evaluateHandle(() => {
    const { postMessage } = MessagePort.prototype;
    const held: (() => void)[] = [];
    MessagePort.prototype.postMessage = function (...args: [{ value?: unknown }]) {
      const send = () => postMessage.apply(this, args);
      if (args[0]?.value !== undefined) held.push(send);
      else send();
    };
    const open = () => {
      MessagePort.prototype.postMessage = postMessage;
      for (const send of held) send();
    };
    return { held, open };
  });
  await data.tab("Chart");
  const exported = downloaded(studio.button("Export"), "CSV");
  await expect(page.getByRole("button", { name: "Stop export" })).toBeVisible();
  await expect.poll(() => gate.evaluate(({ held }) => held.length)).toBeGreaterThanOrEqual(2);

  await page.getByRole("status").getByRole("button", { name: "Stop" }).click();
  await expect(page.getByRole("alert")).toContainText("You stopped it.");
  await expect(page.getByRole("button", { name: "Stop export" })).toBeVisible();
  await gate.evaluate(({ open }) => open());
  expect((await exported).toString().replace(/[\ufeff\r]/g, "")).toBe(csv);
});
