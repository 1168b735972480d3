import { workbookOf } from "../src/data/testing/workbook-of.ts";
import { expectAccessible } from "./accessibility.ts";
import { drop } from "./automl-screen.ts";
import { DataScreen, gridRows } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

const file = (name: string, text: string) => ({
  name,
  mimeType: "text/plain",
  buffer: Buffer.from(text.replaceAll("|", "\n")),
});
const JANUARY = "day,shop,qty,net,till|2025-01-30,north,2,10.5,A|2025-01-31,south,0,3,B";
const FEBRUARY = "Sales|Day;Shop;Quantity;Revenue;Note|27.02.2025;west;4;1.500,25;x|28.02.2025;east;0;2,5;y";

test("next month's file replaces a table's source or extends it, and its steps follow everywhere", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  const dialog = page.getByRole("dialog");
  const source = page.getByRole("region", { name: "Source" });
  await studio.addFiles([file("jan.csv", JANUARY), file("copy.tsv", JANUARY.replaceAll(",", "\t"))]);
  await data.open("jan.csv");
  await data.addStep("Derive a column", { Name: "each", Formula: "net / qty" });

  await data.chooseSource("Replace…", file("export (2).txt", FEBRUARY));
  await expect(dialog.getByRole("listitem", { name: "qty" })).toContainText("A guess");
  await data.fill({ "Column for net": "Revenue", "Column for till": "Nothing: remove the column" });
  await expect(dialog.getByLabel("Revenue", { exact: true })).toBeHidden();
  await expectAccessible(page, "The dialog");
  await data.submit();
  const february = [
    "2025-02-27 | west | 4 | 1500.25 | x | 375.0625",
    "2025-02-28 | east | 0 | 2.5 | y | null",
  ];
  await data.expectRows(february);
  await studio.saved();
  await page.reload();
  await data.expectRows(february);
  await source.getByRole("button", { name: "Back to the earlier source" }).click();
  await data.expectRows([
    "2025-01-30 | north | 2 | 10.5 | A | 5.25",
    "2025-01-31 | south | 0 | 3.0 | B | null",
  ]);

  await data.chooseSource("Add files…", "copy.tsv");
  await expect(dialog).toContainText("already has all of its rows");
  await data.submit({});
  await expect(dialog.getByRole("alert")).toContainText("seems to be in the table already");
  await dialog.getByLabel("File", { exact: true }).selectOption("export (2).txt");
  await data.fill({ "Column for net": "Revenue" });
  await dialog.getByLabel("Note", { exact: true }).uncheck();
  await expect(dialog.locator('[aria-busy="true"]')).toBeHidden();
  await data.submit();
  const both = [
    "2025-01-30 | north | 2 | 10.5 | A | jan.csv | 5.25",
    "2025-01-31 | south | 0 | 3.0 | B | jan.csv | null",
    "2025-02-27 | west | 4 | 1500.25 | null | export (2).txt | 375.0625",
    "2025-02-28 | east | 0 | 2.5 | null | export (2).txt | null",
  ];
  await data.expectRows(both);
  await expect(source).toContainText('has nothing for "till"');
  await expectAccessible(page, "Two files");

  // A file of the source goes to the bin, and comes back with a backup.
  const { zip } = await studio.exportWorkspace();
  await data.open("export (2).txt");
  await page.getByRole("button", { name: "Delete" }).click();
  await expect(dialog).toContainText('It is a source of "jan.csv"');
  await dialog.getByRole("button", { name: "Delete" }).click();
  await page.getByRole("link", { name: /^jan\.csv/ }).click();
  await expect(page.getByRole("main")).toContainText("no longer in the workspace");
  for (const name of ["jan.csv", "copy.tsv"]) {
    await page.getByRole("link", { name: new RegExp(`^${name}`) }).click();
    await page.getByRole("region", { name }).getByRole("button", { name: "Delete" }).click();
    await dialog.getByRole("button", { name: "Delete" }).click();
    await expect(page.getByRole("link", { name: new RegExp(`^${name}`) })).toBeHidden();
  }
  await studio.importWorkspace(zip);
  await dialog.getByRole("button", { name: "Replace" }).click();
  await expect(page.getByText(/^Imported/)).toBeVisible();
  await data.open("jan.csv");
  await data.expectRows(both);

  await page.getByRole("button", { name: "Open as notebook" }).click();
  await page.getByRole("menuitem", { name: "Python" }).click();
  await studio.runAll();
  await expect.poll(() => gridRows(studio.output(1, "table"))).toEqual(both);

  await studio.runCells([
    { language: "python", source: 'import os\nos.rename("export (2).txt", "feb.txt")' },
  ]);
  await data.open("jan.csv");
  await data.expectRows(both.map((row) => row.replace("export (2)", "feb")));
});

test("sheets are tables, steps are inserted, moved and copied, and an overwritten file is mapped", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  const steps = page.getByRole("list", { name: "Steps" }).getByRole("listitem");
  const book = workbookOf({
    North: [
      ["shop", "net"],
      ["a", 1],
      ["b", 5],
    ],
    South: [
      ["Shop", "Net Sales"],
      ["c", 7],
      ["d", 2],
    ],
  });
  await studio.addFiles([
    { name: "book.xlsx", mimeType: "text/plain", buffer: Buffer.from(book) },
    file("t.csv", "shop,net|e,9"),
  ]);
  await data.open("book.xlsx");
  await data.addStep("Rename a column", { Column: "net", "New name": "sales" });
  await data.addStep("Derive a column", { Name: "twice", Formula: "sales * 2" });
  await data.addStep("Sort rows", { Column: "twice" });
  await data.chipMenu("twice =", "Move later");
  await expect(page.getByRole("alert")).toContainText('"Sort by twice" would then stop');
  await data.chipMenu("twice =", "Insert a step before…");
  await data.submit({ Step: "Derive a column", Name: "sales", Formula: "sales + 1" });
  await data.expectRows(["a | 2 | 4", "b | 6 | 12"]);
  await steps.nth(0).dragTo(steps.nth(2));
  await expect(steps).toHaveText([
    "net = `net` + 1",
    "twice = `net` * 2",
    "Rename net to sales",
    "Sort by twice",
  ]);
  await data.expectRows(["a | 2 | 4", "b | 6 | 12"]);

  await page.getByRole("button", { name: "Copy steps to another table" }).click();
  await data.fill({ Table: "book.xlsx", Sheet: "South" });
  await expect(page.getByLabel("Its column for net")).toHaveValue("Net Sales");
  await expectAccessible(page, "Copying steps");
  await data.submit();
  await page.getByRole("navigation", { name: "Sheets" }).getByRole("link", { name: "South" }).click();
  await data.expectRows(["d | 3 | 6", "c | 8 | 16"]);
  await studio.saved();
  await page.reload();
  await data.expectRows(["d | 3 | 6", "c | 8 | 16"]);
  await expectAccessible(page, "A sheet");

  await data.open("t.csv");
  await data.addStep("Derive a column", { Name: "twice", Formula: "net * 2" });
  await data.expectRows(["e | 9 | 18"]);
  await studio.saved();
  await drop(page, "t.csv", "Shop,Net Amount\nf,4\n");
  await page.getByRole("dialog").getByRole("button", { name: "Replace" }).click();
  await page.getByRole("button", { name: "Map columns" }).click();
  await expect(page.getByLabel("Column for net")).toHaveValue("=Net Amount");
  await data.submit();
  await data.expectRows(["f | 4 | 8"]);
});
