import { readFile } from "node:fs/promises";
import { type Locator, type Page, expect } from "@playwright/test";
import { unzipSync } from "fflate";
import { type CellCode, newNotebook } from "../src/notebook/document.ts";
import { writeIpynb } from "../src/notebook/ipynb/write.ts";
import type { SCREENS } from "../src/studio/shell/screens.ts";

/** A bare string is a TypeScript cell. */
export type CellText = string | CellCode;

export function ipynb(cells: CellText[]): string {
  const typed = cells.map((cell) =>
    typeof cell === "string" ? { language: "typescript" as const, source: cell } : cell,
  );
  return writeIpynb(newNotebook(typed));
}

export function textFile(name: string, content: string | Buffer) {
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
}

/** Drives the studio as a user would. Cells are counted from 1, as on screen. */
export class Studio {
  constructor(readonly page: Page) {}

  static async open(page: Page, url: string): Promise<Studio> {
    await page.goto(url, { waitUntil: "commit" });
    await expect(page.getByRole("navigation", { name: "Screens" })).toBeVisible();
    return new Studio(page);
  }

  async worksOffline(): Promise<void> {
    await expect(this.page.getByTestId("offline-state")).toHaveText(/^ ?Work(s|ing) offline$/, {
      timeout: 120_000,
    });
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  async goTo(screen: (typeof SCREENS)[number]["label"]): Promise<void> {
    await this.page.getByRole("navigation").getByRole("link", { name: screen }).click();
  }

  /** Stores files, and ends on Home. They go in on another screen, since Home would open a single one. */
  async addFiles(files: Parameters<Locator["setInputFiles"]>[0]): Promise<void> {
    await this.goTo("Notebooks");
    await this.page.getByLabel("Import", { exact: true }).setInputFiles(files);
    await this.saved();
    await this.goTo("Home");
  }

  /** Sets the browser's quota for the site, in bytes. */
  async limitStorage(quotaSize: number): Promise<void> {
    const devtools = await this.page.context().newCDPSession(this.page);
    await devtools.send("Storage.overrideQuotaForOrigin", {
      origin: new URL(this.page.url()).origin,
      quotaSize,
    });
  }

  async openNotebook(name: string): Promise<void> {
    await this.page.evaluate((path) => (location.hash = `#/notebooks/${encodeURIComponent(path)}`), name);
    await expect(this.button("Run all")).toBeVisible();
  }

  /** Imports and opens a notebook of these cells, without running it. */
  async importCells(cells: CellText[], name = "test.ipynb"): Promise<void> {
    await this.addFiles(textFile(name, ipynb(cells)));
    await this.openNotebook(name);
  }

  /** Imports a notebook of these cells and starts it. */
  async startCells(cells: CellText[], name?: string): Promise<void> {
    await this.importCells(cells, name);
    await this.button("Trust and run").click();
  }

  async runCells(cells: CellText[], name?: string): Promise<void> {
    await this.startCells(cells, name);
    await this.idle();
  }

  /** Runs a notebook that is already trusted, to its end or its first failure. */
  async runAll(timeout?: number): Promise<void> {
    await this.button("Run all").click();
    await this.idle(timeout);
  }

  async runCell(position: number): Promise<void> {
    await this.cell(position).getByRole("button", { name: "Run cell" }).click();
    await this.idle();
  }

  /**
   * Stops a cell that must end by itself. The page's clock stands still meanwhile, so that a slow machine
   * cannot run out the second after which the runtime is replaced.
   */
  async stopUnhurried(position: number): Promise<void> {
    await this.page.clock.pauseAt(Date.now() + 600_000);
    await this.button("Stop").click();
    await expect(this.cell(position)).toHaveAttribute("data-status", "stopped");
    await this.page.clock.resume();
  }

  /** Runs the palette's best match for these words. */
  async command(words: string): Promise<void> {
    await this.page.getByRole("navigation", { name: "Screens" }).waitFor();
    await this.page.keyboard.press("ControlOrMeta+K");
    await expect(this.page.getByRole("combobox", { name: /^Search commands/ })).toBeFocused();
    await this.page.keyboard.insertText(words);
    await expect(
      this.page.getByRole("option", { selected: true }).and(this.page.locator("[cmdk-item]")),
    ).toContainText(words);
    await this.page.keyboard.press("Enter");
  }

  async chooseInMenu(item: string): Promise<void> {
    await this.button("More notebook actions").click();
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  async downloadFrom(act: () => Promise<void>): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent("download", { timeout: 120_000 }), act()]);
    return readFile(await download.path());
  }

  /** The exported zip, and the workspace's files in it by path. */
  async exportWorkspace(): Promise<{ zip: Buffer; files: Record<string, Buffer> }> {
    await this.goTo("Storage");
    const zip = await this.downloadFrom(() => this.button("Export the workspace").click());
    const inside = Object.entries(unzipSync(zip)).filter(([name]) => name.startsWith("workspace/"));
    return {
      zip,
      files: Object.fromEntries(
        inside.map(([name, bytes]) => [name.replace("workspace/", ""), Buffer.from(bytes)]),
      ),
    };
  }

  async importWorkspace(zip: Buffer): Promise<void> {
    await this.goTo("Storage");
    await this.page.getByLabel("Import a workspace").setInputFiles(textFile("export.zip", zip));
  }

  async idle(timeout = 90_000): Promise<void> {
    await expect(this.page.locator(".notebook")).toHaveAttribute("data-busy", "false", { timeout });
  }

  async saved(): Promise<void> {
    await expect(this.page.getByTestId("save-state")).toHaveText("Saved", { timeout: 60_000 });
  }

  get cells(): Locator {
    return this.page.locator(".notebook-cell");
  }

  cell(position: number): Locator {
    return this.cells.nth(position - 1);
  }

  /** `kind` is an output's: text, notice, table, chart, progress, verdict or error. */
  output(position: number, kind = "text"): Locator {
    return this.cell(position).locator(`[data-output="${kind}"]`);
  }

  /** Puts the caret at the end of a code cell. */
  async edit(cell: number | Locator): Promise<void> {
    const target = typeof cell === "number" ? this.cell(cell) : cell;
    await target.locator(".editor").click({ position: { x: 60, y: 18 } });
    await expect(target.locator("textarea.inputarea")).toBeFocused();
    await this.page.keyboard.press("ControlOrMeta+End");
  }

  /** Replaces a code cell's text by pasting, which adds no indentation or closing brackets. */
  async setSource(cell: number | Locator, source: string): Promise<void> {
    await this.edit(cell);
    await this.page.keyboard.press("ControlOrMeta+A");
    await this.page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.activeElement?.dispatchEvent(
        new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }),
      );
    }, source);
  }
}
