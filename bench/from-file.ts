// From a cold file to the answer, beside native DuckDB on two threads. They take turns, each run in a new process or page.
//   npx tsx bench/from-file.ts [queries] [month] [fits] [workers] [--rounds N] [--only WORD] [--node]
// With KINDLING_WARM_UP=0 the clock starts at the first answer of the main engine.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { expect } from "@playwright/test";
import type { Studio } from "../e2e/studio.ts";
import { withStoredStudio } from "../scripts/open-studio.ts";
import { requirePeer, runPeer } from "../scripts/peers.ts";
import { fileOf, fitCell, FITS, MONTH_COLUMNS, QUERIES, queryCell, type Timed } from "./from-file-jobs.ts";
import { inNode, median, round } from "./kindling.ts";

/** The files take a while to write, so they are kept. */
const FOLDER = join(homedir(), ".cache", "kindling", "from-file");
const MONTH = resolve(
  process.env.KINDLING_DATA ?? "../shared/data",
  "taxi/tlc_parquet/green_tripdata_2022-01.parquet",
);
/** These would hold OpenBLAS to an older, slower kernel. */
const PEER_SETTINGS = { OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined, OMP_NUM_THREADS: "2" };

const { values, positionals } = parseArgs({
  options: {
    rounds: { type: "string", default: "5" },
    only: { type: "string", default: "" },
    node: { type: "boolean" },
  },
  allowPositionals: true,
});
const isWanted = (part: string) => positionals.length === 0 || positionals.includes(part);
const jobsOf = <Job extends string>(jobs: Record<Job, unknown>) =>
  (Object.keys(jobs) as Job[]).filter((job) => job.includes(values.only));

type Place = (cell: string) => Promise<Timed>;
type Seconds = Record<string, number>;

function writeFiles(): void {
  const unfinished = `${FOLDER}.new`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  runPeer("bench/from-file-data.py", [unfinished, MONTH]);
  renameSync(unfinished, FOLDER);
}

async function inNewPages(studio: Studio): Promise<Place> {
  const { page } = studio;
  const site = page.url();
  await studio.addFiles(readdirSync(FOLDER).map((name) => join(FOLDER, name)));
  await studio.saved();
  const notebooks = new Map<string, string>();
  return async (cell) => {
    const isNew = !notebooks.has(cell);
    if (isNew) {
      await page.goto(site);
      await studio.importCells([cell], `job-${notebooks.size}.ipynb`);
      await studio.saved();
      notebooks.set(cell, page.url());
      await page.goto("about:blank");
    }
    await page.goto(notebooks.get(cell)!);
    await page
      .getByText(/\d workers?/)
      .first()
      .waitFor();
    await studio.button(isNew ? "Trust and run" : "Run all").click();
    // Playwright's own waits would take a share of the two cores.
    for (const [isBusy, polling, timeout] of [
      [true, 10, 20_000],
      [false, 250, 120_000],
    ] as const) {
      const selector = `.notebook[data-busy="${isBusy}"]`;
      await page.waitForFunction((own) => !!document.querySelector(own), selector, { polling, timeout });
    }
    await expect(studio.output(1, "error")).toHaveText([]);
    const timed = JSON.parse((await studio.output(1).textContent())!);
    await studio.saved();
    await page.goto("about:blank");
    return timed;
  };
}

function assertAlike(ours: Timed, theirs: Timed, tolerance: number): void {
  const [found, expected] = [ours.answer.flat(), theirs.answer.flat()];
  const isNear = (value: unknown, at: number) =>
    value === found[at] || Math.abs(Number(found[at]) / Number(value) - 1) <= tolerance;
  assert(
    found.length === expected.length && expected.every(isNear),
    `Expected ${expected}, but got ${found}`,
  );
}

async function race(
  places: Record<string, Place>,
  cell: string,
  peer: string[],
  tolerance: number,
): Promise<Seconds> {
  const seconds: Record<string, number[]> = {};
  for (let turn = 0; turn < Number(values.rounds); turn++) {
    const theirs: Timed = JSON.parse(runPeer("bench/from-file-peer.py", peer, PEER_SETTINGS));
    (seconds.Native ??= []).push(theirs.seconds);
    for (const [name, place] of Object.entries(places)) {
      const ours = await place(cell);
      assertAlike(ours, theirs, tolerance);
      (seconds[name] ??= []).push(ours.seconds);
    }
  }
  return Object.fromEntries(Object.entries(seconds).map(([name, all]) => [name, median(all)]));
}

function print(
  title: string,
  times: Map<string, Seconds>,
  baseOf: (job: string, place: string) => number,
): void {
  const rowOf = (job: string, { Native, ...ours }: Seconds) => ({
    "Native s": round(Native),
    ...Object.fromEntries(
      Object.entries(ours).flatMap(([place, seconds]) => [
        [`${place} s`, round(seconds)],
        [`${place} ÷`, round(seconds / baseOf(job, place), 2)],
      ]),
    ),
  });
  console.log(title);
  console.table(Object.fromEntries([...times].map(([job, seconds]) => [job, rowOf(job, seconds)])));
}

async function compare(places: Record<string, Place>): Promise<void> {
  const [trips, month, fits] = [0, 1, 2].map(() => new Map<string, Seconds>());
  for (const job of isWanted("queries") || isWanted("month") ? jobsOf(QUERIES) : []) {
    const peer = (table: string, columns: string) => [
      join(FOLDER, fileOf(job, table)),
      columns,
      QUERIES[job],
    ];
    trips.set(job, await race(places, queryCell(job, "trips"), peer("trips", "*"), 1e-9));
    if (isWanted("month"))
      month.set(job, await race(places, queryCell(job, "month"), peer("month", MONTH_COLUMNS.join()), 1e-9));
  }
  if (trips.size > 0) {
    print(
      "5M simulated trips, and 2M as CSV. Target for the CSV: 2.5.",
      trips,
      (job) => trips.get(job)!.Native,
    );
    for (const place of Object.keys(places)) {
      const logs = [...trips.values()].map((seconds) => Math.log(seconds[place] / seconds.Native));
      const mean = Math.exp(logs.reduce((sum, log) => sum + log) / logs.length);
      console.log(`The geometric mean in ${place} is ${round(mean, 2)}. Target: 3.5.`);
    }
  }
  if (month.size > 0)
    print(
      "A real month of 62,495 trips, ÷ the time above. Target: 0.1.",
      month,
      (job, place) => trips.get(job)![place],
    );
  for (const job of isWanted("fits") ? jobsOf(FITS) : [])
    fits.set(job, await race(places, fitCell(job), [join(FOLDER, "trips.parquet"), "*", job], 0.01));
  if (fits.size > 0)
    print(
      "From the file to a model, beside DuckDB with scikit-learn or LightGBM. Targets: 0.5 and 1.",
      fits,
      (job) => fits.get(job)!.Native,
    );
}

async function sameBits(): Promise<void> {
  const cells = [...jobsOf(QUERIES).map((job) => queryCell(job, "trips")), fitCell("Logistic model")];
  for (const cell of cells) {
    const [one, four] = [1, 4].map((workers) => inNode<Timed>({ cell, folder: FOLDER, workers }));
    assert.deepEqual((await one).answer, (await four).answer);
  }
  console.log(`${cells.length} jobs gave the same rows and bits on one worker and on four.`);
}

function serialShare(): void {
  const measure = () => execFileSync(process.execPath, ["--import", "tsx", "bench/scan-share.ts", FOLDER]);
  const share = median(Array.from({ length: Number(values.rounds) }, () => Number(measure())));
  console.log(`The serial share of filtering and grouping is ${round(100 * share, 1)}%. Target: under 15%.`);
}

requirePeer("duckdb", "python-duckdb");
if (!existsSync(FOLDER)) writeFiles();
const Node: Place = (cell) => inNode<Timed>({ cell, folder: FOLDER, workers: 2 });
if (values.node) await compare({ Node });
else await withStoredStudio(async (studio) => compare({ Node, Chromium: await inNewPages(studio) }));
if (isWanted("workers")) await sameBits();
if (isWanted("workers") && process.platform === "linux") serialShare();
