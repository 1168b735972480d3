// Runs every benchmark, one at a time, or those whose names are given.
import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { automlLimits } from "./automl-limits.ts";
import { automlOnTables } from "./automl.ts";
import { delivered } from "./delivered.ts";
import { hashedText } from "./hashed-text.ts";
import { intervals } from "./intervals.ts";
import { againstPeers, scaling } from "./logistic.ts";
import { repeatedLesson } from "./repeated-lesson.ts";
import { serialShare } from "./serial-share.ts";
import { kMeans, pca } from "./toolbox.ts";
import { againstLightGbm, forest, search, sparkBoosting, tenfold } from "./trees.ts";

const script = (path: string) => async () =>
  void execFileSync(process.execPath, ["--import", "tsx", path], { stdio: "inherit" });

const BENCHMARKS = {
  file: script("bench/from-file.ts"),
  shapes: script("bench/shapes.ts"),
  recommend: script("bench/recommend.ts"),
  peers: againstPeers,
  scaling,
  lightgbm: againstLightGbm,
  forest,
  gbt: sparkBoosting,
  search,
  tenfold,
  serial: serialShare,
  text: hashedText,
  repeat: repeatedLesson,
  automl: automlOnTables,
  "automl-limits": automlLimits,
  delivered,
  intervals,
  forecast: script("bench/forecast.ts"),
  why: script("bench/why.ts"),
  report: script("bench/report.ts"),
  kmeans: kMeans,
  pca,
  responsiveness: script("bench/responsiveness.ts"),
  profile: script("bench/profile.ts"),
  large: script("bench/large.ts"),
  python: script("bench/python.ts"),
};

const wanted = process.argv.slice(2);
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
for (const [name, run] of Object.entries(BENCHMARKS)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  console.log();
  const start = performance.now();
  // One that fails must not cost the figures of the rest.
  await run().catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  });
  console.log(`${name} took ${Math.round((performance.now() - start) / 1000)} s.`);
}
