// Kills every process of the browser at seeded moments, and checks what the next start finds.
import { createHash } from "node:crypto";
import { rm } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { type BrowserContext, chromium } from "@playwright/test";
import { QUIET_FLAGS, headlessChromiumPath } from "../scripts/browser.mjs";
import { expect, test } from "./fixtures.ts";
import { CELLS, pathsIn } from "./kills-work.ts";
import { ipynb, Studio, textFile } from "./studio.ts";

/** A seeded number from 0 to 1. */
const draw = (seed: string) => createHash("sha256").update(seed).digest().readUInt32LE() / 2 ** 32;
const contentOf = (name: string) => Buffer.alloc(1 + Math.floor(draw(name) ** 4 * 10e6), `${name}\n`);

const [NOTES, REPORT] = ["notes.ipynb", "notes.report.json"];
const FIRST_FILES = [
  textFile(NOTES, ipynb([{ language: "markdown", source: "Notes" }])),
  textFile(REPORT, JSON.stringify({ version: 1, title: "notes", subtitle: "Notes", filters: [], tiles: [] })),
  ...Object.entries(CELLS).map(([name, { cell }]) => textFile(`${name}.ipynb`, ipynb([cell]))),
];

/** One browser profile, and all that the studio has shown as saved in it. */
class Profile {
  readonly shown = {
    notebook: [] as string[],
    report: [] as string[],
    files: [] as string[],
    models: -1,
    delta: -1,
    python: -1,
    refusals: 0,
  };
  private context!: BrowserContext;
  private count: number;

  constructor(
    private readonly folder: string,
    private readonly url: string,
    seed: number,
  ) {
    this.count = seed * 1000;
  }

  async launch(): Promise<Studio> {
    this.context = await chromium.launchPersistentContext(this.folder, {
      executablePath: headlessChromiumPath(),
      args: QUIET_FLAGS,
    });
    return this.openTab();
  }

  async openTab(): Promise<Studio> {
    return Studio.open(await this.context.newPage(), `${this.url}#/storage`);
  }

  close(): Promise<void> {
    return this.context.close();
  }

  /** Kills every process of the browser at once, while `work` is under way. With `waits`, only after its first answer. */
  async killAfter(milliseconds: number, waits: boolean, work: () => Promise<unknown>): Promise<void> {
    const devtools = await this.context.browser()!.newBrowserCDPSession();
    const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
    const closed = this.context.waitForEvent("close", { timeout: 0 });
    const before = JSON.stringify(this.shown);
    const working = work();
    const answered = expect
      .poll(() => !waits || JSON.stringify(this.shown) !== before, { intervals: [10], timeout: 90_000 })
      .toBe(true);
    await Promise.race([answered.then(() => sleep(milliseconds)), working]);
    // Playwright starts the browser as the leader of a process group of its own.
    process.kill(-processInfo.find(({ type }) => type === "browser")!.id, "SIGKILL");
    await Promise.all([closed, working.catch(() => {})]);
  }

  async leaveRoom(studio: Studio, bytes: number): Promise<void> {
    const devtools = await this.context.newCDPSession(studio.page);
    const { usage } = await devtools.send("Storage.getUsageAndQuota", { origin: new URL(this.url).origin });
    await studio.limitStorage(usage + bytes);
  }

  async type(studio: Studio, saved: string[]): Promise<never> {
    for (;;) {
      const word = `w${++this.count}w`;
      await studio.page.keyboard.press("ControlOrMeta+End");
      await studio.page.keyboard.insertText(` ${word}`);
      if (await this.isSaved(studio)) saved.push(word);
      await sleep(draw(word) ** 2 * 300);
    }
  }

  async addFiles(studio: Studio): Promise<never> {
    for (;;) {
      const name = `file-${++this.count}.csv`;
      await studio.page.getByLabel("Import", { exact: true }).setInputFiles(textFile(name, contentOf(name)));
      const refusal = studio.page.getByText(`no room left for "${name}"`);
      await studio.saved();
      await studio.goTo("Home");
      const row = studio.page.getByRole("link", { name }).first();
      await row.or(refusal).first().waitFor();
      if (await row.isVisible()) this.shown.files.push(name);
      else this.shown.refusals++;
      await studio.goTo("Notebooks");
    }
  }

  async watch(studio: Studio, name: keyof typeof CELLS): Promise<never> {
    for (let isRefused = false; ; await sleep(20)) {
      const text = (await studio.cell(1).locator("[data-output]").allTextContents()).join("\n");
      for (const [, save] of text.matchAll(/saved (\d+)\n/g)) this.shown[name] = Number(save);
      if (isRefused || (await studio.cell(1).getAttribute("data-status")) !== "failed") continue;
      await expect(studio.cell(1)).toContainText("no room left");
      [isRefused, this.shown.refusals] = [true, this.shown.refusals + 1];
    }
  }

  /** What was shown as saved is there, and whatever else is there is whole. */
  async check(studio: Studio): Promise<void> {
    const { files } = await studio.exportWorkspace();
    await expect(studio.page.getByText("Damaged files")).toHaveCount(0);
    const documents = (pattern: RegExp) =>
      pathsIn(files, pattern).map((path) => JSON.parse(String(files[path])));
    const typed = {
      notebook: documents(/^notes.*\.ipynb$/)
        .map(({ cells }) => cells[0].source)
        .join(),
      report: documents(/^notes.*\.report\.json$/)
        .map(({ subtitle }) => subtitle)
        .join(),
    };
    for (const kind of ["notebook", "report"] as const)
      expect(
        this.shown[kind].filter((word) => !typed[kind].includes(word)),
        `lost from the ${kind}`,
      ).toEqual([]);
    const added = pathsIn(files, /^file-/);
    expect(added).toEqual(expect.arrayContaining(this.shown.files));
    expect(
      added.filter((name) => !files[name].equals(contentOf(name))),
      "half imported",
    ).toEqual([]);
    for (const name of ["models", "delta", "python"] as const)
      await CELLS[name].check(files, this.shown[name]);
  }

  private async isSaved({ page }: Studio): Promise<boolean> {
    const text = await page.getByTestId("save-state").filter({ hasNotText: "Saving" }).innerText();
    if (text.trim() === "Saved") return true;
    expect(text).toContain("no room left");
    this.shown.refusals++;
    return false;
  }
}

/** Gets ready, and gives the work to be killed in. */
type Activity = (profile: Profile, studio: Studio) => Promise<() => Promise<unknown>>;

const notebook: Activity = async (profile, studio) => {
  await studio.openNotebook(NOTES);
  await studio.cell(1).locator(".markdown").dblclick();
  await expect(studio.cell(1).locator("textarea.inputarea")).toBeFocused();
  return () => profile.type(studio, profile.shown.notebook);
};
const report: Activity = async (profile, studio) => {
  await studio.page.evaluate((path) => (location.hash = `#/reports/${path}`), REPORT);
  await studio.page.getByLabel("Subtitle").click();
  return () => profile.type(studio, profile.shown.report);
};
const importing: Activity = async (profile, studio) => {
  await studio.goTo("Notebooks");
  return () => profile.addFiles(studio);
};
const running =
  (name: keyof typeof CELLS): Activity =>
  async (profile, studio) => {
    await studio.openNotebook(`${name}.ipynb`);
    const trust = studio.button("Trust and run");
    await ((await trust.isVisible()) ? trust : studio.button("Run all")).click();
    await expect(studio.cell(1)).toHaveAttribute("data-status", /running|failed/);
    await expect(studio.output(1).first()).toContainText("ready", { timeout: 90_000 });
    return () => profile.watch(studio, name);
  };
const twoTabs: Activity = async (profile, studio) => {
  const tabs = [await notebook(profile, studio), await notebook(profile, await profile.openTab())];
  return () => Promise.all(tabs.map((work) => work()));
};

const ACTIVITIES = Object.entries({
  "Python's writes": running("python"),
  "a Delta table's commits": running("delta"),
  "a report's edits": report,
  "a model's saves": running("models"),
  "a notebook's edits": notebook,
  imports: importing,
  "edits in two tabs": twoTabs,
});

/** One test, in one profile. A seed decides the work, the moment of the kill, and whether the quota is nearly full. */
export function testKills(seeds: number[]): void {
  test(`kills ${seeds[0]} to ${seeds.at(-1)} lose nothing that was shown as saved`, async ({
    site,
  }, info) => {
    const profile = new Profile(info.outputPath("profile"), site, seeds[0]);
    try {
      let studio = await profile.launch();
      await studio.addFiles(FIRST_FILES);
      for (const seed of seeds) {
        const [name, activity] = ACTIVITIES[seed % ACTIVITIES.length];
        const isFull = draw(`full ${seed}`) < 0.15;
        await test.step(`kill ${seed}, during ${name}${isFull ? ", with a full quota" : ""}`, async () => {
          const work = await activity(profile, studio);
          if (isFull) await profile.leaveRoom(studio, Math.floor(draw(`room ${seed}`) ** 3 * 300_000));
          await profile.killAfter(draw(`moment ${seed}`) * 700, draw(`waits ${seed}`) < 0.85, work);
          studio = await profile.launch();
          await profile.check(studio);
        });
      }
    } finally {
      await profile.close();
    }
    await rm(info.outputPath("profile"), { recursive: true });
    const { shown } = profile;
    console.log(
      `Shown as saved: ${shown.notebook.length} edits of the notebook, ${shown.report.length} of the report, ${shown.files.length} files, ${shown.delta + 1} commits. Refused for lack of room: ${shown.refusals}.`,
    );
  });
}
