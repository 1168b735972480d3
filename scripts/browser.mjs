import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";

const PROGRAM_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const HEADLESS_SHELL = "chromium-headless-shell";
const WEBKIT_PACKAGES = ["webkit2gtk-driver", "gir1.2-webkit2-4.1", "python3-gi", "xvfb", "xauth"];

/** Keep Chromium from calling home while it is under test. */
export const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
];

/** The browser to test with: the one in KINDLING_CHROMIUM, else Playwright's own, else one on the PATH. */
export function chromiumPath() {
  if (process.env.KINDLING_CHROMIUM) return process.env.KINDLING_CHROMIUM;
  return existsSync(chromium.executablePath()) ? chromium.executablePath() : onPath(PROGRAM_NAMES);
}

/** Chromium without its window's controls, which starts each test's profile for a quarter less work. */
export function headlessChromiumPath() {
  return process.env.KINDLING_CHROMIUM ?? onPath([HEADLESS_SHELL]) ?? chromiumPath();
}

function onPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** The Firefox in KINDLING_FIREFOX or on the PATH. Debian's is installed if there is none. */
export function ensureFirefox() {
  const find = () => process.env.KINDLING_FIREFOX ?? onPath(["firefox", "firefox-esr"]);
  if (!find()) installFromDebian("firefox-esr");
  const path = find();
  if (!path)
    throw new Error("No Firefox could be installed. Install one, and set KINDLING_FIREFOX to its path.");
  return path;
}

/** WebKitGTK's driver. It is installed from Debian if there is none, with what e2e/webkit.ts needs beside it. */
export function ensureWebKit() {
  const isWhole = () =>
    onPath(["WebKitWebDriver"]) &&
    onPath(["xvfb-run"]) &&
    spawnSync("/usr/bin/python3", ["-c", "import gi; gi.require_version('WebKit2', '4.1')"]).status === 0;
  if (!isWhole()) installFromDebian(...WEBKIT_PACKAGES);
  if (!isWhole()) throw new Error(`WebKit could not be installed. Install ${WEBKIT_PACKAGES.join(", ")}.`);
  return onPath(["WebKitWebDriver"]);
}

/** Installs a browser if there is none, and returns its path. */
export function ensureBrowser() {
  const playwright = createRequire(import.meta.url).resolve("@playwright/test/cli");
  if (!chromiumPath()) run(process.execPath, playwright, "install", "chromium", "--no-shell");
  if (!chromiumPath()) installFromDebian("chromium");
  const path = chromiumPath();
  if (path === "/usr/bin/chromium" && !onPath([HEADLESS_SHELL])) installFromDebian(HEADLESS_SHELL);
  if (!path)
    throw new Error("No Chromium could be installed. Install one, and set KINDLING_CHROMIUM to its path.");
  return path;
}

function installFromDebian(...names) {
  if (process.getuid?.() !== 0) return;
  run("apt-get", "update");
  run("apt-get", "install", "--yes", "--no-install-recommends", ...names);
}

function run(program, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  spawnSync(program, args, { stdio: "inherit", env, timeout: 10 * 60_000 });
}
