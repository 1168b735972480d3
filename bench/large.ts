// 100M rows of Parquet, linked in place in Chromium, with the tab's peak memory. Run it with: npm run bench -- large
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { withStoredStudio } from "../scripts/open-studio.ts";
import { runPeer } from "../scripts/peers.ts";
import { round } from "./kindling.ts";

const ROWS = 100_000_000;
/** The files take a while to write, so they are kept. */
const FOLDER = join(homedir(), ".cache", "kindling", "trips");
const ANSWER = `${FOLDER}.json`;

if (!existsSync(ANSWER)) {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(ANSWER, runPeer("bench/large-trips.py", [FOLDER, String(ROWS)]));
}
const busiest = JSON.parse(readFileSync(ANSWER, "utf8"));

const JOBS: Record<string, { code: string; gives: string | RegExp }> = {
  "Group by zone": {
    code: `const top = await trips.groupBy("PULocationID").agg(F.count("*").alias("n"), F.avg("fare_amount").alias("fare"))
        .orderBy(col("n").desc()).first();
      [top.PULocationID, top.n, top.fare.toFixed(6)].join(" ")`,
    gives: `${busiest.zone} ${busiest.trips} ${busiest.fare.toFixed(6)}`,
  },
  "Sample 2%, then fit": {
    code: `const sample = trips.sample(0.02, 1).withColumn("hour", F.hour("tpep_pickup_datetime"))
        .withColumn("tipped", col("tip_amount").gt(0).cast("double"));
      const formula = new RFormula({ formula: "tipped ~ hour + trip_distance + fare_amount + passenger_count + store_and_fwd_flag" });
      const model = await new Pipeline({ stages: [formula, new LogisticRegression({ maxIter: 20 })] }).fit(sample);
      [model.stages[1].numFeatures, await sample.count()].join(" ")`,
    gives: /^5 (199|200)\d{4}$/,
  },
};

/** The resident memory of the largest of the profile's renderers, which holds the page and all its workers. */
function tabBytes(profile: string): number {
  const lines = execFileSync("ps", ["-axww", "-o", "rss=,command="], { encoding: "utf8" }).split("\n");
  const own = lines.filter((line) => line.includes(profile) && line.includes("--type=renderer"));
  expect(own.length).toBeGreaterThan(0);
  return Math.max(...own.map((line) => Number.parseInt(line))) * 1024;
}

const results: Record<string, object> = {};
await withStoredStudio(async (studio, profile) => {
  let peak = 0;
  const watching = setInterval(() => (peak = Math.max(peak, tabBytes(profile))), 250);
  try {
    await studio.page.getByLabel("Add a folder").setInputFiles(FOLDER);
    await studio.button("Link").click();
    await studio.saved();
    const jobs = Object.entries(JOBS);
    await studio.runCells([
      'const trips = await spark.read.parquet("trips");',
      "throw 'The rest are started one by one.'",
      ...jobs.map(([, { code }]) => code),
    ]);
    for (const [at, [name, { gives }]] of jobs.entries()) {
      const start = performance.now();
      peak = 0;
      await studio
        .cell(at + 3)
        .getByRole("button", { name: "Run cell" })
        .click();
      const output = (await studio.cell(at + 3).elementHandle())!;
      const hasEnded = (cell: Element) => cell.querySelector('[data-output="text"], [data-output="error"]');
      await studio.page.waitForFunction(hasEnded, output, { polling: 50, timeout: 30 * 60_000 });
      const seconds = round((performance.now() - start) / 1000, 1);
      await expect(studio.output(at + 3, "error")).toHaveText([], { timeout: 1 });
      await expect(studio.output(at + 3)).toHaveText(gives);
      results[name] = { seconds, "peak of the tab, GB": Number((peak / 1e9).toFixed(2)) };
    }
  } finally {
    clearInterval(watching);
    console.table(results);
  }
});
