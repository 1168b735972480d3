// Whether a tab's memory grows when the same work is done again and again.
import type { Page } from "@playwright/test";
import { OpenLesson } from "../e2e/lesson.ts";
import { withStudio } from "../scripts/open-studio.ts";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { memoryOfTab, round } from "./kindling.ts";

const tuning = lessonForm("tuning", "typescript");

const RUNS = 20;
const REPORTED = new Set([1, 2, 10, RUNS]);
/** Long enough for an idle pool to be replaced. */
const REST_MILLISECONDS = 5000;
/** V8 pools the pages that a collection empties, and gives them back some 10 seconds later. */
const SETTLE_MILLISECONDS = 20_000;

const MEASURES = ["counted MB", "resident MB", "settled MB"] as const;
type Memory = Record<(typeof MEASURES)[number], number>;

async function measure(page: Page): Promise<Memory> {
  const megabytes = (bytes = NaN) => round(bytes / 1e6, 0);
  await page.waitForTimeout(REST_MILLISECONDS);
  // It collects the garbage of the page and of every worker, and then counts what is left.
  const counted = await page.evaluate<number>(
    "performance.measureUserAgentSpecificMemory().then(({ bytes }) => bytes)",
  );
  await page.waitForTimeout(REST_MILLISECONDS);
  const resident = await memoryOfTab(page, "VmRSS");
  // Blink keeps its own empty pages until a full collection, such as DevTools asks for.
  await page.requestGC();
  await page.waitForTimeout(SETTLE_MILLISECONDS);
  const settled = await memoryOfTab(page, "VmRSS");
  return {
    "counted MB": megabytes(counted),
    "resident MB": megabytes(resident),
    "settled MB": megabytes(settled),
  };
}

export function repeatedLesson(): Promise<void> {
  return withStudio({}, async (studio) => {
    const lesson = await OpenLesson.start(studio, tuning);
    const rows: Record<string, { seconds: number } & Memory> = {};
    for (let run = 1; run <= RUNS; run++) {
      const start = performance.now();
      await lesson.runAll(600_000);
      const seconds = round((performance.now() - start) / 1000, 1);
      if (REPORTED.has(run)) rows[run] = { seconds, ...(await measure(studio.page)) };
    }
    console.log(`Tutorial 4, ${RUNS} times in one tab. Target: the last within 10% of the second.`);
    console.table(rows);
    for (const name of MEASURES)
      console.log(`${name}, last ÷ second: ${round(rows[RUNS][name] / rows[2][name], 2)}`);
  });
}
