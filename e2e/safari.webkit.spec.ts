// Safari's engine, as Debian builds it.
import { AnyStudio, analyse, learnAndImport, loseTheHost, workInPrivate } from "./any-browser.ts";
import { test } from "./fixtures.ts";
import { openWebKit } from "./webkit.ts";

test("WebKit isolates itself on a plain host, and learns and analyses without it", async ({
  plainHost,
}, info) =>
  AnyStudio.during(await openWebKit(info.outputPath(), false), async (studio) => {
    await loseTheHost(studio, plainHost);
    await learnAndImport(studio);
    await analyse(studio);
  }));

test("a private window of WebKit works, and says that nothing lasts", async ({ site }, info) =>
  AnyStudio.during(await openWebKit(info.outputPath(), true), async (studio) => {
    await studio.goTo(site);
    await workInPrivate(studio, info.outputPath());
  }));
