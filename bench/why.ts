// "Why did it change?" on simulated tables: how often it is right, and how long 3 million rows take.
// npx tsx bench/why.ts [SEEDS]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { explainChange, spark } from "../src/api/index.ts";
import { openNodeSession } from "../src/api/node-session.ts";
import { NOISE, PLANTED, trial } from "../src/drivers/testing/scenarios.ts";

const seeds = Number(process.argv[2] ?? 25);
const workspace = mkdtempSync(join(tmpdir(), "kindling-"));
const session = openNodeSession({ workspace, emit() {} });

for (const [heading, scenarios] of Object.entries({
  "Planted cause first": PLANTED,
  "No cause claimed": NOISE,
})) {
  let all = 0;
  for (const [at, [name, scenario]] of Object.entries(scenarios).entries()) {
    let right = 0;
    for (let seed = 0; seed < seeds; seed++)
      right += +(await trial(scenario, 1_000_003 * (at + 1) + 7919 * seed)).isRight;
    if (right < seeds) console.log(`  ${name}: ${right} of ${seeds}`);
    all += right;
  }
  console.log(`${heading}: ${all} of ${seeds * Object.keys(scenarios).length}`);
}

await spark
  .range(3_000_000)
  .selectExpr(
    "timestamp_seconds(1735689600 + bigint(rand(1) * 59 * 86400)) AS time",
    "int(260 * pow(rand(2), 2)) AS zone_id",
    "concat('v', int(3 * rand(3))) AS vendor",
    "concat('p', int(5 * pow(rand(4), 3))) AS payment",
    "1 + int(6 * pow(rand(5), 4)) AS riders",
    "exp(randn(6)) AS miles",
    "rand(7) < 0.1 AS shared",
    "20 * rand(8) AS wait",
    "10 + 4 * exp(randn(9)) AS base",
  )
  .selectExpr(
    "* EXCEPT (base)",
    "base * if(month(time) = 2 AND vendor = 'v1' AND hour(time) >= 20, 1.1, 1) AS fare",
  )
  .write.parquet("trips");
const trips = await spark.read.parquet("trips");
const start = performance.now();
const { causes } = await explainChange(trips, { measure: "mean", column: "fare" });
console.log(
  `3 million rows of 9 columns: ${((performance.now() - start) / 1000).toFixed(1)} s. ${causes[0]?.label}`,
);

await session.close();
rmSync(workspace, { recursive: true, force: true });
