import { readFileSync } from "node:fs";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { expect, test } from "./fixtures.ts";

test("a lesson opens as a personal copy that keeps its edits until it is reset", async ({ studio, page }) => {
  const lesson = lessonForm("primer", "python");
  const card = page.getByRole("listitem", { name: lesson.title });
  const code = page.locator('.notebook-cell[data-language="python"]').first();
  await studio.goTo("Learn");
  await expect(card).toContainText(`0 of ${lesson.exercises.length} exercise`);
  await card.getByRole("button", { name: "Start" }).click();
  await studio.setSource(code, "# my own notes");
  await studio.saved();

  await page.reload();
  await studio.goTo("Learn");
  await card.getByRole("button", { name: "Continue" }).click();
  await expect(code).toContainText("my own notes");

  await studio.goTo("Learn");
  await card.getByRole("button", { name: "Reset" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Reset" }).click();
  await expect(page.getByText("is back to the original")).toBeVisible();
  await card.getByRole("button", { name: "Continue" }).click();
  await expect(studio.cells).toHaveCount(lesson.cells.length);
  await expect(code).not.toContainText("my own notes");
});

// The release that had only TypeScript lessons exported this, with one lesson finished and one begun.
test("lessons of an earlier release keep their progress, through a rename and a switch to PySpark", async ({
  studio,
  page,
}) => {
  const card = page.getByRole("listitem", { name: "Is the building too hot?" });
  await studio.importWorkspace(readFileSync("e2e/old-workspaces/lessons-1.zip"));
  await expect(page.getByText(/^Imported \d+ files/)).toBeVisible();
  await studio.goTo("Learn");
  await expect(
    page.getByRole("listitem", { name: "Notebooks in five minutes" }).getByLabel("Finished"),
  ).toBeVisible();
  await expect(card).toContainText("1 of 3 exercises");

  await card.getByRole("button", { name: "Continue" }).click();
  const verdicts = page.locator('[data-output="verdict"]');
  await expect(verdicts).toContainText(["a coin would be right", "the lesson's own stage", "Your turn"]);
  await page.getByLabel("Notebook name").fill("My buildings");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(/My%20buildings/);
  const copying = studio.cells.filter({ hasText: "smallHashing" });
  await studio.setSource(
    copying,
    'await checkAnswer("hvac-copy", hashingTF.copy({ numFeatures: 16 }), { hashingTF });',
  );
  await studio.button("Trust and run").click();
  await studio.idle();
  await expect(page.locator('[data-output="error"]')).toHaveText([]);
  await expect(page.getByText("2 of 3 exercises")).toBeVisible();
  await studio.saved();

  await page.reload();
  await studio.goTo("Learn");
  await expect(card).toContainText("2 of 3 exercises");
  await card.getByRole("button", { name: "Switch to PySpark" }).click();
  await studio.button("Switch").click();
  await expect(page).toHaveURL(/My%20buildings/);
  await expect(page.locator('.notebook-cell[data-language="python"]').first()).toContainText(
    "from kindling import",
  );
  await expect(page.getByText("2 of 3 exercises")).toBeVisible();
});
