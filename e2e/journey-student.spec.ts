import { lessons } from "../src/tutorials/index.ts";
import { stepsOn } from "./accessibility.ts";
import { ANSWERS } from "./exercise-answers.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";

test("a student takes every lesson, errs, uses the hints, leaves and comes back to the same place", async ({
  studio,
  page,
  site,
}) => {
  test.slow();
  const step = stepsOn(page);
  async function solve(lesson: OpenLesson, exercise: string): Promise<void> {
    const verdict = await lesson.answer(exercise, ANSWERS[exercise]);
    await expect(verdict.locator(".callout")).toHaveAttribute("data-passed", "true");
  }

  await step("The lessons are listed", () => studio.goTo("Learn"));
  for (const lesson of lessons) {
    let open!: OpenLesson;
    await step(`${lesson.id} runs`, async () => {
      open = await OpenLesson.start(studio, lesson);
      await open.runAll(240_000);
    });
    const [first, ...others] = lesson.exercises;
    await step(`${lesson.id} gives a hint`, async () => {
      for (const exercise of [...others, first]) {
        const verdict = await open.answer(exercise, "-1");
        await expect(verdict.locator(".callout")).toHaveAttribute("data-passed", "false");
        await verdict.getByText("Show a hint").click();
        await expect(verdict.locator("details p")).not.toBeEmpty();
      }
    });

    if (lesson.id === "taxi-tips") {
      const cell = studio.cell(open.position(first));
      const topOfCell = async () => (await cell.boundingBox())!.y;
      await step("The lesson opens where it was left", async () => {
        await studio.saved();
        const before = await topOfCell();
        await page.goto("about:blank");
        await page.goto(site);
        await page.getByRole("button", { name: lesson.title }).click();
        await expect(cell).toHaveAttribute("aria-current", "true");
        await expect(cell).toContainText("-1");
        await expect.poll(async () => Math.abs((await topOfCell()) - before)).toBeLessThan(40);
      });
      await step("A cell that needs the ones above says so", async () => {
        await open.answer(first, ANSWERS[first]);
        await expect(open.output(first, "error")).toContainText("sampled is not defined");
      });
      await step("One click catches up", async () => {
        await studio.button("Run the cells above, then this one").click();
        await expect(open.output(first, "verdict")).toContainText("carried nobody");
        await studio.button("Outline").click();
        await page.getByRole("complementary", { name: "Outline" }).getByRole("button").last().click();
        await expect(page.locator(".markdown :is(h2, h3)").last()).toBeInViewport();
      });
      await open.runAll();
    }
    for (const exercise of lesson.exercises) await solve(open, exercise);
    await studio.saved();
  }

  await step("Every lesson is finished", async () => {
    await page.reload();
    await studio.goTo("Learn");
    await expect(page.getByLabel("Finished")).toHaveCount(lessons.length);
  });
  await step("Home shows the progress", async () => {
    await studio.goTo("Home");
    await expect(page.locator(".recent")).toContainText("Is the building too hot");
  });
});
