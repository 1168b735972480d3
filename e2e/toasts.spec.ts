import { expect, test } from "./fixtures.ts";
import { ipynb, textFile } from "./studio.ts";

test("a toast goes when its subject does, and not before", async ({ studio, page }) => {
  const toasts = page.locator(".toast");
  // No toast runs out of time.
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);

  // A file that was not added is missing on every screen, until the user tries again.
  await page
    .getByLabel("Add files")
    .setInputFiles([textFile("bad.ipynb", "{"), textFile("good.ipynb", ipynb(["1"]))]);
  await expect(page).toHaveURL(/good\.ipynb$/);
  await expect(toasts).toHaveText([/bad\.ipynb/]);
  await studio.goTo("Notebooks");
  await expect(studio.button("Delete good.ipynb")).toBeVisible();
  await expect(toasts).toHaveText([/bad\.ipynb/]);
  await page.getByLabel("Import", { exact: true }).setInputFiles(textFile("bad.ipynb", ipynb(["1"])));
  await expect(toasts).toHaveText([/Added "bad\.ipynb"/]);
  await studio.button("Delete bad.ipynb").click();
  await expect(toasts).toHaveText([/"bad\.ipynb" is in the bin/]);

  await studio.button("Delete good.ipynb").click();
  await expect(toasts).toHaveText([/"good\.ipynb" is in the bin/]);
  await studio.goTo("Home");
  await expect(page.getByText("will be listed here")).toBeVisible();
  await expect(toasts).toHaveText([/is in the bin/]);
  await page.getByLabel("Add files").setInputFiles(textFile("good.ipynb", ipynb(["2"])));
  await expect(toasts).toHaveCount(0);
});
