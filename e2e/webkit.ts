// Playwright drives only its own build of WebKit. Debian's speaks WebDriver, of which this is as much as the tests need.
import { spawn } from "node:child_process";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { expect } from "@playwright/test";
import { ensureWebKit } from "../scripts/browser.mjs";
import { listen } from "../src/cli/serve.ts";
import type { Tab } from "./any-browser.ts";

const BROWSER = fileURLToPath(new URL("webkit-browser.py", import.meta.url));

/** `folder` takes its profile and its downloads. */
export async function openWebKit(folder: string, isPrivate: boolean): Promise<Tab> {
  const { server, url } = await listen(createServer(), 0);
  await new Promise((resolve) => server.close(resolve));
  const driver = spawn("xvfb-run", ["-a", ensureWebKit(), `--port=${new URL(url).port}`], {
    detached: true,
    stdio: "ignore",
    // Safari gives an isolated page shared memory. On Linux it takes this switch.
    env: { ...process.env, JSC_useSharedArrayBuffer: "1", WEBKIT_DISABLE_COMPOSITING_MODE: "1" },
  });
  const end = () => void process.kill(-driver.pid!);
  // A test that times out never closes it.
  process.once("exit", end);
  async function close() {
    process.off("exit", end);
    end();
  }

  async function ask(path: string, body?: object) {
    const request = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(url + path, { ...request, signal: AbortSignal.timeout(60_000) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  }

  try {
    await expect(() => ask("status")).toPass({ timeout: 60_000 });
    const options = {
      binary: "/usr/bin/python3",
      args: [BROWSER, folder, ...(isPrivate ? ["private"] : [])],
    };
    const { sessionId, capabilities } = await ask("session", {
      capabilities: { alwaysMatch: { "webkitgtk:browserOptions": options } },
    });
    const tell = (path: string, body?: object) => ask(`session/${sessionId}/${path}`, body);
    return {
      version: `${capabilities.browserName} ${capabilities.browserVersion}`,
      run: (script, ...args) => tell("execute/sync", { script: `return (${script})(...arguments)`, args }),
      async upload(selector, text) {
        const [element] = Object.values(await tell("element", { using: "css selector", value: selector }));
        await tell(`element/${element}/value`, { text });
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
