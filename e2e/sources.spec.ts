import { closeSync, ftruncateSync, openSync, rmSync, writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { counting, parquetOf } from "../src/data/testing/parquet-of.ts";
import {
  countingCsv,
  type Manners,
  startAwkwardServer,
} from "../src/workspace/remote/testing/awkward-server.ts";
import { startFileServer } from "../src/workspace/remote/testing/file-server.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

function paste(page: Page, text: string): Promise<void> {
  return page.evaluate((content) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", content);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
}

test("a pasted table, and a file at a signed URL, become files of the workspace", async ({
  studio,
  page,
  context,
}) => {
  const server = await startFileServer();
  // Routes of the test's own would answer the browser's CORS checks.
  await context.unrouteAll();
  try {
    const big = parquetOf(
      { id: counting(300_000), x: Float64Array.from(counting(300_000), Math.sin) },
      100_000,
    );
    server.files.set("big.parquet", big).set("week 9.csv", Buffer.from("shop;net\nnorth;1,5\n"));
    await studio.button("From a URL").click();
    await page.getByLabel("Address").fill(`${server.url}week%209.csv?hidden&sig=s3cr3t`);
    await page.keyboard.press("Enter");
    await expect(page.locator(".entry .name")).toHaveText("week 9.csv");
    await paste(page, "town\triders\r\nOslo\t3\r\n");
    await expect(page.locator(".entry .name")).toHaveText(["pasted.tsv", "week 9.csv"]);
    await paste(page, `${server.url}big.parquet?private`);
    await studio.button("Add").click();
    await expect(page.getByRole("alert")).toContainText(
      /does not let other sites read.*CORS.*Download the file/,
    );
    await studio.button("Dismiss").first().click();

    server.log.bytes = 0;
    await studio.startCells([
      'JSON.stringify(await (await spark.read.load("pasted.tsv")).crossJoin(await spark.read.load("week 9.csv")).first())',
      `await (await spark.read.parquet("${server.url}big.parquet?hidden")).filter("id >= 299990").count()`,
    ]);
    await studio.button("Allow").click();
    await expect(studio.output(1)).toHaveText('{"town":"Oslo","riders":3,"shop":"north","net":1.5}');
    await expect(studio.output(2)).toHaveText("10");
    expect(server.log.bytes).toBeLessThan(big.length / 4);
  } finally {
    server.close();
  }
});

test("a URL is read whole under CORS, however it is compressed or cut, and Stop ends a wait", async ({
  studio,
  page,
  context,
}) => {
  const server = await startAwkwardServer();
  await context.unrouteAll();
  try {
    const bytes = countingCsv(20_000);
    const manners: Manners[] = [
      { gzip: "unranged", validator: "none" },
      { gzip: "head", validator: "date" },
      { gzip: "stored" },
      { gzip: "transcoded" },
      { ignoresRange: true, cut: { after: 50_000, times: 1 } },
      { validator: "date", refusesHead: true, cut: { after: 50_000, times: 3 } },
    ];
    for (const [at, how] of manners.entries()) server.files.set(`${at}.csv`, { ...how, hides: true, bytes });
    let isAsked = false;
    server.files.set("busy.csv", {
      bytes,
      before(_, response) {
        response.writeHead(503, { "Retry-After": "200" }).end();
        isAsked = true;
      },
    });
    await studio.button("From a URL").click();
    await page.getByLabel("Address").fill(`${server.url}1.csv`);
    await page.keyboard.press("Enter");
    await expect(page.locator(".entry .name")).toHaveText("1.csv");

    const paths = ["1.csv", ...manners.map((_, at) => `${server.url}${at}.csv`)];
    await studio.startCells([
      `const counts = [];
      for (const path of ${JSON.stringify(paths)}) counts.push(await (await spark.read.load(path)).count());
      counts.join()`,
      `await spark.read.load("${server.url}busy.csv")`,
    ]);
    await studio.button("Allow").click();
    await expect.poll(() => isAsked, { timeout: 90_000 }).toBe(true);
    await expect(studio.output(1)).toHaveText(paths.map(() => 20_000).join());
    await studio.stopUnhurried(2);
  } finally {
    server.close();
  }
});

test("a large file is linked without a copy, and a change to it is noticed", async ({ studio, page }) => {
  // Parquet is read from its two ends, so a hole in the middle makes a large file that takes no room.
  const small = parquetOf({ id: counting(3) });
  const footerAt = small.length - 8 - Buffer.from(small).readUInt32LE(small.length - 8);
  const path = test.info().outputPath("large.parquet");
  writeFileSync(path, small.subarray(0, footerAt));
  const file = openSync(path, "r+");
  ftruncateSync(file, 5 * 2 ** 30);
  closeSync(file);
  writeFileSync(path, small.subarray(footerAt), { flag: "a" });
  try {
    await page.getByLabel("Add files").setInputFiles(path);
    await studio.button("Link").click();
    await expect(page.locator(".entry")).toContainText("Linked file");
    expect(await page.evaluate(async () => (await navigator.storage.estimate()).usage)).toBeLessThan(2 ** 24);
    const data = new DataScreen(page);
    await data.open("large.parquet");
    await data.expectRows(["0", "1", "2"]);
    writeFileSync(path, small);
    await studio.runCells(['await spark.read.load("large.parquet")']);
    await expect(studio.output(1, "error")).toContainText("has changed, moved or been deleted");
  } finally {
    rmSync(path);
  }
});

test("a link that was made with a handle outlasts a reload", async ({ studio, page }) => {
  // No test can work the browser's own picker, so this one hands over a file that the page made.
  await page.evaluate(async () => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("kept.csv", { create: true });
    const writer = await handle.createWritable();
    await writer.write("a,b\n1,2\n");
    await writer.close();
    Object.assign(window, { showOpenFilePicker: async () => [handle] });
  });
  await studio.button("Link a large file").click();
  await expect(page.locator(".entry")).toContainText("Linked file");
  await page.reload();
  const data = new DataScreen(page);
  await data.open("kept.csv");
  await data.expectRows(["1 | 2"]);
});
