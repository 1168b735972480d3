import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import released from "./old-workspaces/index-2.json" with { type: "json" };
import charted from "./old-workspaces/workbook-1-local-storage.json" with { type: "json" };
import { plantWorkspace, rawWorkspace } from "./raw-storage.ts";
import { Studio, textFile } from "./studio.ts";

const NOTEBOOK = "sum.ipynb";
const blobOf = (path: string) => released.files.find((file) => file.path === path)!.version;

test("a workspace of the first release opens, and gains a history and a bin", async ({ page, site }) => {
  await plantWorkspace(page, site, released);
  const studio = await Studio.open(page, site);
  await studio.openNotebook(NOTEBOOK);
  await expect(studio.output(1)).toHaveText("7");
  await studio.setSource(1, "// a mistake");
  await studio.chooseInMenu("History");
  await expect(page.getByRole("group", { name: "Cells" })).toContainText("sales.csv");
  await studio.button("Restore").click();
  await expect(studio.cell(1)).toContainText("sales.csv");

  await studio.chooseInMenu("Delete notebook");
  await expect(page.getByText("No notebooks yet")).toBeVisible();
  await studio.button("New notebook").click();
  await page.getByLabel("Notebook name").fill("sum");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(/sum\.ipynb$/);
  await studio.goTo("Storage");
  await page.reload();
  await studio.button(`Restore ${NOTEBOOK}`).click();
  await expect(page.getByText('Restored "sum 2.ipynb"')).toBeVisible();
  await studio.openNotebook("sum 2.ipynb");
  await studio.chooseInMenu("History");
  await expect(page.getByRole("group", { name: "Cells" })).toHaveText("// a mistake");
});

for (const [version, message] of [
  [1, "older than Kindling 0.1.0"],
  [99, "written by a newer version"],
] as const) {
  test(`a workspace of format ${version} is refused and left as it is`, async ({ page, site }) => {
    const other = { ...released, version, blobs: { ...released.blobs, unlisted: "kept" } };
    await plantWorkspace(page, site, other);
    await Studio.open(page, site);
    await expect(page.getByRole("alert")).toContainText(message);
    expect(await rawWorkspace(page)).toEqual(other);
  });
}

test("damaged records harm nothing else, and the bytes outlive a lost index", async ({
  page,
  site,
  browser,
}) => {
  const blobs = { ...released.blobs, [blobOf("sales.csv")]: "shop,un" };
  await plantWorkspace(page, site, { version: 2, files: [...released.files, { path: "bare.ipynb" }], blobs });
  const studio = await Studio.open(page, `${site}#/notebooks/bare.ipynb`);
  await expect(page.getByRole("alert")).toContainText('"bare.ipynb" is damaged');
  const { files } = await studio.exportWorkspace();
  expect(Object.keys(files)).toContain(NOTEBOOK);
  await expect(page.getByRole("alert")).toContainText(
    'Damaged files are left out: "bare.ipynb", "sales.csv".',
  );

  const other = await browser.newPage();
  await plantWorkspace(other, site, { ...released, version: 0 });
  await Studio.open(other, site);
  await expect(other.getByRole("link", { name: `recovered/${blobOf(NOTEBOOK)}.ipynb` })).toBeVisible();
  await other.close();
});

test("an export of the first format imports with its recipes, runs and predictions", async ({ studio }) => {
  const zip = readFileSync("e2e/old-workspaces/export-1.zip");
  await studio.addFiles(textFile("sales.csv", "mine"));
  await studio.importWorkspace(zip);
  await studio.button("Replace").click();
  await expect(studio.button("Restore sales.csv")).toBeVisible();
  // It is read with no header, and its recipe sorts it.
  const data = new DataScreen(studio.page);
  await data.open("sales.csv");
  await data.expectRows(["south | 4", "shop | units", "north | 3"]);

  await studio.openNotebook("score.ipynb");
  await studio.button("Trust and run").click();
  await studio.idle();
  // The model was fitted to y = 2x + 1.
  await expect(studio.output(1)).toHaveText("1 run; 21.000 from the folder; 21.000 from the registry");
});

test("a workbook of the first release keeps its sheet, its step and its chart", async ({ studio, page }) => {
  await studio.importWorkspace(readFileSync("e2e/old-workspaces/workbook-1.zip"));
  await expect(page.getByText(/^Imported/)).toBeVisible();
  await page.evaluate((items) => void Object.assign(localStorage, items), charted);
  await page.reload();
  const data = new DataScreen(page);
  await data.open("book.xlsx");
  await data.expectRows(["north | A | 1", "north | A | 4", "south | B | 8"]);
  await data.tab("Chart");
  await expect(
    page.getByRole("img", { name: /Mean sales by shop and till. The largest is 8, at south/ }),
  ).toBeVisible();
});

test("a folder that is picked follows the workspace", async ({ studio, page }) => {
  // No test can work the browser's own picker, so this one hands over a folder that the page made.
  await page.evaluate(async () => {
    const folder = await (
      await navigator.storage.getDirectory()
    ).getDirectoryHandle("disk", { create: true });
    Object.assign(window, { showDirectoryPicker: async () => folder });
  });
  const backedUp = () =>
    page
      .evaluate(async () => {
        const disk = await (await navigator.storage.getDirectory()).getDirectoryHandle("disk");
        const texts: string[] = [];
        for await (const name of disk.keys())
          for await (const file of (
            await (await disk.getDirectoryHandle(name)).getDirectoryHandle("workspace")
          ).values())
            texts.push(`${file.name}: ${await (await (file as FileSystemFileHandle).getFile()).text()}`);
        return texts;
      })
      .catch(() => "being written");
  await studio.addFiles(textFile("a.csv", "1"));
  await studio.goTo("Storage");
  await studio.button("Choose a folder").click();
  await expect.poll(backedUp).toEqual(["a.csv: 1"]);

  await page.goto(page.url().replace("storage", "data/a.csv"));
  await page.reload();
  await studio.button("Delete").click();
  await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
  await expect(page.getByText("is in the bin")).toBeVisible();
  await studio.addFiles(textFile("b.csv", "2"));
  await expect.poll(backedUp).toEqual(["b.csv: 2"]);
});

test("a folder keeps its earlier months, and what a replace or a cell removes comes back from the bin", async ({
  studio,
  page,
}) => {
  const addFolder = async (months: Record<string, number>, choice?: string) => {
    const folder = test.info().outputPath(Object.keys(months).join("-"), "sales");
    mkdirSync(folder, { recursive: true });
    for (const [month, units] of Object.entries(months))
      writeFileSync(`${folder}/${month}.csv`, `units\n${units}\n`);
    await studio.goTo("Home");
    await page.getByLabel("Add a folder").setInputFiles(folder);
    if (choice) await studio.button(choice).click();
    await expect(page).toHaveURL(/data\/sales$/);
  };
  const restore = async (path: string, at: number, choice: string) => {
    await studio.button(`Restore ${path}`).nth(at).click();
    await studio.button(choice).click();
  };
  await addFolder({ jan: 1, feb: 2 });
  await studio.addFiles(textFile(".sales.notes.json", "{}"));
  await addFolder({ feb: 20, mar: 300 }, "Add to it");
  await addFolder({ apr: 4000 }, "Replace the folder");
  await studio.runCells([
    `for (let rows = 1; rows <= 8; rows++) await spark.range(rows).write.mode("overwrite").csv("out");
    await spark.range(8).write.mode("overwrite").csv("out");
    const run = await experiment("e").startRun();
    await run.logMetric("rmse", 1);
    await run.end();
    await experiment("e").deleteRun(run.id);`,
  ]);
  await studio.goTo("Storage");
  await expect(page.getByRole("region", { name: "Bin" }).getByRole("listitem")).toHaveText([
    /^Run .*deleted by code/,
    ...Array(4).fill(/^out.*replaced by code/),
    /^sales.*replaced/,
    /^Files of sales/,
  ]);
  await restore("out", 3, "Swap");
  await expect(page.getByText('Restored "out"')).toBeVisible();
  await restore("sales", 0, "Keep both");
  await expect(page.getByText('Restored "sales 2"')).toBeVisible();
  await expect(studio.button("Restore sales")).toHaveCount(1);
  await restore("sales", 0, "Swap");
  await expect(page.getByText('Restored "sales"')).toBeVisible();

  const { files } = await studio.exportWorkspace();
  const texts = Object.entries(files).filter(([path]) => !/ipynb$|_SUCCESS$/.test(path));
  expect(
    Object.fromEntries(texts.map(([path, bytes]) => [path, String(bytes).replace("units", "").trim()])),
  ).toEqual({
    "out/part-00000.csv": "0",
    "sales/apr.csv": "4000",
    "sales/feb.csv": "2",
    ".sales.notes.json": "{}",
    "sales 2/jan.csv": "1",
    "sales 2/feb.csv": "20",
    "sales 2/mar.csv": "300",
    ".sales 2.notes.json": "{}",
  });
});

test("files keep their names when the browser loses the index", async ({ studio, page, site }) => {
  await studio.addFiles(textFile("sales.csv", "units\n7\n"));
  const noted = () =>
    page.evaluate(async () => {
      const root = await navigator.storage.getDirectory();
      return (await (await root.getFileHandle("workspace-names.json")).getFile()).text();
    });
  await expect.poll(() => noted().catch(() => "")).toContain("sales.csv");
  await page.goto(`${site}runtime.html`);
  await page.evaluate(
    () => new Promise((resolve) => (indexedDB.deleteDatabase("kindling-workspace").onsuccess = resolve)),
  );
  await Studio.open(page, `${site}#/data/recovered%2Fsales.csv`);
  await new DataScreen(page).expectRows(["7"]);
});

test("what code put in the bin gives way when the quota is full, and is named", async ({ studio, page }) => {
  await studio.limitStorage(6e6);
  await studio.addFiles(textFile("big.csv", Buffer.alloc(4e6, "1\n")));
  await studio.runCells(['await spark.range(1).write.mode("overwrite").csv("big.csv")']);
  await studio.addFiles(textFile("next.csv", Buffer.alloc(3e6, "2\n")));
  await expect(page.getByText('the bin erased what code had removed at "big.csv"')).toBeVisible();
  await expect(page.getByRole("link", { name: "next.csv" })).toBeVisible();
});

test("the warning of little room follows the true quota, which Chromium hides", async ({ studio, page }) => {
  await studio.addFiles(textFile("big.csv", Buffer.alloc(2e7, "1\n")));
  await expect(page.getByTestId("storage-state")).toBeVisible();
  await expect(page.getByTestId("storage-state")).not.toContainText("nearly full");
  const { usage } = await page.evaluate(() => navigator.storage.estimate());
  await studio.limitStorage(usage! * 1.05);
  await studio.goTo("Storage");
  await expect(page.getByTestId("storage-state")).toHaveText("Storage nearly full");
  await expect(page.getByText("Little room is left")).toBeVisible();
  await page.screenshot({ path: test.info().outputPath("space.png") });
});
