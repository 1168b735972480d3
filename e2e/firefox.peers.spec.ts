import { type ElementHandle, launch } from "puppeteer-core";
import { ensureFirefox } from "../scripts/browser.mjs";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { startFileServer } from "../src/workspace/remote/testing/file-server.ts";
import { AnyStudio, type Tab, analyse, learnAndImport, loseTheHost, workInPrivate } from "./any-browser.ts";
import { expect, test } from "./fixtures.ts";
import { checkNumbers } from "./lesson-taxi-tips.ts";
import references from "./references/taxi-tips.json" with { type: "json" };

// Playwright drives only its own build of Firefox. Puppeteer drives an ordinary one, through WebDriver BiDi.
async function openFirefox(downloads: string, isPrivate: boolean): Promise<Tab> {
  const browser = await launch({
    browser: "firefox",
    executablePath: ensureFirefox(),
    timeout: 120_000,
    defaultViewport: { width: 1280, height: 800 },
    extraPrefsFirefox: {
      "browser.privatebrowsing.autostart": isPrivate,
      "browser.download.folderList": 2,
      "browser.download.dir": downloads,
    },
  });
  const page = await browser.newPage();
  page.on("dialog", (dialog) => void dialog.accept().catch(() => {}));
  return {
    version: await browser.version(),
    run: (script, ...args) => page.evaluate(script, ...args),
    upload: async (selector, path) =>
      ((await page.$(selector)) as ElementHandle<HTMLInputElement>).uploadFile(path),
    close: () => browser.close(),
  };
}

test("Firefox isolates itself on a plain host, and learns and analyses without it", async ({
  plainHost,
}, info) =>
  AnyStudio.during(await openFirefox(info.outputPath(), false), async (studio) => {
    await loseTheHost(studio, plainHost);
    await learnAndImport(studio);
    await analyse(studio);

    const lesson = await studio.runLesson(lessonForm("taxi-tips", "typescript"));
    await studio.reload();
    await studio.shows('[data-output="chart"] svg', "Area under the curve");
    await checkNumbers(lesson, references.answers.simulated, 0.8);

    const other = await startFileServer();
    const printed = await studio
      .runCells("limits.ipynb", [
        `await import("${other.url}a.js").catch(() => {});
         await new FontFace("f", "url(${other.url}a.ttf)").load().catch(() => {});
         "left: " + ["fetch", "caches", "indexedDB", "Worker"].filter((name) => name in globalThis).length`,
      ])
      .finally(() => other.close());
    expect([printed, other.log.urls]).toEqual([["left: 0"], []]);
  }));

test("a private window of Firefox works, and says that nothing lasts", async ({ site }, info) =>
  AnyStudio.during(await openFirefox(info.outputPath(), true), async (studio) => {
    await studio.goTo(site);
    await workInPrivate(studio, info.outputPath());
  }));
