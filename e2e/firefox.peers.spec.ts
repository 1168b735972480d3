import { writeFileSync } from "node:fs";
import { type ElementHandle, type Page, launch } from "puppeteer-core";
import { ensureFirefox } from "../scripts/browser.mjs";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { startFileServer } from "../src/workspace/remote/testing/file-server.ts";
import { expect, test } from "./fixtures.ts";
import { PrintedLesson } from "./lesson.ts";
import { checkNumbers } from "./lesson-taxi-tips.ts";
import references from "./references/taxi-tips.json" with { type: "json" };
import { ipynb } from "./studio.ts";

const taxiTips = lessonForm("taxi-tips", "typescript");

const PATIENCE = { timeout: 300_000 };

/** Nothing while the page reloads. */
const textsOf = (page: Page, selector: string) =>
  page.$$eval(selector, (found) => found.map((one) => one.textContent!.trim())).catch((): string[] => []);
const shows = (page: Page, selector: string, text: string) =>
  expect.poll(async () => (await textsOf(page, selector)).join(), PATIENCE).toContain(text);
const press = (page: Page, label: string) =>
  page.locator(`button::-p-text(${label})`).setTimeout(PATIENCE.timeout).click();

// Playwright drives only its own build of Firefox. Puppeteer drives an ordinary one, through WebDriver BiDi.
test("Firefox isolates itself on a plain host, and then runs tutorial 1 without it", async ({
  plainHost,
}, info) => {
  const browser = await launch({
    browser: "firefox",
    executablePath: ensureFirefox(),
    timeout: 120_000,
    defaultViewport: { width: 1280, height: 800 },
  });
  const other = await startFileServer();
  try {
    const first = await browser.newPage();
    await first.evaluate((url) => void (location.href = url), plainHost.url);
    await shows(first, "footer", "Works offline");
    plainHost.stop();
    await first.close();

    const page = await browser.newPage();
    await page.goto(plainHost.url, PATIENCE);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    await page.locator('nav a[href="#/learn"]').click();
    await page.locator(`li[aria-label="${taxiTips.title}"] button::-p-text(TypeScript)`).click();
    await press(page, "Run all");
    await page.waitForSelector('.notebook[data-busy="true"]', PATIENCE);
    await page.waitForSelector('.notebook[data-busy="false"]', PATIENCE);
    expect(await textsOf(page, '[data-output="error"]')).toEqual([]);
    expect(await page.$$('.notebook-cell[data-status="ok"]')).toHaveLength(
      taxiTips.cells.filter(({ language }) => language !== "markdown").length,
    );
    await shows(page, '[data-testid="save-state"]', "Saved");

    await page.reload(PATIENCE);
    await shows(page, '[data-output="chart"] svg', "Area under the curve");
    const printed = async (position: number) =>
      (await textsOf(page, `[aria-label="Cell ${position}"] [data-output="text"]`)).join();
    const area = await checkNumbers(new PrintedLesson(taxiTips, printed), references.answers.simulated, 0.8);
    console.log(`${await browser.version()}: the area under the curve is ${area}.`);
    await page.screenshot({ path: info.outputPath("tutorial.png") });

    const path = info.outputPath("limits.ipynb");
    writeFileSync(
      path,
      ipynb([
        `await import("${other.url}a.js").catch(() => {});
       await new FontFace("f", "url(${other.url}a.ttf)").load().catch(() => {});
       "left: " + ["fetch", "caches", "indexedDB", "Worker"].filter((name) => name in globalThis).length`,
      ]),
    );
    await page.locator('nav a[href="#/"]').click();
    await ((await page.waitForSelector('input[type="file"]')) as ElementHandle<HTMLInputElement>).uploadFile(
      path,
    );
    await press(page, "Trust and run");
    await shows(page, "[data-output]", "left: 0");
    expect(other.log.urls).toEqual([]);
  } finally {
    other.close();
    await browser.close();
  }
});
