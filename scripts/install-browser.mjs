// Installs Chromium if there is none. With the argument "firefox", it installs that too.
import { ensureBrowser, ensureFirefox } from "./browser.mjs";

ensureBrowser();
if (process.argv.includes("firefox")) ensureFirefox();
