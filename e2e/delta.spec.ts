import { unpackTables } from "../src/frame/delta/testing.ts";
import { expect, test } from "./fixtures.ts";

test("an added Delta folder is one table, which a cell can change", async ({ studio, page }, info) => {
  unpackTables("src/data/delta/fixtures/tables.zip", info.outputPath("tables"));
  await page.getByLabel("Add a folder").setInputFiles(info.outputPath("tables/deleting"));
  await expect(page).toHaveURL(/data\/deleting$/);
  await expect(page.getByText("138,182 rows").first()).toBeVisible();
  await page.screenshot({ path: info.outputPath("table.png") });

  await studio.goTo("Home");
  await studio.runCells([
    `const table = await spark.read.load("deleting");
     await spark.range(3).write.format("delta").mode("append").save("deleting");
     await table.count()`,
    'await spark.sql("DELETE FROM delta.`deleting` WHERE id > 4"); await table.count()',
  ]);
  await expect(studio.output(1)).toHaveText("138185");
  await expect(studio.output(2)).toHaveText("6");
});
