import { defineConfig } from "@playwright/test";
import { QUIET_FLAGS, chromiumPath } from "./scripts/browser.mjs";

const REAL_DATA = /real-data.*\.spec\.ts$/;
const SLOW = /slow-[^/]*\.spec\.ts$/;

export default defineConfig({
  testDir: "e2e",
  // The studio itself uses every core, so a second worker only fills its waits.
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  use: {
    viewport: { width: 1280, height: 800 },
    // Each test has a new profile, and would store the whole site again. The offline tests allow them.
    serviceWorkers: "block",
    screenshot: "only-on-failure",
    // Else a click on something that never appears waits out a slow test's whole time.
    actionTimeout: 90_000,
    launchOptions: { executablePath: chromiumPath(), args: QUIET_FLAGS },
  },
  projects: [
    { name: "studio", testIgnore: [REAL_DATA, SLOW] },
    { name: "real-data", testMatch: REAL_DATA },
    { name: "slow", testMatch: SLOW, timeout: 900_000, workers: 1 },
  ],
});
