// The process that tries the inputs. It writes a line of JSON before and after each, so that one that kills it is known.
import { writeFileSync, writeSync } from "node:fs";
import { inspect } from "node:util";
import { Worker } from "node:worker_threads";
import { spark } from "../../src/api/index.ts";
import { openNodeSession } from "../../src/api/node-session.ts";
import { Random } from "../random.ts";
import { notebook, report } from "./documents.ts";
import type { Job, Line } from "./fuzz.ts";
import { sql } from "./sql.ts";
import { csv, delta, json, libsvm, parquet, workbook } from "./tables.ts";
import type { Target } from "./target.ts";

const TARGETS: Record<string, Target<unknown>> = {
  sql,
  csv,
  workbook,
  delta,
  notebook,
  parquet,
  report,
  json,
  libsvm,
};
/** The words of JavaScript, WebAssembly, Rust and DuckDB, which tell a user nothing. */
const RAW =
  /The query failed|Cannot (read|destructure) propert|is not (a function|iterable)|call stack|Invalid (array|typed array|string|time|code point)|allocation failed|outside the bounds|access out of bounds|unreachable|panicked|\[object |Cannot convert|(Binder|Parser|Catalog|Conversion|INTERNAL|Invalid Input|Out of Range|Not implemented|Invalid) Error/;
const LONGEST_MESSAGE = 8000;

const job: Job = JSON.parse(process.argv[2]);
const say = (line: Line) => writeSync(3, `${JSON.stringify(line)}\n`);

// It has a thread of its own, since this one may be the one that hangs. Time is the processor's, so load does not matter.
const attempts = new Int32Array(new SharedArrayBuffer(4));
new Worker(
  `const { attempts, seconds, megabytes } = require("node:worker_threads").workerData;
  const now = () => ({ cpu: (process.cpuUsage().user + process.cpuUsage().system) / 1e6, clock: performance.now() / 1e3, memory: process.memoryUsage.rss() / 2 ** 20 });
  let [seen, start] = [0, now()];
  setInterval(() => {
    if (seen !== (seen = Atomics.load(attempts, 0)) || seen === 0) start = now();
    const { cpu, clock, memory } = now();
    const fault =
      cpu - start.cpu > seconds ? "It took over " + seconds + " s."
      : clock - start.clock > 30 * seconds ? "It never answered."
      : memory - start.memory > megabytes && "It took over " + megabytes + " MB.";
    if (!fault) return;
    require("node:fs").writeSync(3, JSON.stringify({ outcome: "fault", fault }) + "\\n");
    process.kill(process.pid, "SIGKILL");
  }, 100);`,
  { eval: true, execArgv: [], workerData: { attempts, seconds: job.seconds, megabytes: job.megabytes } },
).unref();

function faultIn(error: unknown): string | undefined {
  if (!(error instanceof Error && /^(Kindling|CellSyntax)Error$/.test(error.name))) return inspect(error);
  if (error.message.length > LONGEST_MESSAGE) return `Its message is too long: ${error.message}`;
  return RAW.test(error.message) ? error.message : undefined;
}

async function attempt(target: Target<unknown>, input: unknown): Promise<Line> {
  try {
    const shown = JSON.stringify(await target.use(input)) ?? "";
    return RAW.test(shown) ? { outcome: "fault", fault: RAW.exec(shown)![0] } : { outcome: "result" };
  } catch (error) {
    const fault = faultIn(error);
    return fault
      ? { outcome: "fault", fault }
      : { outcome: "refusal", message: (error as Error).message.slice(0, 300) };
  }
}

async function stillWorks(): Promise<boolean> {
  const row = await spark.read.csv("three.csv").then((rows) => rows.selectExpr("sum(n) AS n").first());
  return Number(row?.n) === 6;
}

process.chdir(job.workspace);
writeFileSync("three.csv", "n\n1\n2\n3\n");
openNodeSession({
  workspace: job.workspace,
  workers: 1,
  emit() {},
  fetch: () => Promise.reject(new TypeError("There is no network here.")),
});
await stillWorks();

const inputs = Object.entries(job.seeds).flatMap(([parser, count]) => {
  const target = TARGETS[parser];
  const extremes = Object.entries(target.extremes).filter(
    ([name]) => job.extremes !== undefined && new RegExp(job.extremes).test(name),
  );
  const seeded = Array.from({ length: count }, (_, at) => job.firstSeed + at).map(
    (seed) => [`seed ${seed}`, () => target.mutated(new Random(seed))] as const,
  );
  return [...extremes, ...seeded].map(([name, make]) => ({ parser, target, name, make }));
});
for (const [at, { parser, target, name, make }] of inputs.entries()) {
  if (at < job.done) continue;
  const [input, before] = [make(), process.cpuUsage()];
  say({
    parser,
    name,
    input: inspect(input, { maxStringLength: 400, maxArrayLength: 0, depth: 1, breakLength: Infinity }).slice(
      0,
      500,
    ),
  });
  Atomics.add(attempts, 0, 1);
  const line = await attempt(target, input);
  // A notebook never reaches the engines.
  const isBroken = target !== notebook && !(await stillWorks().catch(() => false));
  const { user, system } = process.cpuUsage(before);
  const seconds = (user + system) / 1e6;
  say(
    isBroken
      ? { outcome: "fault", fault: `The session no longer works. ${line.fault ?? line.message ?? ""}` }
      : { ...line, seconds },
  );
  if (isBroken) process.exit(1);
}
process.exit(0);
