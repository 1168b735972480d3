// Journeys for the browsers that Playwright cannot drive.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { unzipSync } from "fflate";
import { builtSite } from "../src/cli/serve.ts";
import { cafeFile } from "../src/datasets/layouts.ts";
import { CAN_WAIT } from "../src/studio/offline/protocol.ts";
import { lessonForm, type LessonForm } from "../src/tutorials/testing/lessons.ts";
import { PrintedLesson } from "./lesson.ts";
import type { PlainHost } from "./plain-host.ts";
import { type CellText, ipynb } from "./studio.ts";

const PATIENCE = { timeout: 120_000 };

/** What a browser's driver must offer. */
export interface Tab {
  version: string;
  run<T>(script: (...args: string[]) => T, ...args: string[]): Promise<Awaited<T>>;
  upload(selector: string, path: string): Promise<void>;
  close(): Promise<void>;
}

export class AnyStudio {
  constructor(readonly tab: Tab) {}

  /** Walks a journey. If that fails, it prints what the page shows. */
  static async during(tab: Tab, journey: (studio: AnyStudio) => Promise<void>): Promise<void> {
    console.log(tab.version);
    try {
      await journey(new AnyStudio(tab));
    } catch (error) {
      console.log(
        await tab.run(() => document.body.innerText.replaceAll(/\s+/g, " ").slice(-1500)).catch(String),
      );
      throw error;
    } finally {
      await tab.close();
    }
  }

  /** Nothing while the page reloads. */
  texts(selector: string): Promise<string[]> {
    return this.tab
      .run((css) => Array.from(document.querySelectorAll(css), (one) => one.textContent.trim()), selector)
      .catch(() => []);
  }

  async shows(selector: string, text: string): Promise<void> {
    await expect
      .poll(async () => (await this.texts(selector)).join().slice(0, 2000), PATIENCE)
      .toContain(text);
  }

  async press(label: string, within = "body"): Promise<void> {
    const click = (text: string, css: string) => {
      const buttons = document.querySelectorAll<HTMLElement>(`${css} button:enabled`);
      const button = Array.from(buttons).find(({ textContent }) => textContent.includes(text));
      button?.click();
      return button !== undefined;
    };
    await expect.poll(() => this.tab.run(click, label, within), { ...PATIENCE, message: label }).toBe(true);
  }

  async goTo(address: string): Promise<void> {
    await this.tab.run((href) => void setTimeout(() => (location.href = href)), address);
  }

  async reload(): Promise<void> {
    await this.shows('[data-testid="save-state"]', "Saved");
    await this.tab.run(() => {
      document.body.replaceChildren();
      setTimeout(() => location.reload());
    });
    await this.shows("nav", "Home");
  }

  async addFile(name: string, content: string): Promise<void> {
    const path = test.info().outputPath(name);
    writeFileSync(path, content);
    await this.goTo("#/");
    await this.shows("main", "Add files");
    await this.tab.upload('main input[type="file"]:not([accept], [webkitdirectory])', path);
    await this.shows("title", name);
  }

  /** Waits until each of the open notebook's code cells has run, and none has failed. */
  async ran(count: number): Promise<void> {
    const ended = '.notebook-cell[data-status="ok"]';
    const hasEnded = async () =>
      (await this.texts(ended)).length === count || (await this.texts('[data-output="error"]')).length > 0;
    await expect.poll(hasEnded, PATIENCE).toBe(true);
    expect(await this.texts('[data-output="error"]')).toEqual([]);
  }

  async runCells(name: string, cells: CellText[]): Promise<string[]> {
    await this.addFile(name, ipynb(cells));
    await this.press("Trust and run");
    await this.ran(cells.length);
    return this.texts('[data-output="text"]');
  }

  async runLesson(lesson: LessonForm): Promise<PrintedLesson> {
    await this.goTo("#/learn");
    await this.press(
      lesson.language === "python" ? "Start" : "TypeScript",
      `li[aria-label="${lesson.title}"]`,
    );
    await this.press("Run all");
    await this.ran(lesson.cells.filter(({ language }) => language !== "markdown").length);
    return new PrintedLesson(lesson, async (position) =>
      (await this.texts(`[aria-label="Cell ${position}"] [data-output="text"]`)).join(),
    );
  }
}

/** Simulated: twelve weeks of one shop's orders, five a day. The large ones are the ones with three items or more. */
const ORDERS = Array.from({ length: 420 }, (_, at) => {
  const [day, items] = [Math.floor(at / 5), 1 + ((at * 7) % 5)];
  const date = new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);
  return { date, items, size: items >= 3 ? "large" : "small", amount: 10 + 2 * (day % 7) };
});
const ORDERS_CSV = ["day,items,size,amount", ...ORDERS.map((order) => Object.values(order).join())].join(
  "\n",
);
const TOTAL = ORDERS.reduce((sum, { amount }) => sum + amount, 0);

function cafeRevenue(): number {
  const [names, ...rows] = readFileSync(join(builtSite(), "datasets", cafeFile("sales")), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const [quantity, price] = [names.indexOf("quantity"), names.indexOf("price")];
  return rows.reduce((sum, row) => sum + Number(row[quantity]) * Number(row[price]), 0);
}

/** A lesson in Python and an imported file, both of which outlast a reload. */
export async function learnAndImport(studio: AnyStudio): Promise<void> {
  const lesson = await studio.runLesson(lessonForm("grouping", "python"));
  await studio.reload();
  await studio.shows('[data-output="text"]', "dollars a day");
  expect((await lesson.numbers("dollars a day"))[0]).toBeCloseTo(cafeRevenue() / 28, 1);

  await studio.addFile("orders.csv", ORDERS_CSV);
  await studio.shows('[role="cell"]', "2024-01-02");
  await studio.reload();
  const source = `orders = spark.read.csv("orders.csv", header=True, inferSchema=True)
orders.write.parquet("orders")
print(spark.read.parquet("orders").groupBy().sum("amount").first()[0], len(open("orders.csv").read()))`;
  expect(await studio.runCells("sum.ipynb", [{ language: "python", source }])).toEqual([
    `${TOTAL} ${ORDERS_CSV.length}`,
  ]);
}

/** A search, a forecast and a report, on the file that `learnAndImport` added. */
export async function analyse(studio: AnyStudio): Promise<void> {
  const [right, forecast] = await studio
    .runCells("models.ipynb", [
      `const orders = await spark.read.csv("orders.csv");
     const model = await new AutoML({ labelCol: "size", maxTrials: 4, timeLimitSeconds: 200 }).fit(orders);`,
      `await model.transform(orders).filter("prediction = size").count()`,
      `const weekly = await new AutoForecast({ timeCol: "day", labelCol: "amount", horizon: 7 }).fit(orders);
     (await weekly.forecast().orderBy("day").collect()).map((row) => Math.round(row.forecast)).join()`,
    ])
    .then((texts) => texts.slice(-2));
  expect(right).toBe(String(ORDERS.length));
  expect(forecast).toBe(Array.from({ length: 7 }, (_, day) => 5 * (10 + 2 * day)).join());

  await studio.goTo("#/data/orders.csv");
  await studio.press("Make a report");
  await studio.shows('[aria-label="Total amount"] strong', TOTAL.toLocaleString("en-US"));
  await studio.shows(".report-tile svg.marks", "Jan");
}

/** A first visit, during which a screen has to wait for the network. It ends with the site stored and its host stopped. */
export async function loseTheHost(studio: AnyStudio, host: PlainHost): Promise<void> {
  host.withheld = CAN_WAIT;
  await studio.goTo(host.url);
  await studio.shows("footer", "First lessons work offline");
  expect(await studio.tab.run(() => crossOriginIsolated)).toBe(true);
  await expect
    .poll(() => studio.texts('[data-testid="offline-state"]'))
    .toEqual(["First lessons work offline"]);
  host.withheld = /./;
  await studio.goTo("#/reference");
  await studio.shows("main", "This screen needs the network");
  host.withheld = undefined;
  await studio.shows("main", "Session and SQL");
  await studio.tab.run(() => dispatchEvent(new Event("online")));
  await studio.shows("footer", "Works offline");
  host.stop();
  await studio.goTo("#/");
  await studio.reload();
}

/** The studio works, says that nothing lasts, and holds on to the window until the work is exported to `downloads`. */
export async function workInPrivate(studio: AnyStudio, downloads: string): Promise<void> {
  const asksToStay = () =>
    studio.tab.run(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
  await studio.shows('[role="alert"]', "This looks like a private window");
  expect(await asksToStay()).toBe(false);
  await learnAndImport(studio);
  await studio.shows("footer", "Erased when this window closes");
  expect(await asksToStay()).toBe(true);

  await studio.shows('[data-testid="save-state"]', "Saved");
  await studio.goTo("#/storage");
  await studio.press("Export the workspace");
  await expect(() => {
    const name = readdirSync(downloads).find((file) => file.endsWith(".zip"))!;
    const files = unzipSync(readFileSync(join(downloads, name)));
    expect(new TextDecoder().decode(files["workspace/orders.csv"])).toBe(ORDERS_CSV);
  }).toPass({ timeout: 60_000 });
  expect(await asksToStay()).toBe(false);
}
