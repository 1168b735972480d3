import { defineConfig } from "@playwright/test";
import { QUIET_FLAGS, headlessChromiumPath } from "./scripts/browser.mjs";

export default defineConfig({
  testDir: "e2e",
  // The studio itself uses every core, so a second worker only fills its waits.
  workers: 2,
  timeout: 300_000,
  expect: { timeout: 30_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  use: {
    viewport: { width: 1280, height: 800 },
    // Each test has a new profile, and would store the whole site again. The offline tests allow them.
    serviceWorkers: "block",
    screenshot: "only-on-failure",
    // Else a click on something that never appears waits out a long test's whole time.
    actionTimeout: 90_000,
    launchOptions: { executablePath: headlessChromiumPath(), args: QUIET_FLAGS },
  },
  // Tests are grouped by what they need, which the end of a file's name says.
  projects: [
    { name: "browser", testIgnore: /\.(real|peers|soak|webkit)\.spec\.ts$/ },
    { name: "real", testMatch: "*.real.spec.ts" },
    { name: "peers", testMatch: "*.peers.spec.ts" },
    { name: "webkit", testMatch: "*.webkit.spec.ts", timeout: 900_000 },
    { name: "soak", testMatch: "*.soak.spec.ts", timeout: 900_000, workers: 1 },
  ],
});
