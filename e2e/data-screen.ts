import { readFile } from "node:fs/promises";
import { type Locator, type Page, expect } from "@playwright/test";

/** The rows that a grid has drawn, with their exact values and " | " between cells. */
export function gridRows(grid: Locator): Promise<string[]> {
  return grid
    .locator('[role="row"]:has([role="cell"])')
    .evaluateAll((rows) =>
      rows.map((row) =>
        [...row.querySelectorAll<HTMLElement>('[role="cell"]')]
          .map((cell) => cell.title || cell.textContent)
          .join(" | "),
      ),
    );
}

/** Chooses a format from a menu, and returns the file's bytes. */
export async function downloaded(menu: Locator, format: string): Promise<Buffer> {
  const download = menu.page().waitForEvent("download");
  await menu.click();
  await menu.page().getByRole("menuitem", { name: format }).click();
  return readFile(await (await download).path());
}

type SourceFile = string | { name: string; buffer: Buffer };

/** Drives the Data screen as a user would. */
export class DataScreen {
  constructor(readonly page: Page) {}

  async open(path: string): Promise<void> {
    await this.page.evaluate((name) => (location.hash = `#/data/${encodeURIComponent(name)}`), path);
    await this.page.getByRole("region", { name: path }).getByRole("tablist").waitFor();
  }

  async tab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name }).click();
  }

  async expectRows(rows: string[]): Promise<void> {
    await expect.poll(() => gridRows(this.page.getByRole("main"))).toEqual(rows);
  }

  /** Sets selects, boxes and ticks by their labels. */
  async fill(fields: Record<string, string | true>): Promise<void> {
    for (const [label, value] of Object.entries(fields)) {
      const field = this.page
        .getByLabel(label, { exact: true })
        .and(this.page.locator("input, select"))
        .last();
      if (value === true) await field.check();
      else if (await field.evaluate((element) => element.tagName === "SELECT"))
        await field.selectOption({ label: value });
      else await field.fill(value);
    }
  }

  /** Fills the open form and sends it. */
  async submit(fields: Record<string, string | true> = {}): Promise<void> {
    await this.fill(fields);
    await this.page.getByRole("dialog").locator('[type="submit"]').click();
  }

  async addStep(kind: string, fields: Record<string, string | true>): Promise<void> {
    await this.page.getByRole("region", { name: "Recipe" }).getByRole("button", { name: "Add step" }).click();
    await this.page.getByRole("menuitem", { name: kind }).click();
    await this.submit(fields);
    await expect(this.page.getByRole("dialog")).toBeHidden();
  }

  /** Opens a dialog of the Source bar, and chooses a file of the workspace or brings a new one. */
  async chooseSource(button: "Replace…" | "Add files…", file: SourceFile): Promise<Locator> {
    await this.page.getByRole("region", { name: "Source" }).getByRole("button", { name: button }).click();
    const dialog = this.page.getByRole("dialog");
    if (typeof file === "string") await dialog.getByLabel("File", { exact: true }).selectOption(file);
    else await dialog.getByLabel("From your computer").setInputFiles({ mimeType: "text/plain", ...file });
    await expect(dialog.getByText(/rows?, read as/)).toBeVisible({ timeout: 60_000 });
    return dialog;
  }

  async replaceSource(file: SourceFile, button: "Replace…" | "Add files…" = "Replace…"): Promise<void> {
    const dialog = await this.chooseSource(button, file);
    await this.submit();
    await expect(dialog).toBeHidden();
  }

  addToSource(file: SourceFile): Promise<void> {
    return this.replaceSource(file, "Add files…");
  }

  /** Chooses from the menu of a step or of a source's file. */
  async chipMenu(text: string, item: string): Promise<void> {
    await this.page.getByRole("button", { name: `Options: ${text}` }).click();
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  async columnMenu(column: string, item: string): Promise<void> {
    await this.page.getByRole("button", { name: column, exact: true }).click();
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  card(column: string): Locator {
    return this.page.getByRole("listitem", { name: column, exact: true });
  }

  /** Drags across a histogram, between two shares of its width. */
  async brush(column: string, from: number, to: number): Promise<void> {
    const bars = this.card(column).getByRole("application");
    await bars.scrollIntoViewIfNeeded();
    const { x, y, width } = (await bars.boundingBox())!;
    await this.page.mouse.move(x + from * width, y + 20);
    await this.page.mouse.down();
    await this.page.mouse.move(x + to * width, y + 20);
    await this.page.mouse.up();
  }
}
