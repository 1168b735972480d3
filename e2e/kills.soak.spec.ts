import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type BrowserContext, chromium } from "@playwright/test";
import { QUIET_FLAGS, chromiumPath } from "../scripts/browser.mjs";
import { expect, test } from "./fixtures.ts";
import { Studio, textFile } from "./studio.ts";

/** Saves one path again and again. Each of the model's three stages carries the number of its save. */
const SAVE_MODELS = `
  const rows = spark.createDataFrame([1, 2, 3, 4].map((x) => ({ x, y: 2 * x + 1 })));
  for (;;) {
    const at = Date.now();
    const model = await new Pipeline({ stages: [
      new VectorAssembler({ inputCols: ["x"], outputCol: "save_" + at + "_raw" }),
      new StandardScaler({ inputCol: "save_" + at + "_raw", outputCol: "save_" + at + "_scaled" }),
      new LinearRegression({ featuresCol: "save_" + at + "_scaled", labelCol: "y" }),
    ] }).fit(rows);
    await model.save("models/line", { overwrite: true });
    console.log("saved " + at);
  }`;
const MODEL_FOLDERS = 6;

/** A seeded number from 0 to 1. */
const draw = (seed: string) => createHash("sha256").update(seed).digest().readUInt32LE() / 2 ** 32;
const contentOf = (name: string) => Buffer.alloc(1 + Math.floor(draw(name) ** 4 * 10e6), `${name}\n`);

/** One browser profile, and all that the studio has shown as saved in it. */
class Profile {
  readonly shown = { words: ["w0w"], files: ["file-0.csv"], model: 1, refusals: 0 };
  private context!: BrowserContext;
  private count = 0;

  constructor(
    private readonly folder: string,
    private readonly url: string,
  ) {}

  async launch(): Promise<Studio> {
    this.context = await chromium.launchPersistentContext(this.folder, {
      executablePath: chromiumPath(),
      args: QUIET_FLAGS,
      serviceWorkers: "allow",
    });
    return this.openTab();
  }

  async openTab(): Promise<Studio> {
    return Studio.open(await this.context.newPage(), this.url);
  }

  close(): Promise<void> {
    return this.context.close();
  }

  /** Kills every process of the browser at once, while `work` is under way and has had its first answer. */
  async killAfter(milliseconds: number, work: () => Promise<unknown>): Promise<void> {
    const devtools = await this.context.browser()!.newBrowserCDPSession();
    const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
    const closed = this.context.waitForEvent("close", { timeout: 0 });
    const before = JSON.stringify(this.shown);
    const working = work();
    const answered = expect
      .poll(() => JSON.stringify(this.shown), { intervals: [10], timeout: 90_000 })
      .not.toBe(before);
    await Promise.race([answered.then(() => sleep(milliseconds)), working]);
    // Playwright starts the browser as the leader of a process group of its own.
    process.kill(-processInfo.find(({ type }) => type === "browser")!.id, "SIGKILL");
    await Promise.all([closed, working.catch(() => {})]);
  }

  async leaveRoom(studio: Studio, bytes: number): Promise<void> {
    const devtools = await this.context.newCDPSession(studio.page);
    const { origin } = new URL(this.url);
    const { usage } = await devtools.send("Storage.getUsageAndQuota", { origin });
    await devtools.send("Storage.overrideQuotaForOrigin", { origin, quotaSize: usage + bytes });
  }

  async type(studio: Studio): Promise<never> {
    for (;;) {
      const word = `w${++this.count}w`;
      await studio.page.keyboard.press("ControlOrMeta+End");
      await studio.page.keyboard.insertText(` ${word}`);
      if (await this.isSaved(studio)) this.shown.words.push(word);
      await sleep(draw(word) ** 2 * 500);
    }
  }

  async addFiles(studio: Studio): Promise<never> {
    for (;;) {
      const name = `file-${++this.count}.csv`;
      await studio.goTo("Home");
      await studio.page
        .locator(".drop-zone")
        .getByLabel("Add files")
        .setInputFiles(textFile(name, contentOf(name)));
      const [row, refusal] = [
        studio.page.getByRole("link", { name }),
        studio.page.getByText(`no room left for "${name}"`),
      ];
      await row.or(refusal).waitFor();
      if (await row.isVisible()) this.shown.files.push(name);
      else this.shown.refusals++;
    }
  }

  async watchModels(studio: Studio): Promise<never> {
    for (let isRefused = false; ;) {
      await sleep(10);
      const text = await studio.cell(1).innerText();
      for (const [, at] of text.matchAll(/saved (\d+)/g)) this.shown.model = Number(at);
      if (!isRefused && text.includes("no room left"))
        [isRefused, this.shown.refusals] = [true, this.shown.refusals + 1];
    }
  }

  /** What was shown as saved is there, and whatever else is there is whole. */
  async check(studio: Studio): Promise<void> {
    const { files } = await studio.exportWorkspace();
    await expect(studio.page.getByText("Damaged files")).toHaveCount(0);
    const named = (pattern: RegExp) => Object.keys(files).filter((path) => pattern.test(path));
    const typed = named(/^notes.*\.ipynb$/)
      .map((path) => JSON.parse(files[path].toString()).cells[0].source)
      .join();
    expect(this.shown.words.filter((word) => !typed.includes(word))).toEqual([]);
    expect(named(/^file-/)).toEqual(expect.arrayContaining(this.shown.files));
    expect(named(/^file-/).filter((name) => !files[name].equals(contentOf(name)))).toEqual([]);

    const model = named(/^models\/line\//);
    expect(new Set(model.map((path) => path.replace(/[^/]*$/, ""))).size).toBe(MODEL_FOLDERS);
    const saves = new Set(model.flatMap((path) => files[path].toString().match(/(?<=save_)\d+/g) ?? []));
    expect(saves.size).toBe(1);
    expect(Number([...saves][0])).toBeGreaterThanOrEqual(this.shown.model);
  }

  private async isSaved({ page }: Studio): Promise<boolean> {
    const text = await page.getByTestId("save-state").filter({ hasNotText: "Saving" }).innerText();
    if (text.trim() === "Saved") return true;
    expect(text).toContain("no room left");
    this.shown.refusals++;
    return false;
  }
}

type Activity = (profile: Profile, studio: Studio) => Promise<() => Promise<unknown>>;

const editing: Activity = async (profile, studio) => {
  await studio.openNotebook("notes.ipynb");
  await studio.cell(1).locator(".markdown").dblclick();
  await expect(studio.cell(1).locator("textarea.inputarea")).toBeFocused();
  return () => profile.type(studio);
};
const importing: Activity = async (profile, studio) => {
  await studio.goTo("Home");
  return () => profile.addFiles(studio);
};
const savingModels: Activity = async (profile, studio) => {
  await studio.openNotebook("models.ipynb");
  await studio.button("Run all").click();
  await expect(studio.cell(1)).toHaveAttribute("data-status", /running|failed/);
  return () => profile.watchModels(studio);
};
const editingInTwoTabs: Activity = async (profile, studio) => {
  const tabs = [await editing(profile, studio), await editing(profile, await profile.openTab())];
  return () => Promise.all(tabs.map((work) => work()));
};

const KILLS = 10;
const EVERYTHING = [editing, importing, savingModels];
const SERIES = [
  ...[1, 2, 3, 4, 5].map(
    (seed) => [`during edits, imports and model saves, seed ${seed},`, EVERYTHING, false] as const,
  ),
  ["with a full quota", EVERYTHING, true],
  ["with two tabs on one notebook", [editingInTwoTabs], false],
] as const;

for (const [title, activities, isFull] of SERIES) {
  test(`${KILLS} kills ${title} lose nothing that was shown as saved`, async ({ plainHost }, info) => {
    const profile = new Profile(info.outputPath("profile"), plainHost.url);
    try {
      let studio = await profile.launch();
      await studio.importCells([{ language: "markdown", source: "w0w" }], "notes.ipynb");
      await studio.addFiles(textFile("file-0.csv", contentOf("file-0.csv")));
      await studio.startCells([SAVE_MODELS], "models.ipynb");
      await expect(studio.output(1)).toContainText("saved", { timeout: 90_000 });
      await studio.button("Stop").click();
      await studio.idle();
      await studio.saved();
      await studio.worksOffline();

      for (let kill = 0; kill < KILLS; kill++) {
        if (isFull) await profile.leaveRoom(studio, Math.floor(draw(`room ${kill}`) ** 3 * 300_000));
        const work = await activities[kill % activities.length](profile, studio);
        await profile.killAfter(draw(`${title} ${kill}`) * 2000, work);
        studio = await profile.launch();
        await test.step(`after kill ${kill + 1}`, () => profile.check(studio));
      }
      await studio.runCells([
        '(await (await loadModel("models/line")).transform(spark.createDataFrame([{ x: 10 }])).first()).prediction.toFixed(3)',
      ]);
      await expect(studio.output(1)).toHaveText("21.000");
    } finally {
      await profile.close();
    }
    const { words, files, refusals } = profile.shown;
    console.log(
      `Shown as saved: ${words.length} edits, ${files.length} files. Refused for lack of room: ${refusals}.`,
    );
    expect(isFull ? refusals : words.length).toBeGreaterThan(1);
  });
}
