// Whether a tab's memory grows when the same work is done again and again.
import { OpenLesson } from "../e2e/lesson.ts";
import { withStudio } from "../scripts/open-studio.ts";
import { tuning } from "../src/tutorials/tuning.ts";
import { memoryOfTab, round } from "./kindling.ts";

const RUNS = 20;
const REPORTED = new Set([1, 2, 5, 10, 15, RUNS]);
/** Long enough for an idle pool to be replaced, and for freed pages to go back to the system. */
const REST_MILLISECONDS = 5000;

export function repeatedLesson(): Promise<void> {
  return withStudio({}, async (studio) => {
    const lesson = await OpenLesson.start(studio, tuning);
    const rows: Record<string, { seconds: number; "counted MB": number; "resident MB": number }> = {};
    for (let run = 1; run <= RUNS; run++) {
      const start = performance.now();
      await lesson.runAll(600_000);
      const seconds = round((performance.now() - start) / 1000, 1);
      if (!REPORTED.has(run)) continue;
      await studio.page.waitForTimeout(REST_MILLISECONDS);
      // It collects the garbage of the page and of every worker, and then counts what is left.
      const counted = await studio.page.evaluate<number>(
        "performance.measureUserAgentSpecificMemory().then(({ bytes }) => bytes)",
      );
      await studio.page.waitForTimeout(REST_MILLISECONDS);
      const resident = (await memoryOfTab(studio.page, "VmRSS")) ?? NaN;
      rows[run] = { seconds, "counted MB": round(counted / 1e6, 0), "resident MB": round(resident / 1e6, 0) };
    }
    console.log(`Tutorial 4, ${RUNS} times in one tab. Target: the last within 10% of the second.`);
    console.table(rows);
    for (const measure of ["counted MB", "resident MB"] as const)
      console.log(`${measure}, last ÷ second: ${round(rows[RUNS][measure] / rows[2][measure], 2)}`);
  });
}
