import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { expect, test } from "./fixtures.ts";
import { Studio, ipynb, textFile } from "./studio.ts";

const SUM_OF_UNITS = `
  const sales = await spark.read.csv("sales.csv", { header: true, inferSchema: true });
  (await sales.collect()).reduce((sum, row) => sum + Number(row.units), 0)`;

test("files, notebooks and outputs survive a reload, and a replaced file is read anew", async ({
  studio,
  page,
}) => {
  await studio.addFiles(textFile("sales.csv", "shop,units\nnorth,3\nsouth,4\n"));
  await studio.runCells([SUM_OF_UNITS]);
  await studio.saved();
  await page.reload();
  await expect(studio.output(1)).toHaveText("7");
  await studio.runAll();
  await expect(studio.cell(1)).toHaveAttribute("data-status", "ok");

  await studio.goTo("Home");
  await page.getByLabel("Add files").setInputFiles(textFile("sales.csv", "shop,units\nnorth,5\nsouth,6\n"));
  await studio.button("Replace").click();
  await studio.saved();
  await studio.openNotebook("test.ipynb");
  await studio.runAll();
  await expect(studio.output(1)).toHaveText("11");
});

test("an unnamed draft is there after Back, and after a reload in the middle of typing", async ({
  studio,
  page,
}) => {
  await studio.button("New notebook").click();
  await studio.setSource(1, "// first");
  await page.goBack();
  await page.getByRole("link", { name: "Untitled.ipynb" }).click();
  await studio.edit(1);
  await page.keyboard.type(" and last");
  await page.reload();
  await expect(studio.cell(1)).toContainText("// first and last");

  await page.getByLabel("Notebook name").fill("50% of a plan");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(/#\/notebooks\/50%25%20of%20a%20plan\.ipynb$/);
  await page.reload();
  await expect(studio.cell(1)).toContainText("// first and last");
});

test("a second tab follows a notebook's edits, and edits that collide are both kept", async ({
  studio,
  page,
  context,
}) => {
  await studio.importCells(["// start"]);
  const other = new Studio(await context.newPage());
  await other.page.goto(page.url());
  await other.setSource(1, "// from the other tab");
  await expect(studio.cell(1)).toContainText("// from the other tab");

  // Holding the index's lock makes both saves start from the same version.
  const lock = await page.evaluateHandle(
    () =>
      new Promise<{ release(): void }>((held) => {
        void navigator.locks.request(
          "kindling-workspace-index",
          () => new Promise<void>((release) => held({ release })),
        );
      }),
  );
  await studio.setSource(1, "// mine");
  await other.setSource(1, "// theirs");
  await lock.evaluate((held) => held.release());
  await Promise.all([studio.saved(), other.saved()]);

  await Promise.all([page.reload(), other.page.reload()]);
  await expect(studio.cell(1)).toContainText("// mine");
  await expect(other.cell(1)).toContainText("// theirs");
  expect(page.url()).not.toBe(other.page.url());
});

test("importing never replaces a notebook, and refuses one that cannot be opened", async ({
  studio,
  page,
}) => {
  await studio.addFiles(textFile("n.ipynb", ipynb(["// one"])));
  const newer = ipynb([]).replace('"version": 1', '"version": 99');
  await studio.goTo("Notebooks");
  await page
    .getByLabel("Import", { exact: true })
    .setInputFiles([
      textFile("cut.ipynb", "{"),
      textFile("new.ipynb", newer),
      textFile("n.ipynb", ipynb(["// two"])),
    ]);
  await expect(page.getByRole("alert")).toHaveText([/"cut.ipynb" is not a notebook/, /newer format/]);
  await expect(page.locator(".entry .name")).toHaveText(["n 2.ipynb", "n.ipynb"]);

  const download = page.waitForEvent("download");
  await studio.button("Download n.ipynb").click();
  expect(await readFile(await (await download).path(), "utf8")).toContain("// one");
  await studio.button("Delete n.ipynb").click();
  await expect(page.locator(".entry .name")).toHaveText(["n 2.ipynb"]);
});

test("a folder is one entry on the Data screen, which opens it as a notebook", async ({
  studio,
  page,
}, info) => {
  for (const [name, row] of [
    ["a", "north,3"],
    ["b", "south,4"],
  ]) {
    const path = info.outputPath("shops", `${name}.csv`);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, `shop,units\n${row}\n`);
  }
  await page.getByLabel("Add a folder").setInputFiles(info.outputPath("shops"));
  await expect(page.getByRole("link", { name: /shops.*Folder of 2 files/ })).toBeVisible();
  await expect(page.getByRole("cell")).toHaveText(["north", "3", "south", "4"]);

  const download = page.waitForEvent("download");
  await studio.button("Download as zip").click();
  // The archive is not compressed, so its names and rows can be seen in its bytes.
  expect(await readFile(await (await download).path(), "latin1")).toMatch(
    /^PK.*shops\/a\.csv.*north,3.*shops\/b\.csv.*south,4/s,
  );

  await studio.button("Open as notebook").click();
  await studio.page.getByRole("menuitem", { name: "In TypeScript" }).click();
  await studio.runAll();
  await expect(studio.output(1, "table").getByRole("cell")).toHaveText(["north", "3", "south", "4"]);
});

test("a file dropped anywhere is added", async ({ studio, page }) => {
  await studio.goTo("Learn");
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["a\n1\n"], "dropped.csv"));
    return transfer;
  });
  await page.dispatchEvent("main", "dragenter", { dataTransfer });
  await expect(page.getByText("Drop to add")).toBeVisible();
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await studio.button("Open").click();
  await expect(page.getByRole("heading", { name: "dropped.csv" })).toBeVisible();
});

test("with no room left, adding fails clearly and the stored file is unharmed", async ({ studio, page }) => {
  await studio.limitStorage(2e6);
  await studio.addFiles(textFile("sales.csv", "units\n7\n"));
  await page.getByLabel("Add files").setInputFiles(textFile("sales.csv", Buffer.alloc(5e6, "1\n")));
  await studio.button("Replace").click();
  await expect(page.getByRole("alert")).toContainText('no room left for "sales.csv"');

  await page.getByRole("link", { name: "sales.csv" }).click();
  const download = page.waitForEvent("download");
  await studio.button("Download").click();
  expect(await readFile(await (await download).path(), "utf8")).toBe("units\n7\n");
});

test("the theme follows the system until it is chosen, and the choice is remembered", async ({
  studio,
  page,
}) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await studio.button("Switch to light theme").click();
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("data-theme", "light");
});
