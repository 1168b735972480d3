import { unzipSync } from "fflate";
import { isRunnable } from "../src/notebook/document.ts";
import {
  isAsOnSpark,
  linesOf,
  needsWheel,
  recordedLines,
  tutorialCells,
} from "../src/tutorials/testing/python.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, textFile } from "./studio.ts";

test.describe("with a service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("with the host gone, the PySpark tutorials print what Spark prints", async ({
    page,
    context,
    plainHost,
  }) => {
    test.setTimeout(900_000);
    await (await Studio.open(page, plainHost.url)).worksOffline();
    plainHost.stop();
    await page.close();
    const tab = await context.newPage();
    const studio = await Studio.open(tab, plainHost.url);

    for (const [name, number, fewestLines] of [
      ["taxi_tips", "1", 35],
      ["tuning", "4", 17],
    ] as const) {
      await test.step(name, async () => {
        const cells = tutorialCells(name).filter((cell) => !needsWheel(cell));
        await studio.startCells(cells, `${name}.ipynb`);
        await studio.idle(400_000);
        await expect(tab.locator('[data-output="error"]')).toHaveText([]);
        await expect(tab.locator('.notebook-cell[data-status="ok"]')).toHaveCount(
          cells.filter(isRunnable).length,
        );
        const lines = linesOf((await tab.locator('[data-output="text"]').allTextContents()).join("\n"));
        expect(lines.length).toBeGreaterThanOrEqual(fewestLines);
        const onSpark = recordedLines(number);
        expect(lines.filter((line) => !onSpark.some((other) => isAsOnSpark(line, other)))).toEqual([]);
      });
    }
  });
});

test("a Python notebook goes to Spark with the files that it reads and the stand-in", async ({
  studio,
  page,
}) => {
  await studio.addFiles([
    textFile("sales.csv", "shop,units\nnorth,1\n"),
    textFile("helpers.py", 'URL = "https://a.blob.core.windows.net/c?sv=1&sig=Zm9vYmFyMTIzNDU2Nzg5MA"\n'),
    textFile("private.csv", "a\n1\n"),
  ]);
  const source = `import helpers
from kindling import datasets
sales = spark.read.csv("sales.csv", header=True)
(sales.write
    .option("header", True)
    .csv("out"))
print(datasets.hvac().count(), spark.read.csv("out").count())`;
  await studio.runCells([{ language: "python", source }]);
  await studio.chooseInMenu("Export to Spark");
  await expect(page.getByRole("dialog")).toContainText(
    'with "sales.csv", "helpers.py", "kindling" beside it',
  );
  await studio.button("Download notebook").click();
  await expect(page.getByRole("dialog", { name: "This looks like a secret" })).toContainText("helpers.py");
  const zip = await studio.downloadFrom(() => studio.button("Download").click());
  expect(String(Buffer.from(unzipSync(zip)["helpers.py"]))).toContain("sig=REMOVED");
  expect(Object.keys(unzipSync(zip)).toSorted()).toEqual([
    "helpers.py",
    ...[
      "__init__.py",
      "charts.py",
      "data/facts.json",
      "data/simulated-hvac.csv",
      "datasets.py",
      "notebook.py",
    ].map((name) => `kindling/${name}`),
    "sales.csv",
    "test for Spark.ipynb",
  ]);
});
