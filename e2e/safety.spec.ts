import { expect, test } from "./fixtures.ts";
import { ipynb, textFile } from "./studio.ts";

const MARKUP = "<img src=x onerror=alert(1)><b>bold";

test("an imported notebook runs only once it is trusted", async ({ studio, page }) => {
  await studio.importCells(["1 + 1"]);
  await studio.button("Run all").click();
  await studio.button("Cancel").click();
  await expect(studio.cell(1)).toHaveAttribute("data-status", "idle");

  await studio.button("Run all").click();
  await studio.button("Trust and run").click();
  await expect(studio.output(1)).toHaveText("2");
  await page.reload();
  await studio.runAll();
  await expect(studio.cell(1)).toHaveAttribute("data-status", "ok");
});

test("markup in names, values, Markdown and errors stays text", async ({ studio, page }) => {
  await studio.addFiles(textFile(`${MARKUP}.csv`, `${MARKUP}\n${MARKUP}\n`));
  await expect(page.locator(".entry .name")).toHaveText(`${MARKUP}.csv`);
  await studio.runCells([
    { language: "markdown", source: `${MARKUP}\n\n[link](javascript:alert(1))` },
    `console.log("${MARKUP}");\nawait spark.read.csv("${MARKUP}.csv", { header: true })`,
    `throw new Error("${MARKUP}")`,
  ]);
  await expect(studio.cell(1)).toContainText(MARKUP);
  await expect(studio.output(2)).toHaveText(MARKUP);
  await expect(studio.output(2, "table").getByRole("columnheader").last()).toContainText(MARKUP);
  await expect(studio.output(2, "table").getByRole("cell")).toHaveText(MARKUP);
  await expect(studio.output(3, "error")).toContainText(MARKUP);
  await expect(page.locator(".cells :is(img, b, a)")).toHaveCount(0);
});

test("another tool's outputs and cells are shown, and load nothing", async ({ studio, page, site }) => {
  const requested: string[] = [];
  page.on("request", (request) => requested.push(request.url()));
  const probe = `${site}probe`;
  const spec = { data: { url: probe }, mark: "point" };
  const chart = { kind: "chart", description: "A chart", spec };
  const notebook = JSON.parse(ipynb([{ language: "markdown", source: `![a plot](${probe})` }]));
  notebook.cells.push({
    cell_type: "code",
    metadata: { vscode: { languageId: "scala" } },
    source: "print(1)",
    outputs: [
      {
        output_type: "display_data",
        data: { "text/html": `<img src="${probe}">`, "text/plain": "a picture" },
      },
      { output_type: "display_data", data: { "application/vnd.kindling.output+json": chart } },
    ],
  });
  await studio.addFiles(textFile("other.ipynb", JSON.stringify(notebook)));
  await studio.openNotebook("other.ipynb");

  await expect(studio.cell(1)).toContainText("[image not loaded: a plot]");
  await expect(studio.cell(2)).toContainText("keeps this scala cell but cannot run it");
  await expect(studio.output(2, "foreign")).toHaveText("a picture");
  await expect(studio.output(2, "chart").locator("svg.marks")).toBeAttached();
  expect(requested).not.toContain(probe);
});

test("a cell has no storage, network or workers, and a dropped failure does not end the runtime", async ({
  studio,
  site,
}) => {
  await studio.runCells([
    `const names = ["fetch", "XMLHttpRequest", "WebSocket", "Worker", "indexedDB", "caches", "importScripts"];
     [...names.filter((name) => name in globalThis), ...["storage", "locks"].filter((name) => name in navigator)]`,
    `await import("${site}sw.js").then(() => "loaded", (error) => /fetch/.test(error.message) ? "refused" : "ran")`,
    "void Promise.reject(new Error('dropped'));\nawait new Promise((resolve) => setTimeout(resolve, 50))",
    "names.length",
  ]);
  await expect(studio.output(1)).toHaveText("[]");
  await expect(studio.output(2)).toHaveText("refused");
  await expect(studio.output(3, "error")).toContainText("dropped");
  await studio.runCell(4);
  await expect(studio.output(4)).toHaveText("7");
});
