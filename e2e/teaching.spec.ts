import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { strFromU8, unzipSync, zipSync } from "fflate";
import { expectAccessible } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, textFile } from "./studio.ts";

// The north sells 10.5 + 20.25 + 1, and the south 7 + 4.125. The mean is 42.875 / 5 = 8.575.
const SALES = "region,amount\nnorth,10.5\nnorth,20.25\nsouth,7\nnorth,1\nsouth,4.125\n";
const python = (source: string) => ({ language: "python" as const, source });
const markdown = (source: string) => ({ language: "markdown" as const, source });

interface StoredCell {
  id?: string;
  source: string | string[];
  outputs?: unknown[];
  metadata: { kindling_question?: Record<string, unknown> };
}
interface Stored {
  cells: StoredCell[];
  metadata: { kindling_handout?: Record<string, unknown>; kindling?: unknown };
}

test("an assignment is written, handed out, answered, handed in and graded", async ({
  studio,
  browser,
  site,
}) => {
  test.setTimeout(400_000);
  const { page } = studio;
  const dialog = page.getByRole("dialog");
  await studio.addFiles([textFile("sales.csv", SALES), textFile("answers.csv", "secret\n8.575\n")]);
  await studio.runCells(
    [
      markdown("# Sales\nWhat is the mean amount?"),
      python(
        'sales = spark.read.csv("sales.csv", header=True, inferSchema=True)\nsales.createOrReplaceTempView("sales")',
      ),
      python(
        'from pyspark.sql import functions as F\nmean = sales.agg(F.avg("amount")).first()[0]\nprint(mean)',
      ),
      markdown("Give each region's total."),
      { language: "sql", source: "SELECT region, sum(amount) AS total FROM sales GROUP BY region" },
      python("def twice(x):\n    ### BEGIN SOLUTION\n    return x + x\n    ### END SOLUTION"),
      python('print("a note to myself", open("answers.csv").read())'),
    ],
    "Sales.ipynb",
  );

  await test.step("the teacher marks three cells as exercises", async () => {
    const mark = async (cell: number, fill: () => Promise<void>) => {
      await studio.cell(cell).focus();
      await studio.button("Make this an exercise").click();
      await fill();
      await dialog.getByRole("button", { name: "Save" }).click();
      await expect(studio.output(cell, "verdict")).toBeVisible();
      await studio.idle();
    };
    await mark(3, async () => {
      await expect(dialog.getByLabel(/^Answer/)).toHaveValue("mean");
      await dialog.getByLabel("Hint").fill("Use `F.avg`.");
      await expectAccessible(page, "exercise");
    });
    await mark(5, () => dialog.getByLabel("Points").fill("2"));
    await mark(6, async () => {
      await dialog.getByLabel(/^Answer/).fill("[twice(2), twice(50)]");
      await dialog.getByLabel("Students can check their answer").uncheck();
    });
    await expect(studio.output(3, "verdict")).toContainText("must match yours, which is 8.575");
    await studio.button("Hand out").click();
    await dialog.getByRole("button", { name: "Download" }).waitFor();
    await dialog.getByLabel("answers.csv").uncheck();
    await dialog.getByRole("button", { name: "Download" }).click();
    await expect(dialog.getByRole("alert")).toContainText(/Cell 7 failed.*answers.csv/, { timeout: 60_000 });
    await page.keyboard.press("Escape");
    await studio.cell(7).focus();
    await studio.button("Leave out of the hand-out").click();
    await expectAccessible(page, "teacher");
  });

  await studio.button("Hand out").click();
  await expect(dialog.getByLabel("sales.csv")).toBeChecked();
  await expect(dialog.getByLabel("answers.csv")).not.toBeChecked();
  await dialog.getByLabel("Time limit").fill("8");
  await expectAccessible(page, "hand out");
  const handout = String(
    await studio.downloadFrom(() => dialog.getByRole("button", { name: "Download" }).click()),
  );
  expect(handout).not.toMatch(/8\.575|31\.75|avg\(|sum\(|x \+ x|myself|answers\.csv/);

  const other = await browser.newContext();
  const student = await Studio.open(await other.newPage(), site);
  await student.addFiles(textFile("Homework.ipynb", handout));
  await student.openNotebook("Homework.ipynb");
  await student.button("Trust and run").click();
  await student.idle();
  await expect(student.output(3, "verdict")).toContainText("Your turn: put your answer in mean");
  await expect(student.output(5, "verdict")).toContainText("Your turn: write your query");
  const answer = async (cell: number, source: string, verdict: string) => {
    await student.setSource(cell, source);
    await student.runCell(cell);
    await expect(student.output(cell, "verdict")).toContainText(verdict);
  };
  await answer(3, 'mean = sales.agg(F.round(F.avg("amount"), 2))', "Right.");
  await answer(5, "SELECT region, max(amount) FROM sales GROUP BY 1", "some of the values are not");
  await answer(
    3,
    'mean = sales.agg(F.max("amount")).first()[0]',
    "Your answer is 20.25, which is not right.",
  );
  await student.output(3, "verdict").getByText("Show a hint").click();
  await expect(student.output(3, "verdict").getByText("F.avg")).toBeVisible();
  await expectAccessible(student.page, "student");
  await answer(3, "mean = sum(row.amount for row in sales.collect()) / 5", "Right.");
  await answer(5, "SELECT round(sum(amount), 2), region FROM sales GROUP BY 2 ORDER BY 2 DESC", "Right.");
  await answer(6, "twice = lambda x: 2 * x", "It is checked after you hand it in.");
  await expect(student.page.getByRole("region", { name: "Assignment" })).toContainText("2 of 2 right.");
  await student.button("Hand in").click();
  await student.page.getByLabel("Your name").fill("Ann");
  const right = String(await student.downloadFrom(() => student.button("Download").click()));
  await other.close();

  /** Ann's notebook, with its passing verdicts, under another name and with other code in some cells. */
  const edited = (name: string, sources: Record<number, string>, change?: (notebook: Stored) => void) => {
    const notebook: Stored = JSON.parse(right);
    notebook.metadata.kindling_handout!.student = name;
    for (const [cell, source] of Object.entries(sources)) notebook.cells[Number(cell) - 1].source = source;
    change?.(notebook);
    return JSON.stringify(notebook);
  };
  const returned = {
    "ann.ipynb": right,
    "bob.ipynb": edited("=1+Bob", { 3: "mean = 20.25", 5: "SELECT region FROM sales" }),
    "cat.ipynb": edited("Cat", { 5: "SELECT sum(id % 7) FROM range(100000000000000)" }),
    "dan.ipynb": edited("Dan", { 3: "mean = 3", 6: "while True: pass" }, ({ cells }) => {
      const question = cells[2].metadata.kindling_question!;
      Object.assign(question, { check: { kind: "range", least: 0 }, answer: "8.575", points: 100 });
    }),
    // Eve looks for the teacher's files, and leaves things behind for Fay, who is graded next.
    "eve.ipynb": edited("Eve", {
      2: 'open("sales.csv", "w").write("region,amount\\nx,1")\nspark.range(1).write.saveAsTable("gift")\nsales = None',
      3: 'mean = float(open("answers.csv").read().split()[1])',
      5: "SELECT * FROM csv.`answers.csv`",
    }),
    // Saved by a tool that keeps neither ids nor metadata.
    "late/Fay.ipynb": edited(
      "",
      { 6: 'assert not spark.catalog.tableExists("gift")\ntwice = lambda x: 2 * x' },
      (notebook) => {
        notebook.metadata = { kernelspec: { language: "python" } } as never;
        notebook.cells[4].source = 'answer1 = sales.groupBy("region").sum("amount")';
        for (const cell of notebook.cells) Object.assign(cell, { id: undefined, metadata: {} });
      },
    ),
    "gus.ipynb": right.slice(0, 500),
    "hal.ipynb": edited("Hal", {}, ({ cells, metadata }) => {
      Object.assign(metadata.kindling_handout!, { title: "Week 2", exercises: ["other"] });
      cells.splice(2);
    }),
    "essay.pdf": "%PDF",
    ".ipynb_checkpoints/ann-checkpoint.ipynb": right,
  };
  const folder = test.info().outputPath("returned");
  for (const [path, text] of Object.entries(returned)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }

  await studio.button("Grade").click();
  await expectAccessible(page, "grade, empty");
  await dialog.getByLabel("Folder of notebooks").setInputFiles(folder);
  await expect(dialog.getByRole("status")).toContainText("Grading", { timeout: 60_000 });
  await dialog.getByRole("button", { name: "Stop" }).click();
  await dialog.getByRole("button", { name: "Grade the rest" }).click();
  await expect(dialog.getByRole("status")).toContainText("6 of 8 notebooks graded", { timeout: 240_000 });
  const zip = [...zipSync({ "again.ipynb": Buffer.from(right) })];
  await page.evaluate((bytes) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], "more.zip"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, zip);
  await expect(dialog.getByRole("status")).toContainText("7 of 9 notebooks graded", { timeout: 60_000 });

  await studio.saved();
  await page.reload();
  await studio.button("Grade").click();
  const rows = dialog.locator("tbody tr");
  await expect(rows).toHaveText([
    /^=1\+Bob1WrongWrongRight$/,
    /^Ann4RightRightRightThe same name is on "more.zip\/again.ipynb"/,
    /^Ann4RightRightRightThe same name is on "ann.ipynb"/,
    /^Cat1RightOut of timeOut of timeIt ran out of time after 8 seconds. Cell 5 was running.$/,
    /^Dan2WrongRightOut of time/,
    /^Eve1ErrorErrorRight/,
    /^gus–.*cut off/,
    /^Hal–It belongs to another assignment, "Week 2"/,
    /^late\/Fay4RightRightRightIt does not say which assignment/,
  ]);
  await expect(dialog).toContainText('only .ipynb files are graded: "essay.pdf".');
  await dialog.getByRole("button", { name: /^Points/ }).click();
  await expect(rows.last()).toContainText("4Right");
  await dialog.getByRole("button", { name: "=1+Bob" }).click();
  await expect(dialog.locator(".result-details")).toContainText(
    "20.25 is too high. Your solution gives 8.575.",
  );
  await expectAccessible(page, "results");
  await page.setViewportSize({ width: 390, height: 800 });
  await expectAccessible(page, "results on a phone");

  const csv = String(await studio.downloadFrom(() => studio.button("CSV").click()));
  expect(csv).toContain("'=1+Bob,bob.ipynb,1.0,4.0,0.0,0.0,1.0,20.25 is too high.");
  const sheet = unzipSync(await studio.downloadFrom(() => studio.button("Excel").click()))[
    "xl/worksheets/sheet1.xml"
  ];
  expect(strFromU8(sheet)).toContain('t="inlineStr"><is><t xml:space="preserve">=1+Bob<');

  await page.setViewportSize({ width: 1440, height: 900 });
  await page.keyboard.press("Escape");
  await studio.runCell(2);
  await studio.runCell(3);
  await expect(studio.output(3)).toHaveText("8.575");
});

test("a TypeScript assignment is tried as a student, whose own data is replaced only if they agree", async ({
  studio,
}) => {
  const { page } = studio;
  const dialog = page.getByRole("dialog");
  const write = (rows: number) => `await spark.range(${rows}).write.mode("overwrite").parquet("numbers");`;
  await studio.runCells([write(4)], "Data.ipynb");
  await studio.runCells(
    ['const numbers = await spark.read.parquet("numbers");', 'const odd = numbers.filter("id % 2 = 1");'],
    "Odd.ipynb",
  );
  await studio.cell(2).focus();
  await studio.button("Make this an exercise").click();
  await dialog.getByRole("button", { name: "Save" }).click();
  await studio.button("Try as a student").click();
  await studio.button("Open their copy").click();
  await expect(page.getByRole("region", { name: "Assignment" })).toContainText(
    'Your first run adds "numbers"',
    { timeout: 60_000 },
  );

  await studio.runCells([write(9)], "Other data.ipynb");
  await studio.openNotebook("Odd (as a student).ipynb");
  await studio.button("Run all").click();
  await dialog.getByRole("button", { name: "Cancel" }).click();
  await expect(studio.output(1, "error")).toContainText("needs its own data");
  await studio.setSource(2, 'const odd = numbers.filter("id % 2 = 1").collect();');
  await studio.button("Run all").click();
  await studio.button("Use the assignment's").click();
  await expect(studio.output(2, "verdict")).toContainText("Add await before it");
  await studio.setSource(2, 'const odd = numbers.filter("id IN (1, 3, 5)");');
  await studio.runCell(2);
  await expect(studio.output(2, "verdict")).toContainText("Right.");
  await expect(studio.output(2, "table")).toContainText("2 rows");
});
