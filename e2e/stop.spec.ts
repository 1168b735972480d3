import { expect, test } from "./fixtures.ts";
import { DEAF_QUERY, LONG_FIT, LONG_QUERY, TRAINING_ROWS } from "./long-work.ts";

for (const source of [
  "while (true) {}",
  "await new Promise(() => {})",
  "for (let n = 0; ; n++) console.log(n)",
]) {
  test(`Stop ends ${source}, says what was lost, and the next cell runs`, async ({ studio }) => {
    await studio.startCells(["const earlier = 1", `console.log("started");\n${source}`, "typeof earlier"]);
    await expect(studio.output(2)).toContainText("started");
    await studio.button("Stop").click();
    await expect(studio.cell(2)).toHaveAttribute("data-status", "stopped");
    await expect(studio.output(2, "notice").last()).toContainText('Its variables ("earlier")');
    await expect(studio.cell(2)).toContainText(source);
    await expect(studio.cell(3)).toHaveAttribute("data-status", "idle");

    await studio.runCell(3);
    await expect(studio.output(3)).toHaveText("undefined");
  });
}

test("Stop ends a long query and keeps the variables", async ({ studio }) => {
  await studio.startCells(["const few = spark.range(3)", LONG_QUERY, "await few.count()"]);
  await expect(studio.output(2, "progress")).toBeVisible();
  await studio.stopUnhurried(2);

  await studio.runCell(3);
  await expect(studio.output(3)).toHaveText("3");
});

test("a fit draws its loss and leaves typing free, and Stop ends it and keeps the variables", async ({
  studio,
  page,
}) => {
  await studio.startCells(["// ", TRAINING_ROWS, LONG_FIT, "await training.count()"]);
  await expect(studio.cell(3).getByRole("img", { name: "Loss curve" }).first()).toBeAttached({
    timeout: 90_000,
  });
  await studio.edit(1);
  await page.keyboard.type("typed during a fit");
  await expect(studio.cell(1)).toContainText("// typed during a fit");
  await expect(studio.cell(3)).toHaveAttribute("data-status", "running");

  await studio.stopUnhurried(3);
  await studio.runCell(4);
  await expect(studio.output(4)).toHaveText("500000");
});

test("after a tab dies, the next one says which cell was running", async ({
  studio,
  page,
  context,
  site,
}) => {
  const warning = /closed unexpectedly while cell 2 of "test.ipynb" was running/;
  const runToTheWait = async () => {
    await expect(studio.output(2)).toContainText("started");
    await expect(studio.cell(2)).toHaveAttribute("data-status", "running");
    await studio.saved();
  };
  await studio.startCells(["1", 'console.log("started"); await new Promise(() => {})']);
  await runToTheWait();
  await page.reload();
  await studio.button("Run all").click();
  await runToTheWait();
  await expect(page.getByText(warning)).toBeHidden();

  const other = await context.newPage();
  await other.goto(site);
  await expect(other.locator(".studio-status")).toContainText("worker");
  await expect(other.getByText(warning)).toBeHidden();
  await other.close();

  void (await context.newCDPSession(page)).send("Page.crash").catch(() => {});
  await page.waitForEvent("crash");
  const next = await context.newPage();
  await next.goto(site);
  await expect(next.getByRole("alert")).toContainText(warning);
  await next.screenshot({ path: test.info().outputPath("warning.png") });
  await next.getByRole("button", { name: "Show the cell" }).click();
  await expect(next.getByLabel("Cell 2", { exact: true })).toBeFocused();
  await next.reload();
  await expect(next.locator(".studio-status")).toContainText("worker");
  await expect(next.getByText(warning)).toBeHidden();
});

test("an engine that does not stop is replaced, after Stop and after Restart", async ({ studio, page }) => {
  const warning = page.getByRole("alert").filter({ hasText: "query engine did not stop" });
  await studio.startCells([
    "const few = spark.range(3).cache(); await few.count()",
    DEAF_QUERY,
    "await few.count()",
  ]);
  await expect(studio.output(2, "progress")).toBeVisible();
  await studio.stopUnhurried(2);
  await studio.runCell(3);
  await expect(studio.output(3)).toHaveText("3");
  await expect(warning).toBeVisible();
  await page.screenshot({ path: test.info().outputPath("replaced.png") });
  await warning.getByRole("button", { name: "Dismiss" }).click();

  await studio.cell(2).getByRole("button", { name: "Run cell" }).click();
  await expect(studio.output(2, "progress")).toBeVisible();
  await studio.button("Restart").click();
  await page.getByRole("dialog").getByRole("button", { name: "Restart", exact: true }).click();
  await studio.runCell(1);
  await expect(studio.output(1)).toHaveText("3");
  await expect(warning).toBeVisible();
});
