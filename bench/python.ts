// Python in Chromium, from a stored site, beside PySpark on two cores. The two take turns, each in a new session.
//   npx tsx bench/python.ts [start] [udf] [words] [tutorial] [--rounds N]
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { expect } from "@playwright/test";
import type { CellText, Studio } from "../e2e/studio.ts";
import { withStudio } from "../scripts/open-studio.ts";
import { peerEnvironment, peerPython } from "../scripts/peers.ts";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { needsWheel, tutorialCells } from "../src/tutorials/testing/python.ts";
import { median, round } from "./kindling.ts";

const LINES = 1_000_000;
const JOBS = readFileSync("bench/python-jobs.py", "utf8");
const SPARK_SETTINGS = [
  "ui.enabled=false",
  "driver.host=127.0.0.1",
  "sql.shuffle.partitions=2",
  "sql.ansi.enabled=false",
];

const { values, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "5" } },
  allowPositionals: true,
});
const folder = mkdtempSync(join(tmpdir(), "kindling-bench-"));

interface Printed {
  shownAt: number;
  seconds: number;
  answer: unknown;
}

const printedIn = (text: string): Printed => JSON.parse(text.trim().split("\n").at(-1)!);
const now = () => Date.now() / 1000;

/** Simulated text: eight words a line out of 10,000, a few of them common. */
function writeLines(name: string, count: number): string {
  let state = 1;
  const word = () =>
    (Math.floor(10_000 ** ((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647)) * 7919).toString(36);
  const lines = Array.from({ length: count }, () => Array.from({ length: 8 }, word).join(" "));
  writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return join(folder, name);
}

function onSpark(job: string): Printed & { startedAt: number } {
  writeFileSync(join(folder, "job.py"), `${JOBS}\n${job}()`);
  const settings = SPARK_SETTINGS.map((setting) => `--conf spark.${setting}`).join(" ");
  const env = { ...peerEnvironment(), PYSPARK_SUBMIT_ARGS: `--master local[2] ${settings} pyspark-shell` };
  const python = peerPython();
  const startedAt = now();
  const printed = execFileSync(python, ["job.py"], { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
  return { ...printedIn(printed), startedAt };
}

/** Stores a notebook, and gives a way to open it in a new page and run it at once. Between runs the tab is blank. */
async function notebook(studio: Studio, site: string, name: string, cells: CellText[]) {
  const { page } = studio;
  await page.goto(site);
  await studio.startCells(cells, `${name}.ipynb`);
  await studio.idle(600_000);
  await studio.saved();
  const url = page.url();
  await page.goto("about:blank");
  return async () => {
    const openedAt = now();
    await page.goto(url, { waitUntil: "commit" });
    const pressed = await page.waitForFunction(() => {
      const button = [...document.querySelectorAll("button")].find(
        (one) => one.textContent.trim() === "Run all",
      );
      return button && (button.click(), Date.now() / 1000);
    });
    const pressedAt = (await pressed.jsonValue()) as number;
    for (const busy of [true, false])
      await page.waitForFunction(
        (selector) => !!document.querySelector(selector),
        `.notebook[data-busy="${busy}"]`,
        {
          polling: 20,
          timeout: 600_000,
        },
      );
    const endedAt = now();
    await expect(page.locator('[data-output="error"]')).toHaveText([]);
    const runnable = cells.filter((cell) => typeof cell === "string" || cell.language !== "markdown");
    await expect(page.locator('.notebook-cell[data-status="ok"]')).toHaveCount(runnable.length);
    const text = (await page.locator('[data-output="text"]').last().textContent())!;
    await studio.saved();
    await page.goto("about:blank");
    return { openedAt, pressedAt, endedAt, text };
  };
}

/** The last measure is the one that the others are divided by. */
async function compare(title: string, measure: () => Promise<Record<string, number>>): Promise<void> {
  const rounds: Record<string, number>[] = [];
  while (rounds.length < Number(values.rounds)) rounds.push(await measure());
  const all = Object.keys(rounds[0]).map((name) => [name, rounds.map((one) => one[name])] as const);
  const [base, baseSeconds] = all.at(-1)!;
  const rows = all.map(([name, seconds]) => [
    name,
    {
      "median s": round(median(seconds), 2),
      [`÷ ${base}`]: round(median(seconds) / median(baseSeconds), 2),
      "each s": seconds.map((one) => round(one, 2)).join(" "),
    },
  ]);
  console.log(title);
  console.table(Object.fromEntries(rows));
}

type Open = (name: string, cells: CellText[]) => ReturnType<typeof notebook>;
const jobCell = (job: string): CellText[] => [{ language: "python", source: `${JOBS}\n${job}()` }];

const overLines = (job: string, title: string) => async (open: Open) => {
  const run = await open(job, jobCell(job));
  await compare(`${title} over ${LINES.toLocaleString("en-US")} simulated lines. Target: 2.`, async () => {
    const [ours, theirs] = [printedIn((await run()).text), onSpark(job)];
    assert.deepEqual(ours.answer, theirs.answer);
    return { Kindling: ours.seconds, PySpark: theirs.seconds };
  });
};

const withoutPackages = (tutorial: string): CellText[] =>
  tutorialCells(tutorial).filter((cell) => !needsWheel(cell));

const PARTS: Record<string, (open: Open) => Promise<void>> = {
  async start(open) {
    const run = await open("start", jobCell("start"));
    await compare("The first show(). Target: 0.5.", async () => {
      const [ours, theirs] = [await run(), onSpark("start")];
      const { shownAt } = printedIn(ours.text);
      return {
        "Kindling, from pressing Run": shownAt - ours.pressedAt,
        "Kindling, from opening the page": shownAt - ours.openedAt,
        PySpark: theirs.shownAt - theirs.startedAt,
      };
    });
  },
  udf: overLines("udf", "A Python UDF"),
  words: overLines("words", "An RDD word count"),
  async tutorial(open) {
    const runs = {
      "Python, in MLlib's spelling": await open("mllib", withoutPackages("tuning")),
      "Python, the lesson": await open("python", lessonForm("tuning", "python").cells),
      TypeScript: await open("typescript", lessonForm("tuning", "typescript").cells),
    };
    await compare(
      "Tutorial 4, with Python's start. The lesson in Python searches smaller grids.",
      async () => {
        const seconds: Record<string, number> = {};
        for (const [name, run] of Object.entries(runs)) {
          const { pressedAt, endedAt } = await run();
          seconds[name] = endedAt - pressedAt;
        }
        return seconds;
      },
    );
  },
};

const wanted = positionals.length > 0 ? positionals : Object.keys(PARTS);
try {
  for (const name of wanted) assert(name in PARTS, `The parts are ${Object.keys(PARTS).join(", ")}.`);
  await withStudio({ serviceWorkers: "allow" }, async (studio) => {
    const site = studio.page.url();
    await studio.worksOffline();
    await studio.addFiles([writeLines("lines.txt", LINES), writeLines("few-lines.txt", 1000)]);
    for (const name of wanted) await PARTS[name]((title, cells) => notebook(studio, site, title, cells));
  });
} finally {
  rmSync(folder, { recursive: true });
}
