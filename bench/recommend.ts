// ALS, FPGrowth and Word2Vec beside Spark local[2], from a Parquet file to the model: recommend.ts [--rounds N] [--alone] [JOB…]
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import { peerEnvironment, peerPython, runPeer } from "../scripts/peers.ts";
import { WARM_UP_MILLISECONDS } from "./from-file-jobs.ts";
import { inNode, median, round } from "./kindling.ts";

interface Timed {
  seconds: number;
  quality: number | string;
}

/** recommend-data.py gives word w the topic w % 100. These words are of every frequency but the highest. */
const [TOPICS, ASKED] = [100, Array.from({ length: 100 }, (_, at) => 101 + 99 * at)];

/** The same for the same itemsets and counts, in any order. */
const DIGEST =
  "concat(count(*), ' itemsets, checksum ', sum(crc32(concat_ws('|', string(freq), array_sort(items))))) AS digest";

/** Each `fit` makes `model`. `quality` is not timed. */
const JOBS = {
  ALS: {
    about: "1M ratings, rank 10, 10 iterations; held-out RMSE",
    target: 10,
    args: [{ seed: 1, coldStartStrategy: "drop" }],
    fit: `const model = await new ALS(params).fit(await read("ratings"));`,
    quality: `new RegressionEvaluator({ labelCol: "rating" }).evaluate(model.transform(await read("held-out")))`,
  },
  FPGrowth: {
    about: "30,000 baskets of 2,000 products, up to the count of the itemsets",
    target: 5,
    args: [{ minSupport: 0.002 }, DIGEST],
    fit: `const model = await new FPGrowth(params).fit(await read("baskets")); await model.freqItemsets.count();`,
    quality: `model.freqItemsets.selectExpr(${JSON.stringify(DIGEST)}).first().then(({ digest }) => digest)`,
  },
  Word2Vec: {
    about: "1M words, 10,000 different, 100 dimensions; share of the 10 nearest that are of a word's topic",
    target: 5,
    args: [{ inputCol: "words", seed: 1 }, ASKED, TOPICS],
    fit: `const model = await new Word2Vec(params).fit(await read("sentences"));`,
    quality: `${JSON.stringify(ASKED)}.flatMap((at) =>
      model.findSynonymsArray("w" + at, 10).filter(([near]) => near.slice(1) % ${TOPICS} === at % ${TOPICS})
    ).length / ${10 * ASKED.length}`,
  },
};
type JobName = keyof typeof JOBS;

/** A new process each time. The clock starts once its engines are up, and before the file is touched. */
async function inKindling(name: JobName, folder: string): Promise<Timed> {
  const { args, fit, quality } = JOBS[name];
  const cell = `
    const [params, read] = [${JSON.stringify(args[0])}, (name) => spark.read.parquet("part-" + name + ".parquet")];
    await spark.range(1).count();
    await new Promise((resolve) => setTimeout(resolve, ${WARM_UP_MILLISECONDS}));
    const began = performance.now();
    ${fit}
    const seconds = (performance.now() - began) / 1000;
    console.log(JSON.stringify({ seconds, quality: await ${quality} }));`;
  return inNode<Timed>({ cell, folder, workers: 2 });
}

/** One JVM for all rounds, which waits while Kindling runs. */
function startSpark(folder: string) {
  const env = { ...peerEnvironment(), PYTHONPATH: "scripts/spark" };
  const peer = spawn(peerPython(), ["bench/recommend-peer.py", folder], { env });
  const lines = createInterface(peer.stdout)[Symbol.asyncIterator]();
  let log = "";
  peer.stderr.on("data", (text) => (log += text));
  return {
    async time(name: JobName): Promise<Timed> {
      peer.stdin.write(`${JSON.stringify([name, ...JOBS[name].args])}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`Spark failed.\n${log.slice(-4000)}`);
      return JSON.parse(value);
    },
    stop: () => peer.stdin.end(),
  };
}

const { values, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, alone: { type: "boolean" } },
  allowPositionals: true,
});
const names = (Object.keys(JOBS) as JobName[]).filter(
  (name) => !positionals.length || positionals.includes(name),
);
console.log(
  `Simulated data, two threads, medians of ${values.rounds} interleaved rounds. Spark's JVM is warm.`,
);
const folder = mkdtempSync(join(tmpdir(), "kindling-recommend-"));
runPeer("bench/recommend-data.py", [folder]);
const spark = values.alone ? undefined : startSpark(folder);
try {
  for (const name of names) {
    const [ours, theirs]: Timed[][] = [[], []];
    await spark?.time(name);
    for (let at = 0; at < Number(values.rounds); at++) {
      ours.push(await inKindling(name, folder));
      if (spark) theirs.push(await spark.time(name));
    }
    const rowOf = (timings: Timed[]) => {
      const [seconds, { quality }] = [timings.map((own) => own.seconds), timings[0]];
      return {
        "median s": round(median(seconds)),
        "best s": round(Math.min(...seconds)),
        quality: typeof quality === "number" ? round(quality, 6) : quality,
      };
    };
    const rows = { Kindling: rowOf(ours), ...(spark && { Spark: rowOf(theirs) }) };
    console.log(`${name}: ${JOBS[name].about}`);
    console.table(rows);
    if (!rows.Spark) continue;
    const ratio = rows.Spark["median s"] / rows.Kindling["median s"];
    console.log(`${round(ratio, 1)} times as fast. Target: ${JOBS[name].target}.`);
  }
} finally {
  spark?.stop();
  rmSync(folder, { recursive: true });
}
