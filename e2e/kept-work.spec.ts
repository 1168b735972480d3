import { expect, test } from "./fixtures.ts";
import { Studio, ipynb, textFile } from "./studio.ts";

const CODE = `const links = ["https://a.example/?key=shoes", "https://a.example/?sig=first1", "https://a.example/?sig=second2"];`;

test("secrets stay in the workspace, and leave it only when they are ticked", async ({ studio, page }) => {
  await studio.runCells([CODE, "await spark.range(1).select(lit(links[1]), lit(links[2])).count()"]);
  const keepingSecond = (verb: string, open: () => Promise<void>) => async () => {
    await open();
    await expect(page.getByRole("list", { name: "Secrets" }).getByRole("listitem")).toHaveCount(2);
    await page.getByLabel("Keep sig=s…").check();
    await studio.button(verb).click();
  };
  const openers = [
    () => studio.chooseInMenu("Download .ipynb"),
    () => studio.chooseInMenu("Download as HTML"),
    () => studio.chooseInMenu("Export to Spark").then(() => studio.button("Download script").click()),
  ];
  for (const open of openers) {
    const text = String(await studio.downloadFrom(keepingSecond("Download", open)));
    expect(text.match(/sig=\w{6,}/g)).toEqual(["sig=REMOVED", "sig=second2"]);
  }

  await keepingSecond("Make the link", () => studio.chooseInMenu("Share as a link"))();
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await studio.button("Close").click();
  await page.goto(link);
  await expect(page.getByRole("group", { name: "Cells" })).toContainText(CODE.replace("first1", "REMOVED"));

  await studio.goTo("Storage");
  const zip = await studio.downloadFrom(
    keepingSecond("Export", () => studio.button("Export the workspace").click()),
  );
  expect(String(zip).match(/sig=\w{6,}/g)).toEqual(["sig=REMOVED", "sig=second2"]);

  await page.reload();
  await studio.openNotebook("test.ipynb");
  await expect(studio.cell(1)).toContainText(/key=shoes.*sig=first1/s);
});

test("stale and stopped marks outlive a reload, and show in the HTML", async ({ studio, page }) => {
  await studio.startCells(["const n = 1; n", "n + 1", 'console.log("begun"); await new Promise(() => {})']);
  await expect(studio.output(3)).toHaveText("begun");
  await studio.saved();
  await page.reload();
  await studio.setSource(1, "const n = 5; n");
  await studio.saved();
  await page.reload();
  await expect(studio.cell(1)).toContainText("Stale: edited since it ran");
  await expect(studio.cell(2)).toContainText("Stale: its inputs changed");
  await expect(studio.cell(3)).toContainText("Stopped before its end");
  const html = String(await studio.downloadFrom(() => studio.chooseInMenu("Download as HTML")));
  expect(html.match(/(?<=class="warning">)\w+/g)).toEqual(["Stale", "Stale", "Stopped"]);
});

test("a cell is stale once its file is replaced, but not by what its own notebook writes", async ({
  studio,
  page,
}) => {
  await studio.addFiles(textFile("a.csv", "n\n1\n"));
  await studio.runCells([
    'await (await spark.read.load("a.csv")).count()',
    'await spark.range(2).write.mode("overwrite").parquet("out")',
    'await spark.range(3).write.mode("overwrite").parquet("out")',
  ]);
  await studio.runCell(3);
  await studio.goTo("Notebooks");
  await page.getByLabel("Import", { exact: true }).setInputFiles(textFile("a.csv", "n\n1\n2\n"));
  await studio.button("Replace").click();
  await studio.saved();
  await studio.openNotebook("test.ipynb");
  await expect(studio.cell(1)).toContainText("Stale: a file that it names changed");
  await expect(page.locator("[data-stale]")).toHaveCount(1);
  await studio.runCell(1);
  await expect(page.locator("[data-stale]")).toHaveCount(0);
});

test("a Markdown cell that is cut takes its picture into another notebook", async ({ studio, page }) => {
  const pictured = JSON.parse(ipynb([{ language: "markdown", source: "![plot](attachment:a.png)" }]));
  pictured.cells[0].attachments = { "a.png": { "image/png": "AAAA" } };
  await studio.addFiles([
    textFile("from.ipynb", JSON.stringify(pictured)),
    textFile("to.ipynb", ipynb(["// here"])),
  ]);
  await studio.openNotebook("from.ipynb");
  await studio.cell(1).press("x");
  await expect(studio.cells).toHaveCount(0);
  await studio.openNotebook("to.ipynb");
  await studio.cell(1).press("v");
  await expect(studio.cells).toHaveCount(2);
  await studio.saved();
  await page.reload();
  await expect(studio.cell(2).getByAltText("plot")).toHaveAttribute("src", "data:image/png;base64,AAAA");
});

test("a tab follows a rename, and its typing after a delete waits in the bin", async ({
  studio,
  page,
  context,
}) => {
  await studio.importCells(["// start"]);
  const other = await Studio.open(await context.newPage(), page.url());
  await expect(other.cell(1)).toContainText("// start");
  await page.getByLabel("Notebook name").fill("renamed");
  await page.keyboard.press("Enter");
  await other.setSource(1, "// after the rename");
  await expect(other.page).toHaveURL(/renamed\.ipynb$/);
  await expect(studio.cell(1)).toContainText("// after the rename");

  await studio.chooseInMenu("Delete notebook");
  await expect(other.page.getByText("This notebook was deleted.")).toBeVisible();
  await other.setSource(1, "// after the delete");
  await other.saved();
  await page.reload();
  expect((await studio.exportWorkspace()).files).toEqual({});

  await page.getByRole("button", { name: /^Restore.*renamed/ }).click();
  await expect(other.page.getByText("This notebook was deleted.")).toBeHidden();
  await studio.openNotebook("renamed.ipynb");
  await expect(studio.cell(1)).toContainText("// after the delete");

  await studio.chooseInMenu("Delete notebook");
  await other.button("Restore").click();
  await expect(page.locator(".entry .name")).toHaveText([/^renamed/]);
});
