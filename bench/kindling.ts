import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import { withStudio } from "../scripts/open-studio.ts";

/** A cell that prints one line of JSON, and the folder of the files that it reads. */
export interface Job {
  cell: string;
  folder?: string;
  workers: number;
}

/** Spark's own files start with an underscore or a dot. */
const partsOf = (folder?: string) =>
  folder ? readdirSync(folder).filter((name) => !/^[_.]/.test(name)) : [];

/** What the cell printed, and the most memory that the process or tab held. Of a tab that is known only on Linux. */
export type Measured<T> = T & { peakBytes?: number };

const PRINT_PEAK = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => console.log(process.resourceUsage().maxRSS * 1024));`;

export async function inNode<T>({ cell, folder, workers }: Job): Promise<Measured<T>> {
  const workspace = mkdtempSync(join(tmpdir(), "kindling-bench-"));
  try {
    for (const name of partsOf(folder)) symlinkSync(join(folder!, name), join(workspace, name));
    writeFileSync(join(workspace, "job.ts"), cell);
    const args = [
      "--import",
      PRINT_PEAK,
      "bin/kindling.js",
      "run",
      join(workspace, "job.ts"),
      "--workspace",
      workspace,
      "--workers",
      String(workers),
    ];
    const [printed, peak] = execFileSync(process.execPath, args, { encoding: "utf8", stdio: "pipe" }).split(
      "\n",
    );
    return { ...JSON.parse(printed), peakBytes: Number(peak) };
  } finally {
    rmSync(workspace, { recursive: true });
  }
}

/** In the built studio, with its live progress drawing as it does for a user. */
export function inChromium<T>({ cell, folder, workers }: Job): Promise<Measured<T>> {
  return withStudio({}, async (studio) => {
    await studio.page.addInitScript(
      `Object.defineProperty(navigator, "hardwareConcurrency", { value: ${workers} })`,
    );
    await studio.page.reload();
    if (folder) await studio.addFiles(partsOf(folder).map((name) => join(folder, name)));
    await studio.startCells([cell]);
    await studio.idle(600_000);
    await expect(studio.output(1, "error")).toHaveText([]);
    return {
      ...JSON.parse((await studio.output(1).textContent())!),
      peakBytes: await memoryOfTab(studio.page, "VmHWM"),
    };
  });
}

export const PLACES = { Node: inNode, Chromium: inChromium };

/** A tab's renderer holds the page and all its workers. The fields are Linux's: resident now, and at most. */
export async function memoryOfTab(page: Page, field: "VmRSS" | "VmHWM"): Promise<number | undefined> {
  if (process.platform !== "linux") return undefined;
  const session = await page.context().browser()!.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const bytesOf = (id: number) =>
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${id}/status`, "utf8"))![1]) * 1024;
  return Math.max(...processInfo.filter(({ type }) => type === "renderer").map(({ id }) => bytesOf(id)));
}

export function round(value: number, places = 3): number {
  return Number(value.toFixed(places));
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
