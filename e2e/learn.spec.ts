import { lessons } from "../src/tutorials/index.ts";
import { expect, test } from "./fixtures.ts";

test("a lesson opens as a personal copy that keeps its edits until it is reset", async ({ studio, page }) => {
  const [lesson] = lessons;
  const card = page.getByRole("listitem", { name: lesson.title });
  const code = page.locator('.notebook-cell[data-language="typescript"]').first();
  await studio.goTo("Learn");
  await expect(card).toContainText(`0 of ${lesson.exercises.length} exercise`);
  await card.getByRole("button", { name: "Start" }).click();
  await studio.setSource(code, "// my own notes");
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
