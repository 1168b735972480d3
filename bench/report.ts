// Six tiles on 3M simulated sales, with three filters of 12 values: the exported page's size, and the time from a
// click on a filter to the painted tiles, beside native DuckDB's for their queries on two threads.
//   npx tsx bench/report.ts [page] [studio]
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { inflateSync } from "node:zlib";
import { expect, type Page } from "@playwright/test";
import { withStoredStudio } from "../scripts/open-studio.ts";
import { requirePeer, runPeer } from "../scripts/peers.ts";
import { median, round } from "./kindling.ts";

/** The table takes a while to write, so it is kept. */
const FOLDER = join(homedir(), ".cache", "kindling", "report");
const [table, REPORT, PAGE] = ["sales.parquet", "Sales.report.json", "sales.html"];
const FILTERS = ["region", "channel", "team"];
const wanted = process.argv.slice(2);
const isWanted = (part: string) => wanted.length === 0 || wanted.includes(part);

const chart = (settings: object) => ({ kind: "chart", height: 5, settings });
const TILES = {
  total: { kind: "number", height: 2, measure: { column: "amount", aggregate: "sum" } },
  customers: { kind: "number", height: 2, measure: { column: "customer", aggregate: "distinct" } },
  days: chart({ type: "line", x: "sold", timeUnit: "day", y: "amount" }),
  products: chart({ type: "bar", x: "product", y: "amount", limit: 10 }),
  spread: chart({ type: "histogram", x: "amount" }),
  summary: {
    kind: "table",
    height: 5,
    groupBy: [{ column: "channel" }],
    measures: [{}, { column: "amount", aggregate: "mean" }],
  },
};

/** No choice comes twice, so that no remembered answer is timed. Each keeps a twelfth of the rows. */
const CHOICES = FILTERS.flatMap((column) =>
  [2, 5, 7, 11].map((value) => ({ column, value: `${column} ${value}` })),
);

/** Runs in the page. It ends once the count of rows has changed, no tile is busy, and a frame has been painted. */
const TIME_CLICK = `async (input) => {
  const counted = () => document.querySelector(".report-rows").textContent;
  const [before, began] = [counted(), performance.now()];
  const drawn = new Promise((done) => {
    const watcher = new MutationObserver(() => {
      if (counted() !== before && !document.querySelector('[aria-busy="true"]')) done(watcher.disconnect());
    });
    watcher.observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true });
  });
  input.click();
  await drawn;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - began) / 1000;
}`;

type Native = Record<"file" | "memory" | "total" | "customers", number>;

async function whenDrawn(page: Page): Promise<void> {
  await page.locator("[data-tile=days] [role=img] svg").waitFor({ timeout: 120_000 });
  await expect(page.locator('[aria-busy="true"]')).toHaveCount(0);
}

async function timeFilters(page: Page, native: Native[]): Promise<number[]> {
  const seconds: number[] = [];
  for (const [at, { column, value }] of CHOICES.entries()) {
    await page.getByRole("group", { name: "Filters" }).getByRole("button", { name: column }).click();
    const click = async (label: string) => {
      const input = await page.getByRole("dialog").getByLabel(label, { exact: true }).elementHandle();
      const time = await page.evaluateHandle(TIME_CLICK);
      return page.evaluate(([run, own]) => (run as (input: unknown) => Promise<number>)(own), [time, input]);
    };
    seconds.push(await click(value));
    for (const tile of ["total", "customers"] as const) {
      const shown = await page.locator(`[data-tile=${tile}] strong`).getAttribute("title");
      assert(
        Math.abs(Number(shown!.replaceAll(",", "")) / native[at][tile] - 1) < 1e-9,
        `${tile} is ${shown}`,
      );
    }
    await click("All");
    await page.keyboard.press("Escape");
  }
  return seconds;
}

function exportPage(): void {
  const began = performance.now();
  const command = ["bin/kindling.js", "report", REPORT, "--out", PAGE, "--workspace", FOLDER];
  console.log(execFileSync(process.execPath, command, { encoding: "utf8" }));
  const [, figures] = /id="figures">([^<]+)/.exec(readFileSync(join(FOLDER, PAGE), "utf8"))!;
  assert(
    !/customer \d/.test(inflateSync(Buffer.from(figures, "base64")).toString()),
    "The page names a customer.",
  );
  const megabytes = round(statSync(join(FOLDER, PAGE)).size / 1e6, 2);
  console.log(
    `The page has ${megabytes} MB, and took ${round((performance.now() - began) / 1000, 1)} s. Target: under 3 MB.`,
  );
}

requirePeer("duckdb", "python-duckdb");
mkdirSync(FOLDER, { recursive: true });
if (!existsSync(join(FOLDER, table))) {
  runPeer("bench/report-peer.py", [join(FOLDER, "unfinished")]);
  renameSync(join(FOLDER, "unfinished"), join(FOLDER, table));
}
const filters = FILTERS.map((column) => ({ id: column, table, column }));
const tiles = Object.entries(TILES).map(([id, tile]) => ({ id, table, width: 6, ...tile }));
writeFileSync(join(FOLDER, REPORT), JSON.stringify({ version: 1, title: "Sales", filters, tiles }));
if (isWanted("page")) exportPage();

const conditions = CHOICES.map(({ column, value }) => `${column} = '${value}'`);
const native: Native[] = JSON.parse(runPeer("bench/report-peer.py", [join(FOLDER, table), ...conditions]));
const times: Record<string, number[]> = {};
await withStoredStudio(async (studio) => {
  const { page } = studio;
  // Tall enough that every tile is painted.
  await page.setViewportSize({ width: 1440, height: 1400 });
  if (isWanted("studio")) {
    await studio.addFiles([table, REPORT].map((name) => join(FOLDER, name)));
    await studio.goTo("Reports");
    const began = performance.now();
    await page
      .getByRole("main")
      .getByRole("link", { name: /^Sales / })
      .click();
    await whenDrawn(page);
    console.log(`The studio opened the report in ${round((performance.now() - began) / 1000, 1)} s.`);
    times["The studio"] = await timeFilters(page, native);
  }
  if (isWanted("page")) {
    await page.goto(pathToFileURL(join(FOLDER, PAGE)).href);
    await whenDrawn(page);
    times["The exported page"] = await timeFilters(page, native);
  }
});

const [file, memory] = (["file", "memory"] as const).map((source) =>
  median(native.map((own) => own[source])),
);
console.log(
  `Native DuckDB takes ${round(file)} s from the file, and ${round(memory)} s from a table in memory. Target: 3.`,
);
const rowOf = (seconds: number[]) => ({
  "Median s": round(median(seconds)),
  "Slowest s": round(Math.max(...seconds)),
  "÷ from the file": round(median(seconds) / file, 2),
  "÷ from memory": round(median(seconds) / memory, 2),
});
console.table(Object.fromEntries(Object.entries(times).map(([place, seconds]) => [place, rowOf(seconds)])));
