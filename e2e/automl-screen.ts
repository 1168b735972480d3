import { readFileSync } from "node:fs";
import { expect, type Locator, type Page } from "@playwright/test";
import { randomShare } from "../src/compute/random.ts";
import type { Studio } from "./studio.ts";

/** Made-up passengers, shaped like titanic.csv. Nine in ten women and first-class men survive, and one in ten others. */
export function passengers(count: number, seed: number, withLabel = true): string {
  const lines = Array.from({ length: count }, (_, at) => {
    const draw = (salt: number) => randomShare(seed * 100 + salt, at);
    const [cabinClass, sex] = [1 + Math.floor(3 * draw(1)), draw(2) < 0.4 ? "female" : "male"];
    const survived = draw(3) < (sex === "female" || cabinClass === 1 ? 0.9 : 0.1) ? "yes" : "no";
    const age = draw(4) < 0.2 ? "" : Math.round(1 + 70 * draw(5));
    const name = `"Family${seed}x${at}, ""${sex === "male" ? "Mr" : "Ms"}"" <b>${at}</b>"`;
    const fare = (5 + 40 * draw(6)).toFixed(2);
    return [
      at + 1,
      ...(withLabel ? [survived] : []),
      cabinClass,
      name,
      sex,
      age,
      fare,
      "SCQ"[Math.floor(3 * draw(7))],
    ];
  });
  return [`PassengerId,${withLabel ? "Survived," : ""}Pclass,Name,Sex,Age,Fare,Embarked`, ...lines].join(
    "\n",
  );
}

export async function drop(page: Page, name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

export async function downloaded(page: Page, click: Locator): Promise<{ name: string; bytes: Buffer }> {
  const [download] = await Promise.all([page.waitForEvent("download", { timeout: 60_000 }), click.click()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** Fills in the AutoML screen's form. With no limit on trials, the search runs until it is stopped. */
export async function startSearch({ page }: Studio, target: string, trials?: number): Promise<void> {
  await page.getByLabel("Column to predict").selectOption(target);
  await page.getByLabel("Seconds, at most").fill("600");
  await page.getByText("More settings").click();
  if (trials) await page.getByLabel("Trials, at most").fill(String(trials));
  else await page.getByLabel("Stop when the score stalls").uncheck();
  await page.getByRole("button", { name: "Start" }).click();
}

export const statusOf = (page: Page) => page.locator(".record-page > header .run-status");

export async function searchEnded(page: Page): Promise<void> {
  await expect(statusOf(page)).toHaveText("Finished", { timeout: 90_000 });
}

/** Saves the chosen file's scored rows, and waits for them on the Data screen. */
export async function openScored(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Open as a table" }).click({ timeout: 60_000 });
  await expect(page.locator(".data-screen .grid .summary")).toBeVisible({ timeout: 60_000 });
}
