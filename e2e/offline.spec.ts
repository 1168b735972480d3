import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { startFileServer } from "../src/workspace/remote/testing/file-server.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, ipynb } from "./studio.ts";

test.describe("with a service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("a plain host's sub-path is isolated after one reload, and then is not needed", async ({
    page,
    context,
    plainHost,
  }) => {
    test.slow();
    let loads = 0;
    page.on(
      "request",
      (request) => request.isNavigationRequest() && request.url() === plainHost.url && loads++,
    );
    const first = await Studio.open(page, plainHost.url);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    await first.worksOffline();
    expect(loads).toBe(2);
    const devtools = await context.newCDPSession(page);
    expect(await devtools.send("Page.getAppManifest")).toMatchObject({ errors: [], data: /file_handlers/ });
    plainHost.stop();
    await page.close();

    const studio = await Studio.open(await context.newPage(), plainHost.url);
    await studio.runCells(["[crossOriginIsolated, await (await datasets.hvac()).count()].join()"]);
    await expect(studio.output(1)).toHaveText("true,8000");
    await studio.worksOffline();
  });
});

test("with no headers and no service worker, one worker runs cells, and they still reach no other site", async ({
  page,
  plainHost,
}) => {
  const other = await startFileServer();
  other.files.set("a.csv", Buffer.from("n\n1\n2\n"));
  const url = `${other.url}a.csv`;
  try {
    const studio = await Studio.open(page, plainHost.url);
    await expect(page.getByText("one worker gives the same answers")).toBeVisible();
    const attempts = [
      `fetch("${url}")`,
      `new XMLHttpRequest().open("GET", "${url}")`,
      `new WebSocket("${url.replace("http", "ws")}")`,
      `import("${url}")`,
      `new Worker("data:text/javascript,fetch('${url}')")`,
      `new FontFace("f", "url(${url})").load()`,
      "caches.keys()",
      `spark.sql("select * from read_text('${url}')").then((frame) => frame.collect())`,
    ];
    const image = { data: { values: [{}] }, mark: "image", encoding: { url: { value: url } } };
    const painted = {
      params: [{ name: "p", bind: { input: "image", src: url, element: "nav" } }],
      data: { values: [{}] },
      mark: { type: "point", fill: `url(${url}#a)`, cursor: `url(${url}), auto` },
    };
    const notebook = JSON.parse(
      ipynb([
        { language: "markdown", source: `![plot](${url}) <img src="${url}">` },
        `const outcomes = [];
         for (const attempt of [${attempts.map((code) => `async () => ${code}`).join(",\n")}])
           outcomes.push(await attempt().then(() => "reached", () => "refused"));
         [...new Set(outcomes)].join()`,
        `await (await spark.read.load("${url}")).count()`,
      ]),
    );
    const charts = [{ data: { url }, mark: "point" }, image, painted].map((spec) => ({
      "application/vnd.kindling.output+json": { kind: "chart", description: "A chart", spec },
    }));
    const shown = [
      { "text/html": `<img src="${url}">` },
      { "image/svg+xml": `<svg><image href="${url}"/></svg>` },
      ...charts,
    ];
    const outputs = shown.map((data) => ({ output_type: "display_data", data }));
    notebook.cells.push({ cell_type: "code", metadata: { language: "python" }, source: "plot()", outputs });
    await studio.addFiles({
      name: "n.ipynb",
      mimeType: "text/plain",
      buffer: Buffer.from(JSON.stringify(notebook)),
    });
    await studio.openNotebook("n.ipynb");
    await expect(studio.output(4, "chart").locator("svg.marks")).toHaveCount(3);
    await expect(page.locator("nav input, input[src]")).toHaveCount(0);

    await studio.button("Trust and run").click();
    await expect(page.getByRole("dialog")).toContainText(new URL(url).origin);
    await expect(studio.output(2)).toHaveText("refused");
    await studio.button("Don't allow").click();
    await expect(studio.output(3, "error")).toContainText("was not allowed");
    expect(other.log.urls).toEqual([]);

    await studio.cell(3).getByRole("button", { name: "Run cell" }).click();
    await studio.button("Allow").click();
    await expect(studio.output(3)).toHaveText("2");
    await studio.runCell(3);
    await expect(studio.output(3)).toHaveText("2");
    expect(plainHost.requested.filter((path) => path === "index.html")).toHaveLength(1);
  } finally {
    other.close();
  }
});

test("with no service worker, a screen waits for the network too, and one that the host lacks asks for a reload", async ({
  page,
  context,
  plainHost,
}) => {
  const studio = await Studio.open(page, plainHost.url);
  await studio.goTo("Models");
  await expect(page.getByRole("heading", { name: "Models", exact: true })).toBeVisible();
  await context.setOffline(true);
  await studio.goTo("Storage");
  await expect(page.getByRole("heading", { name: "This screen needs the network" })).toBeVisible();
  await context.setOffline(false);
  await expect(studio.button("Export the workspace")).toBeVisible();
  plainHost.withheld = /ReferenceScreen/;
  await studio.goTo("Reference");
  await expect(page.locator(".failure")).toContainText("did not load");
  plainHost.withheld = undefined;
  await studio.button("Reload").click();
  await expect(page.locator("main")).toContainText("Session and SQL");
});

test("the first screen needs under 250 kB of compressed script", async ({ page, plainHost }) => {
  plainHost.withheld = /(database|compute)\.worker/;
  await Studio.open(page, plainHost.url);
  await expect(page.getByText("will be listed here")).toBeVisible();
  await expect(page.getByText("The engines could not start")).toBeVisible();
  const scripts = plainHost.requested.filter(
    (path) => path.endsWith(".js") && !plainHost.withheld!.test(path),
  );
  const bytes = scripts.reduce(
    (sum, path) => sum + gzipSync(readFileSync(join(plainHost.folder, path))).length,
    0,
  );
  console.log(`The first screen took ${bytes} bytes of gzipped script.`);
  expect(bytes).toBeLessThan(250_000);
});
