import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Page } from "@playwright/test";
import { unzipSync } from "fflate";
import { type Plugin, build } from "vite";
import { builtSite } from "../src/cli/serve.ts";
import { CAN_WAIT } from "../src/studio/offline/protocol.ts";
import { lessonForm } from "../src/tutorials/testing/lessons.ts";
import { checkRecovery } from "./crashes.ts";
import { expect, test } from "./fixtures.ts";
import { OpenLesson } from "./lesson.ts";
import { checkNumbers } from "./lesson-taxi-tips.ts";
import references from "./references/taxi-tips.json" with { type: "json" };
import { reopenOffline } from "./offline-tab.ts";
import { Studio, textFile } from "./studio.ts";

const taxiTips = lessonForm("taxi-tips", "typescript");

const LESSON_MILLISECONDS = 600_000;
const buildOf = (page: Page) => page.locator('meta[name="kindling-build"]').getAttribute("content");
const cachedFiles = (page: Page) =>
  page.evaluate(async () =>
    (await (await caches.open((await caches.keys())[0])).keys()).map(({ url }) => url),
  );

test.describe("with a service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("with the host gone, a new tab runs a lesson, and its work moves whole to an empty profile", async ({
    page,
    browser,
    plainHost,
    site,
  }) => {
    test.setTimeout(LESSON_MILLISECONDS);
    const { tab, studio, faults } = await reopenOffline(page, plainHost);
    expect(await tab.evaluate(() => crossOriginIsolated)).toBe(true);

    await (await OpenLesson.start(studio, lessonForm("taxi-tips", "python"))).runAll(LESSON_MILLISECONDS);
    for (const link of await tab.getByRole("navigation", { name: "Screens" }).getByRole("link").all()) {
      await link.click();
      await expect(tab.locator("main").getByRole("heading").first()).toBeVisible();
      await expect(tab.locator(".failure")).toHaveCount(0);
    }
    expect(faults).toEqual([]);

    await studio.runCells(
      [
        `const rows = spark.range(200).withColumn("y", F.sin("id").plus(col("id").divide(50)));
       const stages = [new RFormula({ formula: "y ~ id" }), new RandomForestRegressor({ seed: 1 })];
       await registry.register("moved", await (await experiment("moved").submit(new Pipeline({ stages }), rows)).bestModel());`,
      ],
      "fit.ipynb",
    );
    await studio.runCells(
      [
        `const scored = await (await registry.load("moved")).transform(spark.range(200)).collect();
       JSON.stringify([(await experiment("moved").runs()).map((run) => run.id), scored.map((row) => row.prediction)])`,
      ],
      "score.ipynb",
    );
    const predictions = await studio.output(1).innerText();
    expect(JSON.parse(predictions).map((part: unknown[]) => part.length)).toEqual([1, 200]);
    const runsIn = async (shown: Studio) => {
      await shown.goTo("Experiments");
      await expect(shown.page.locator("main")).toContainText("moved");
      return shown.page
        .locator('main a[href^="#/experiments"]')
        .evaluateAll((links) => links.map((link) => link.getAttribute("href")));
    };
    const [runs, exported] = [await runsIn(studio), await studio.exportWorkspace()];
    expect(Object.keys(exported.files)).toContain("Will the rider tip.ipynb");

    const empty = await Studio.open(await browser.newPage(), site);
    await empty.importWorkspace(exported.zip);
    await expect(empty.page.getByText(`Imported ${Object.keys(exported.files).length} files.`)).toBeVisible({
      timeout: 300_000,
    });
    const { files } = await empty.exportWorkspace();
    expect(Object.keys(files)).toEqual(Object.keys(exported.files));
    expect(Object.keys(files).filter((path) => !files[path].equals(exported.files[path]))).toEqual([]);
    expect(await runsIn(empty)).toEqual(runs);
    await empty.openNotebook("score.ipynb");
    await empty.chooseInMenu("Clear outputs");
    await empty.button("Trust and run").click();
    await expect(empty.output(1)).toHaveText(predictions);
    await empty.page.close();
  });

  test("an update is offered once it is whole, keeps open work, and leaves other tabs on their own build", async ({
    page,
    context,
    plainHost,
  }, info) => {
    // The next build differs in the page, in a screen that loads late, and in a file with no hash in its name.
    const [next, nextPublic] = [info.outputPath("next"), info.outputPath("public")];
    cpSync("public", nextPublic, { recursive: true });
    const hvac = "datasets/simulated-hvac.csv";
    writeFileSync(
      join(nextPublic, hvac),
      readFileSync(join(builtSite(), hvac), "utf8").split("\n").slice(0, 101).join("\n"),
    );
    const reword: Plugin = {
      name: "reword",
      enforce: "pre",
      transform: (code, id) =>
        id.endsWith("StorageScreen.tsx") ? code.replace("Your workspace lives", "NEXT BUILD") : undefined,
    };
    await build({
      logLevel: "error",
      publicDir: nextPublic,
      plugins: [reword],
      build: { outDir: next, emptyOutDir: true },
    });

    const studio = await Studio.open(page, plainHost.url);
    await studio.worksOffline();
    const [oldBuild, oldFiles] = [await buildOf(page), await cachedFiles(page)];
    await studio.runCells(["const kept = 42", "kept"]);
    const other = await Studio.open(await context.newPage(), plainHost.url);
    const lookForUpdate = () =>
      page.evaluate(async () => {
        const { installing } = await (await navigator.serviceWorker.ready).update();
        if (installing) await new Promise((resolve) => installing.addEventListener("statechange", resolve));
      });

    Object.assign(plainHost, { folder: next, withheld: /StorageScreen/, requested: [] });
    await lookForUpdate();
    await expect(studio.button("Update available")).toHaveCount(0);
    plainHost.withheld = undefined;
    await lookForUpdate();
    await expect(studio.button("Update available")).toBeVisible();
    expect(plainHost.requested.filter((path) => path.endsWith(".wasm"))).toEqual([]);
    plainHost.stop();
    await studio.runCell(2);
    await expect(studio.output(2)).toHaveText("42");

    // With the index locked, the last edit cannot be stored before the update is accepted.
    const lock = await other.page.evaluateHandle(
      () =>
        new Promise<() => void>(
          (held) => void navigator.locks.request("kindling-workspace-index", () => new Promise<void>(held)),
        ),
    );
    await studio.setSource(1, "// typed just before the update");
    await studio.button("Update available").click();
    await studio.button("Update now").click();
    await expect(page.getByTestId("save-state")).toContainText("Saving");
    await Promise.all([page.waitForEvent("load"), lock.evaluate((release) => release())]);
    await expect(studio.cell(1)).toContainText("// typed just before the update");
    await expect(studio.output(2)).toHaveText("42");
    expect(await buildOf(page)).not.toBe(oldBuild);
    await studio.worksOffline();

    for (const [tab, lead, rows] of [
      [studio, "NEXT BUILD", "100"],
      [other, "Your workspace lives", "8000"],
    ] as const) {
      await tab.goTo("Storage");
      await expect(tab.page.getByText(lead)).toBeVisible();
      await tab.runCells(["await (await datasets.hvac()).count()"], `${rows}.ipynb`);
      await expect(tab.output(1)).toHaveText(rows);
    }
    expect(await buildOf(other.page)).toBe(oldBuild);
    await expect(other.button("Update available")).toBeVisible();

    await other.page.close();
    await page.reload();
    await studio.worksOffline();
    expect(await cachedFiles(page)).toHaveLength(oldFiles.length);
    await expect(studio.button("Update available")).toHaveCount(0);
  });

  test("a first visit that is cut short has the first lessons, and a screen that it lacks waits for the network", async ({
    page,
    context,
    plainHost,
  }, info) => {
    plainHost.withheld = CAN_WAIT;
    await Studio.open(page, plainHost.url);
    await expect(page.getByTestId("offline-state")).toHaveText("First lessons work offline", {
      timeout: 120_000,
    });
    const lastNeeded = plainHost.requested.findLastIndex((path) => path !== "sw.js" && !CAN_WAIT.test(path));
    expect(plainHost.requested.findIndex((path) => CAN_WAIT.test(path))).toBeGreaterThan(lastNeeded);

    plainHost.withheld = /./;
    await page.close();
    const tab = await context.newPage();
    await (await context.newCDPSession(tab)).send("Network.clearBrowserCache");
    const studio = await Studio.open(tab, plainHost.url);
    await (await OpenLesson.start(studio, lessonForm("dataframes", "python"))).runAll();
    await studio.goTo("Reference");
    await expect(tab.getByRole("heading", { name: "This screen needs the network" })).toBeVisible();
    await tab.screenshot({ path: info.outputPath("screen.png"), animations: "disabled" });
    await studio.goTo("Home");
    await expect(tab.getByText("not stored yet, and needs the network")).toBeVisible();
    await tab.screenshot({ path: info.outputPath("notice.png"), animations: "disabled" });
    await studio.goTo("Reference");

    plainHost.withheld = undefined;
    await tab.evaluate(() => dispatchEvent(new Event("online")));
    await expect(tab.locator("main")).toContainText("Session and SQL");
    await expect(tab.getByText("needs the network")).toHaveCount(0);
    await studio.worksOffline();
  });

  test("a browser that cannot be isolated reloads once at most, and says so", async ({
    page,
    context,
    plainHost,
  }) => {
    await context.addInitScript(() => {
      Object.defineProperty(window, "crossOriginIsolated", { value: false });
      Object.defineProperty(navigator.serviceWorker, "controller", { value: null });
    });
    let loads = 0;
    page.on(
      "request",
      (request) => request.isNavigationRequest() && request.url() === plainHost.url && loads++,
    );
    await (await Studio.open(page, plainHost.url)).worksOffline();
    await expect(page.getByText("one worker gives the same answers")).toBeVisible();
    expect(loads).toBe(2);
  });
});

test("with no isolation, tutorial 1 gives Spark's numbers on one worker", async ({ page, plainHost }) => {
  const studio = await Studio.open(page, plainHost.url);
  await expect(page.getByText("1 worker", { exact: true })).toBeVisible();
  const lesson = await OpenLesson.start(studio, taxiTips);
  await studio.runAll(LESSON_MILLISECONDS);
  await checkNumbers(lesson, references.answers.simulated, 0.8);
});

for (const name of ["database", "compute", "workspace"])
  test(`a crashed ${name} worker restarts`, ({ studio }) =>
    checkRecovery(studio, new RegExp(`${name}\\.worker`)));

test("the installed studio adds and shows a file that it is opened with", async ({ page, site }) => {
  // The system's part is played by a queue that holds a file of the page's own making.
  await page.addInitScript(() => {
    const files = [{ name: "opened.csv", getFile: async () => new File(["a\n7\n"], "opened.csv") }];
    Object.defineProperty(window, "launchQueue", {
      value: { setConsumer: (consume: (launch: object) => void) => consume({ files }) },
    });
  });
  await page.goto(site);
  await expect(page.getByRole("cell")).toHaveText("7");
});

test("a backup folder is restored, and keeps what is already here if asked", async ({
  studio,
  page,
}, info) => {
  const folder = info.outputPath("backup");
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync("e2e/old-workspaces/export-1.zip")))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  await studio.addFiles(textFile("sales.csv", "mine"));
  await studio.goTo("Storage");
  await page.getByLabel("Restore a backup").setInputFiles(folder);
  await studio.button("Keep mine").click();
  const { files } = await studio.exportWorkspace();
  expect(files["sales.csv"].toString()).toBe("mine");
  expect(files["score.ipynb"]).toEqual(readFileSync(join(folder, "workspace/score.ipynb")));
});
