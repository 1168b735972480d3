import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { stepsOn } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";

test("a student starts the course, errs, uses the hints, leaves and comes back to the same place", async ({
  studio,
  page,
  site,
}) => {
  test.slow();
  const step = stepsOn(page);
  const primer = lessonForm("primer", "python");
  const exercise = "primer-await";
  let open!: OpenLesson;

  await step("The lessons are listed", () => studio.goTo("Learn"));
  await step("A lesson runs", async () => {
    open = await OpenLesson.start(studio, primer);
    await open.runAll();
  });
  await step("A wrong answer gets a hint and a solution", async () => {
    const verdict = await open.answer(exercise, "rides.count()");
    await expect(verdict).toContainText("That counts all the rides");
    await verdict.getByText("Show a hint").click();
    await verdict.getByText("Show a solution").click();
    await expect(verdict.locator("pre")).toBeVisible();
  });

  const cell = studio.cell(open.position(exercise));
  const topOfCell = async () => (await cell.boundingBox())!.y;
  await step("The lesson opens where it was left", async () => {
    await studio.saved();
    const before = await topOfCell();
    await page.goto("about:blank");
    await page.goto(site);
    await page.getByRole("button", { name: primer.title }).click();
    await expect(cell).toHaveAttribute("aria-current", "true");
    await expect(cell).toContainText("rides.count()");
    await expect(open.output(exercise, "verdict")).toContainText("Show a solution");
    await expect.poll(async () => Math.abs((await topOfCell()) - before)).toBeLessThan(40);
  });
  await step("A cell that needs the ones above says so", async () => {
    await open.answer(exercise, 'rides.filter(rides.fare > 10).selectExpr("count(*)")');
    await expect(open.output(exercise, "error")).toContainText("'rides' is not defined");
  });
  await step("One click catches up", async () => {
    await studio.button("Run the cells above, then this one").click();
    await expect(open.output(exercise, "verdict")).toContainText("Right.");
    await studio.button("Outline").click();
    await page.getByRole("complementary", { name: "Outline" }).getByRole("button").last().click();
    await expect(page.locator(".markdown :is(h2, h3)").last()).toBeInViewport();
  });
  await step("A finished lesson leads to the next", async () => {
    await open.answer("primer-const", "round(fare / 5, 2)");
    await open.solve("primer-arrow");
    await studio.button("Finished. Next lesson").click();
    await expect(page.getByRole("heading", { name: "What did the café sell?" })).toBeVisible();
  });
  await step("Home shows where the course has come to", async () => {
    await studio.goTo("Home");
    await expect(page.locator(".tutorials button").first()).toContainText(
      /What did the café sell\?.*Continue/,
    );
  });
});
