import { readFileSync } from "node:fs";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import version1 from "./old-workspaces/index-1.json" with { type: "json" };
import { plantWorkspace, rawWorkspace } from "./raw-storage.ts";
import { Studio, textFile } from "./studio.ts";

const NOTEBOOK = "sum.ipynb";
const blobOf = (path: string) => version1.files.find((file) => file.path === path)!.version;

test("a workspace of the first format opens, and gains a history and a bin", async ({ page, site }) => {
  await plantWorkspace(page, site, version1);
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

test("a workspace of a newer format is refused and left as it is", async ({ page, site }) => {
  const newer = { ...version1, version: 99, blobs: { ...version1.blobs, unlisted: "kept" } };
  await plantWorkspace(page, site, newer);
  await Studio.open(page, site);
  await expect(page.getByRole("alert")).toContainText("written by a newer version");
  expect(await rawWorkspace(page)).toEqual(newer);
});

test("damaged records harm nothing else, and the bytes outlive a lost index", async ({
  page,
  site,
  browser,
}) => {
  const blobs = { ...version1.blobs, [blobOf("sales.csv")]: "shop,un" };
  await plantWorkspace(page, site, { version: 1, files: [...version1.files, { path: "bare.ipynb" }], blobs });
  const studio = await Studio.open(page, `${site}#/notebooks/bare.ipynb`);
  await expect(page.getByRole("alert")).toContainText('"bare.ipynb" is damaged');
  const { files } = await studio.exportWorkspace();
  expect(Object.keys(files)).toContain(NOTEBOOK);
  await expect(page.getByRole("alert")).toContainText(
    'Damaged files are left out: "bare.ipynb", "sales.csv".',
  );

  const other = await browser.newPage();
  await plantWorkspace(other, site, { ...version1, version: 0 });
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
