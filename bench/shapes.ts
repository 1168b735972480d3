// Wide and deep plans, at a tenth and at full size. Run it with: npm run bench -- shapes
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { DataScreen } from "../e2e/data-screen.ts";
import { textFile } from "../e2e/studio.ts";
import { withStudio } from "../scripts/open-studio.ts";
import { spark } from "../src/api/index.ts";
import { openNodeSession } from "../src/api/node-session.ts";
import { parquetOf } from "../src/data/testing/parquet-of.ts";
import { profile } from "../src/profile/profile.ts";
import { median, PLACES, round } from "./kindling.ts";
import { PRELUDE, SHAPES } from "./shape-jobs.ts";

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const WIDTHS = [500, 5000];
const ROWS = 1000;

/** The seconds of each round, at a tenth of the size and at all of it. */
type Times = Record<string, { size: number; seconds: number[][] }>;

const jobs = Object.entries(SHAPES).map(
  ([name, { size, isWide, code }]) =>
    `await time(${JSON.stringify(name)}, ${size}, ${Boolean(isWide)}, async (n, table, names) => { ${code} });`,
);
const cell = `${PRELUDE}
const [times, tables] = [{}, new Map()];
async function time(name, size, isWide, job) {
  times[name] = { size, seconds: [[], []] };
  for (const [at, n] of [size / 10, size].entries()) {
    if (isWide && !tables.has(n)) tables.set(n, await wideTable(n));
    for (let turn = 0; turn < ${ROUNDS}; turn++) {
      const start = performance.now();
      await job(n, tables.get(n), upTo(n).map((c) => "x" + c));
      times[name].seconds[at].push((performance.now() - start) / 1000);
    }
  }
}
await spark.range(3).groupBy("id").count().collect();
${jobs.join("\n")}
console.log(JSON.stringify({ times }));`;

const fileOf = (width: number) => `wide-${width}.parquet`;

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Each file is profiled once, since its columns stay decoded. */
async function profileInNode(workspace: string): Promise<Times> {
  const session = openNodeSession({ workspace, workers: 2, emit() {} });
  const seconds: number[][] = [];
  try {
    await spark.range(3).collect();
    for (const width of WIDTHS) {
      const check = async () => {
        const { columns } = await profile(await spark.read.parquet(fileOf(width)));
        expect(columns.map(({ distinct }) => distinct)).toEqual(Array(width).fill(ROWS));
        columns.forEach(({ mean }, c) => expect(mean).toBeCloseTo(499.5 + c, 6));
      };
      seconds.push([await secondsOf(check)]);
    }
  } finally {
    await session.close();
  }
  return { "profile of a file": { size: WIDTHS[1], seconds } };
}

function dataScreen(folder: string): Promise<Times> {
  return withStudio({ viewport: { width: 1280, height: 800 } }, async (studio) => {
    const [{ page }, data] = [studio, new DataScreen(studio.page)];
    page.setDefaultTimeout(120_000);
    await studio.addFiles(WIDTHS.map((width) => join(folder, fileOf(width))));
    // A table of one value shows that the engine is ready.
    await studio.addFiles(textFile("ready.csv", "a\n1\n"));
    await data.open("ready.csv");
    const times: Times = {};
    const time = async (name: string, work: () => Promise<unknown>) =>
      (times[name] ??= { size: WIDTHS[1], seconds: [] }).seconds.push([await secondsOf(work)]);
    for (const width of WIDTHS) {
      const table = page.getByRole("region", { name: fileOf(width) });
      await time("Data screen: rows", async () => {
        await data.open(fileOf(width));
        await table.locator('[role="cell"]').first().waitFor();
      });
      await time("Data screen: a step", async () => {
        await data.columnMenu("x0", "Drop");
        await table
          .locator('[role="cell"]')
          .first()
          .filter({ hasText: /^1(\.0+)?$/ })
          .waitFor();
      });
      await time("Data screen: columns", async () => {
        await data.tab("Columns");
        await page.locator('.columns-tab[aria-busy="false"]').waitFor();
      });
      await expect(data.card("x1").locator("dd").nth(1)).toHaveText("1,000");
      await expect(page.getByRole("alert")).toHaveCount(0);
    }
    return times;
  });
}

function print(place: string, times: Times): void {
  console.log(`${place}, in seconds:`);
  const rows = Object.entries(times).map(([name, { size, seconds }]) => {
    const [tenth, full] = seconds.map(median);
    const slowest = round(Math.max(...seconds[1]), 2);
    return [
      name,
      { size, tenth: round(tenth, 2), full: round(full, 2), slowest, ratio: round(full / tenth, 1) },
    ];
  });
  console.table(Object.fromEntries(rows));
}

const folder = mkdtempSync(join(tmpdir(), "kindling-bench-"));
try {
  for (const width of WIDTHS) {
    const column = (c: number) => Float64Array.from({ length: ROWS }, (_, r) => ((r * 7) % ROWS) + c);
    const columns = Array.from({ length: width }, (_, c) => [`x${c}`, column(c)]);
    writeFileSync(join(folder, fileOf(width)), parquetOf(Object.fromEntries(columns)));
  }
  for (const [place, run] of Object.entries(PLACES)) {
    const { times } = await run<{ times: Times }>({ cell, workers: 2 });
    print(place, { ...times, ...(await (place === "Node" ? profileInNode : dataScreen)(folder)) });
  }
} finally {
  rmSync(folder, { recursive: true });
}
