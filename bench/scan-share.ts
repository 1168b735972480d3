// Prints the share of a scan's processor time that goes to the two threads of which there is only one: the runtime's
// and the main engine's. It reads Linux's account of each thread. See from-file.ts.
import { readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { QUERIES, WARM_UP_MILLISECONDS } from "./from-file-jobs.ts";

const { spark }: typeof import("../src/api/node.ts") = await import(pathToFileURL("lib/index.js").href);
process.chdir(process.argv[2]);

const timeOf = (thread: string) => parseInt(readFileSync(`/proc/self/task/${thread}/schedstat`, "utf8"));

/** The nanoseconds that each thread spends on the work. */
async function account(work: () => Promise<unknown>): Promise<Map<string, number>> {
  const before = new Map(readdirSync("/proc/self/task").map((thread) => [thread, timeOf(thread)]));
  await work();
  return new Map([...before].map(([thread, time]) => [thread, timeOf(thread) - time]));
}

await spark.range(1).count();
await new Promise((resolve) => setTimeout(resolve, WARM_UP_MILLISECONDS));
const scan = await account(async () => {
  await (await spark.read.parquet("trips.parquet")).createOrReplaceTempView("trips");
  await (await spark.sql(QUERIES["Filter and group"])).collect();
});
// The main engine's thread is the one that works on a range.
const range = await account(() => spark.range(3e7).filter("id % 7 = 0").count());
const [[engine]] = [...range].toSorted((a, b) => b[1] - a[1]);
console.log(
  (scan.get(String(process.pid))! + scan.get(engine)!) / [...scan.values()].reduce((sum, time) => sum + time),
);
