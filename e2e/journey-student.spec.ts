import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { stepsOn } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";
import { ipynb, textFile } from "./studio.ts";

const FROM_COLAB = [
  "!pip install pyspark",
  `from pyspark.sql import SparkSession
spark = SparkSession.builder.master("local[*]").appName("homework").getOrCreate()`,
  `marks = spark.read.csv("/content/marks.csv", header=True, inferSchema=True)
marks.groupBy("subject").avg("mark").orderBy("subject").show()`,
].map((source) => ({ language: "python" as const, source }));

test("a student sees the sample run, and then runs a notebook from Colab on its file", async ({
  studio,
  page,
}) => {
  const step = stepsOn(page);
  await step("One click runs PySpark", async () => {
    await studio.button("Sample notebook").click();
    await expect(studio.output(2)).toContainText("Clothing", { timeout: 60_000 });
    await studio.idle();
    await expect(studio.output(3, "chart")).toBeAttached();
  });
  await step("Their own notebook misses its file", async () => {
    await studio.goTo("Home");
    await page.getByLabel("Open your notebook").setInputFiles(textFile("Homework.ipynb", ipynb(FROM_COLAB)));
    await studio.button("Trust and run").click();
    await expect(studio.output(3, "error")).toContainText("marks.csv");
  });
  await step("It runs once the file is added", async () => {
    await page
      .getByLabel("Add the file")
      .setInputFiles(textFile("marks.csv", "subject,mark\nart,4\nart,7\nmaths,9\n"));
    await studio.button('Use "marks.csv" and run again').click();
    await expect(studio.output(3)).toContainText(/art\| +5\.5\|\s+\| +maths\| +9\.0/);
  });
});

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
    await expect(studio.button("Continue: What did the café sell?")).toBeVisible();
  });
});
