import { writeFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { type Locator, type Page, expect, test } from "@playwright/test";
import { DataScreen } from "./data-screen.ts";
import { Studio } from "./studio.ts";

export interface Mark {
  x: string;
  xKey: string | number | null;
  value: number;
}

/** Reads and filters a report, in the studio or in an exported page. */
export class ReportReader {
  constructor(readonly page: Page) {}

  tile(title: string): Locator {
    return this.page.getByRole("region", { name: title, exact: true });
  }

  get titles(): Locator {
    return this.page.locator(".report-tile > header h2");
  }

  async drawn(): Promise<void> {
    await expect(this.page.locator(".report-view")).toBeVisible();
    await expect(this.page.locator('[aria-busy="true"], .tile-waiting')).toHaveCount(0);
  }

  number(title: string): Locator {
    return this.tile(title).locator("strong");
  }

  /** A headline number with all its digits. */
  async exact(title: string): Promise<number> {
    return Number((await this.number(title).getAttribute("title"))!.replaceAll(",", ""));
  }

  rows(title: string): Promise<string[][]> {
    return this.tile(title)
      .locator("tr:has(td)")
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
  }

  private shapes(title: string): Locator {
    return this.tile(title).locator(".role-mark:is(.mark-rect, .mark-symbol, .mark-arc) path");
  }

  /** The rows that Vega has drawn as bars, dots or slices. */
  marks(title: string): Promise<Mark[]> {
    return this.shapes(title).evaluateAll((shapes) =>
      shapes.map((shape) => {
        const { x, xKey, value } = Reflect.get(shape, "__data__").datum;
        return { x, xKey, value };
      }),
    );
  }

  async clickMark(title: string, label: string): Promise<void> {
    const at = (await this.marks(title)).findIndex(({ x }) => x === label);
    await this.shapes(title).nth(at).click();
    await this.drawn();
  }

  /** Clicks these values in the list of a filter, or of a chart. */
  async filter(label: string, ...values: string[]): Promise<void> {
    await this.page.getByRole("button", { name: new RegExp(`^(Filter by: ${label}$|${label} )`) }).click();
    for (const value of values)
      await this.page.getByRole("dialog", { name: label }).getByLabel(value, { exact: true }).click();
    await this.page.keyboard.press("Escape");
    await this.drawn();
  }
}

/** Drives the report editor as a user would. */
export class ReportEditor extends ReportReader {
  private readonly studio = new Studio(this.page);
  private readonly form = new DataScreen(this.page);

  async open(name: string): Promise<void> {
    await this.studio.goTo("Reports");
    await expect(this.studio.button("New report")).toBeVisible();
    await this.page.getByRole("main").getByRole("link", { name }).click();
    await this.drawn();
  }

  async create(title: string): Promise<void> {
    await this.studio.goTo("Reports");
    await this.studio.button("New report").click();
    await this.form.submit({ "Start from": "An empty page", Title: title });
    await expect(this.page.getByLabel("Report title")).toHaveValue(title);
  }

  /** Adds a tile, and fills its settings by their labels. A string among them is a button to press. */
  async addTile(kind: string, ...settings: (string | Record<string, string | true>)[]): Promise<void> {
    await this.studio.button("Add a tile").click();
    await this.page.getByRole("menuitem", { name: kind }).click();
    await this.set(...settings);
  }

  async addFilter(fields: Record<string, string>): Promise<void> {
    await this.page.getByRole("button", { name: /^(Add a filter|Change filters)$/ }).click();
    const groups = this.page.getByRole("complementary").getByRole("group");
    const count = await groups.count();
    await this.studio.button("New filter").click();
    await expect(groups).toHaveCount(count + 1);
    await this.set(fields);
  }

  async set(...settings: (string | Record<string, string | true>)[]): Promise<void> {
    const panel = this.page.getByRole("complementary");
    for (const setting of settings)
      if (typeof setting === "string")
        await panel.getByRole("button", { name: setting, exact: true }).click();
      else if ("Text" in setting)
        await panel.getByRole("textbox", { name: "Text" }).fill(String(setting.Text));
      else await this.form.fill(setting);
    await this.studio.button("Close the settings").click();
    await this.drawn();
  }

  /** Saves the page of the open export dialog, and opens it from disk in a browser that has no network. */
  async savePage(): Promise<{ html: string; reader: ReportReader; faults: string[] }> {
    const html = await this.studio.downloadFrom(() => this.studio.button("Save the page").click());
    const path = test.info().outputPath(`report-${html.length}.html`);
    await writeFile(path, html);
    const context = await this.page.context().browser()!.newContext({ offline: true });
    const [page, faults] = [await context.newPage(), [] as string[]];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => /^(file|data|blob):/.test(request.url()) || faults.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    const reader = new ReportReader(page);
    await reader.drawn();
    return { html: html.toString(), reader, faults };
  }
}
