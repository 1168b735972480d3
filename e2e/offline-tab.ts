import type { Page } from "@playwright/test";
import type { PlainHost } from "./plain-host.ts";
import { Studio } from "./studio.ts";

/** Stores the site, stops its host, and opens it in a new tab with an empty HTTP cache. `faults` gathers what that tab throws. */
export async function reopenOffline(page: Page, plainHost: PlainHost) {
  const context = page.context();
  await (await Studio.open(page, plainHost.url)).worksOffline();
  plainHost.stop();
  await page.close();
  const tab = await context.newPage();
  await (await context.newCDPSession(tab)).send("Network.clearBrowserCache");
  const faults: string[] = [];
  tab.on("pageerror", (error) => faults.push(error.message));
  const studio = await Studio.open(tab, plainHost.url);
  return { tab, studio, faults };
}
