import { expect, test } from "./fixtures.ts";

test("the editor completes, explains and checks the library and earlier cells' variables", async ({
  studio,
  page,
}) => {
  await studio.importCells(['const trips = await spark.read.parquet("trips.parquet");\nconst limit = 5', ""]);
  await studio.edit(2);
  await page.keyboard.type("trips.randomS");
  await expect(page.locator(".suggest-widget.visible")).toContainText("randomSplit");
  await page.keyboard.press("Enter");
  await expect(studio.cell(2).locator(".view-lines")).toHaveText("trips.randomSplit");

  const hover = page.locator(".monaco-hover:not(.hidden)");
  const showHover = () => page.keyboard.press("ControlOrMeta+I");
  await showHover();
  await expect(hover).toContainText("DataFrame.randomSplit(");
  await expect(hover.locator("p").first()).toHaveText(/\w+ \w+ \w+/);

  await studio.setSource(2, "limit.toUpperCase");
  // A hover shows what was known when it opened, and the check comes a moment after the edit.
  await expect(async () => {
    await page.keyboard.press("Home");
    await page.keyboard.press("End");
    await showHover();
    await expect(hover).toContainText("Property 'toUpperCase' does not exist on type '5'", { timeout: 1000 });
  }).toPass();
  await expect(studio.cell(2).locator(".squiggly-error")).toHaveCount(1);

  await studio.setSource(1, 'const limit = "five"');
  await expect(studio.cell(2).locator(".squiggly-error")).toHaveCount(0);
});

test("names carry over and can be declared again, and an error points at its line", async ({ studio }) => {
  await studio.runCells([
    "const rate = 2;\nclass Meter { fare(miles: number) { return miles * rate } }",
    "const rate = rate + 1;\nawait Promise.resolve(new Meter().fare(10))",
    "console.log('before');\ntype Unused = { a: 1 };\nrates.length",
    "'not reached'",
  ]);
  await expect(studio.output(2)).toHaveText("30");
  await expect(studio.output(3)).toHaveText("before");
  await expect(studio.output(3, "error")).toHaveText(
    'Line 3: ReferenceError: rates is not defined. Did you mean "rate"?',
  );
  await expect(studio.cell(3).locator(".error-line")).toBeVisible();
  await expect(studio.cell(4)).toHaveAttribute("data-status", "idle");
});

test("a cell whose inputs changed is marked stale and waits to be run", async ({ studio }) => {
  await studio.runCells(["const a = 1", "const b = a + 1", "b * 10", "'unrelated'"]);
  await expect(studio.page.locator("[data-stale]")).toHaveCount(0);
  await studio.setSource(1, "const a = 2");
  await expect(studio.cell(1)).toContainText("Stale: edited since it ran");
  await studio.runCell(1);
  await expect(studio.cell(3)).toContainText("Stale: its inputs changed");
  await expect(studio.page.locator("[data-stale]")).toHaveCount(2);
  await expect(studio.output(3)).toHaveText("20");

  await studio.runCell(2);
  await studio.runCell(3);
  await expect(studio.output(3)).toHaveText("30");
  await expect(studio.page.locator("[data-stale]")).toHaveCount(0);
});

test("Jupyter's keys run, add, change, move, delete and restore cells", async ({ studio, page }) => {
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const order = (...texts: RegExp[]) => expect(studio.cells).toHaveText(texts);
  await studio.command("New TypeScript notebook");
  await expect(studio.cell(1).locator("textarea.inputarea")).toBeFocused();
  await page.keyboard.type("40 + 2");
  await press("Shift+Enter");
  await page.keyboard.type("7 * 11");
  await press("Control+Enter");
  await expect(studio.output(1)).toHaveText("42");
  await expect(studio.output(2)).toHaveText("77");

  await press("Escape", "k", "a", "m", "Enter");
  await page.keyboard.type("# Sums");
  await press("Shift+Enter");
  await expect(page.getByRole("heading", { name: "Sums" })).toBeVisible();
  await expect(studio.cell(2)).toBeFocused();

  await press("Control+Shift+ArrowDown");
  await order(/Sums/, /77/, /42/);
  await press("d", "d");
  await order(/Sums/, /77/);
  await press("z");
  await order(/Sums/, /77/, /42/);
  await press("z");
  await order(/Sums/, /42/, /77/);
  await press("Shift+Z", "x", "k", "v");
  await order(/Sums/, /40\s\+\s2/, /77/);

  await press("Enter", "ArrowDown");
  await expect(studio.cell(3).locator("textarea.inputarea")).toBeFocused();
  await studio.cell(3).getByRole("button", { name: "Move up" }).click();
  await studio.cell(2).getByRole("button", { name: "Delete cell" }).click();
  await studio.button("Undo cell change").click();
  await order(/Sums/, /77/, /40\s\+\s2/);
});

test("each notebook has its own variables, which last across screens until a restart", async ({
  studio,
  page,
}) => {
  await studio.runCells(["const secret = 1", "typeof secret"], "first.ipynb");
  await studio.runCells(["typeof secret"], "second.ipynb");
  await expect(studio.output(1)).toHaveText("undefined");

  await studio.goTo("Notebooks");
  await page.getByRole("link", { name: "first.ipynb" }).click();
  await studio.runCell(2);
  await expect(studio.output(2)).toHaveText("number");

  await studio.button("Restart").click();
  await page.getByRole("dialog").getByRole("button", { name: "Restart", exact: true }).click();
  await expect(studio.cell(2)).toContainText("From an earlier run");
  await studio.runCell(2);
  await expect(studio.output(2)).toHaveText("undefined");
});

test("a press on a cell gives it the caret, though its editor appears before the release", async ({
  studio,
  page,
}) => {
  await studio.importCells(Array.from({ length: 40 }, (_, at) => `const value${at} = ${at};`));
  await studio.edit(1);
  // Editors are made in timers, so a clock that stands still keeps the stand-in there.
  await page.clock.pauseAt(Date.now() + 600_000);
  await studio
    .cell(40)
    .locator(".editor")
    .hover({ position: { x: 60, y: 18 } });
  await expect(studio.cell(40).locator("textarea.inputarea")).toHaveCount(0);
  await page.mouse.down();
  await page.clock.resume();
  await expect(studio.cell(40).locator("textarea.inputarea")).toHaveCount(1);
  await page.mouse.up();
  await expect(studio.cell(40).locator("textarea.inputarea")).toBeFocused();
});
