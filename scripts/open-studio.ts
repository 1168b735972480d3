import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BrowserContextOptions, chromium } from "@playwright/test";
import { Studio } from "../e2e/studio.ts";
import { builtSite, serveSite } from "../src/cli/serve.ts";
import { QUIET_FLAGS, ensureBrowser } from "./browser.mjs";

/** Opens the built studio in a new browser for as long as `task` takes. */
export async function withStudio<T>(
  options: BrowserContextOptions,
  task: (studio: Studio) => Promise<T>,
): Promise<T> {
  const browser = await chromium.launch({ executablePath: ensureBrowser(), args: QUIET_FLAGS });
  const { server, url } = await serveSite(builtSite(), 0);
  try {
    const page = await browser.newPage({ serviceWorkers: "block", ...options });
    await page.goto(url);
    return await task(new Studio(page));
  } finally {
    await browser.close();
    server.close();
  }
}

/** The same with a profile on disk, as users have. A private window keeps its files in memory. */
export async function withStoredStudio<T>(task: (studio: Studio, profile: string) => Promise<T>): Promise<T> {
  const profile = mkdtempSync(join(tmpdir(), "kindling-profile-"));
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: ensureBrowser(),
    args: QUIET_FLAGS,
    serviceWorkers: "block",
  });
  const { server, url } = await serveSite(builtSite(), 0);
  try {
    const page = await context.newPage();
    await page.goto(url);
    return await task(new Studio(page), profile);
  } finally {
    await context.close();
    server.close();
    rmSync(profile, { recursive: true, force: true });
  }
}
