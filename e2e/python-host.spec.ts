// Where Python runs in the browser: its worker, its files and its packages.
import { readFileSync } from "node:fs";
import { serveWheels } from "../src/python/testing/wheels.ts";
import { startFileServer } from "../src/workspace/remote/testing/file-server.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, textFile } from "./studio.ts";

const python = (source: string) => ({ language: "python" as const, source });
const PYTHON_FILES = /pyodide|python[._-](worker|stdlib)|snapshot|sources-.*zip|packages-/;

test.use({ timezoneId: "America/New_York" });

test("Python's own checks of files and time pass on the workspace", async ({ studio }) => {
  await studio.addFiles([
    textFile("test_host.py", readFileSync("python/tests/test_host.py")),
    textFile("notes.txt", "old"),
  ]);
  await studio.runCells([
    python(`
import io, os, unittest, test_host
report = io.StringIO()
result = unittest.TextTestRunner(report).run(unittest.defaultTestLoader.loadTestsFromModule(test_host))
print(result.testsRun > 5 and result.wasSuccessful() or report.getvalue())`),
    python(`
os.mkdir("lib")
open("lib/helper.py", "w").write("ANSWER = 42")
from lib.helper import ANSWER
left_open = open("notes.txt", "w")
left_open.write(f"n\\n{ANSWER}")
print(sorted(set(os.listdir()) - {"tmp"}), os.listdir("lib"))`),
    `(await (await spark.read.csv("notes.txt", { header: true })).first()).n`,
  ]);
  await expect(studio.output(1)).toHaveText("True");
  await expect(studio.output(2)).toHaveText(
    "['lib', 'notes.txt', 'test.ipynb', 'test_host.py'] ['helper.py']",
  );
  await expect(studio.output(3)).toHaveText("42");
  await studio.goTo("Storage");
  await expect(studio.page.getByRole("region", { name: "Bin" })).toContainText("notes.txt");
});

test("Python starts only when it is used, is as confined as a runtime, and ends with it", async ({
  page,
  site,
}) => {
  const other = await startFileServer();
  const requested: string[] = [];
  page.on("request", (request) => requested.push(request.url()));
  const studio = await Studio.open(page, site);
  const confined = () => page.workers().filter((worker) => worker.url().startsWith("blob:")).length;
  const GLOBALS =
    "Object.getOwnPropertyNames(globalThis).concat(Object.keys(Object.getPrototypeOf(navigator))).join()";
  try {
    await studio.importCells([
      `const offered = ${GLOBALS}; await spark.createDataFrame([{ offered }]).createOrReplaceTempView("runtime")`,
      python(`
import js
offered = spark.table("runtime").first().offered.split(",")
print([name for name in js.eval("${GLOBALS}").split(",") if name not in offered])
print([name for name in ("fetch", "XMLHttpRequest", "WebSocket", "Worker", "indexedDB", "caches") if hasattr(js, name)])`),
      python(`
import socket, urllib.request
# Only the policy stops these two, since they need no global that could be removed.
js.eval("void import('${other.url}a.js').catch(() => {}); void new FontFace('f', 'url(${other.url}a)').load().catch(() => {})")
try:
    socket.create_connection(("127.0.0.1", ${new URL(other.url).port}))
except OSError as error:
    print(error.strerror)`),
      python(`urllib.request.urlopen("${other.url}a.csv").read()`),
    ]);
    await studio.cell(1).getByRole("button", { name: "Run cell" }).click();
    await studio.button("Trust and run").last().click();
    await expect(studio.cell(1)).toHaveAttribute("data-status", "ok");
    expect(requested.filter((url) => PYTHON_FILES.test(url))).toEqual([]);
    const before = confined();

    await studio.runCell(2);
    await expect(studio.output(2)).toHaveText("[] []");
    await studio.runCell(3);
    await expect(studio.output(3)).toContainText("has no sockets");
    await studio.cell(4).getByRole("button", { name: "Run cell" }).click();
    await studio.button("Don't allow").click();
    await expect(studio.output(4, "error")).toContainText("was not allowed");
    expect(other.log.urls).toEqual([]);
    other.files.set("a.csv", Buffer.from("n"));
    await studio.cell(4).getByRole("button", { name: "Run cell" }).click();
    await studio.button("Allow").click();
    await expect(studio.output(4)).toHaveText("b'n'");
    expect(confined()).toBe(before + 1);
    await studio.button("Restart").click();
    await page.getByRole("dialog").getByRole("button", { name: "Restart", exact: true }).click();
    await expect.poll(confined).toBeLessThanOrEqual(before);
  } finally {
    other.close();
  }
});

test("a page that is not isolated says that Python needs it", async ({ page, plainHost }) => {
  const studio = await Studio.open(page, plainHost.url);
  await studio.runCells([python("1")]);
  await expect(studio.output(1, "error")).toContainText("Python needs cross-origin isolation");
});

test("a package needs consent unless the site has it, and is kept until it is removed", async ({
  page,
  context,
  site,
}, info) => {
  const { catalogue, requests, close } = await serveWheels();
  await context.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => route.abort(),
  );
  await context.route("**/assets/packages-*.json", (route) => route.fulfill({ json: catalogue }));
  const own = catalogue.packages.find(({ name }) => name === "plots")!.file;
  const body = Buffer.from(await (await fetch(catalogue.url + own)).arrayBuffer());
  await context.route(`**/python-packages/${own}`, (route) => route.fulfill({ body }));
  requests.length = 0;
  try {
    const studio = await Studio.open(page, site);
    await studio.startCells([
      python("import plots\nprint(plots.KIND)"),
      python("import tables\nprint(tables.arrays.GREETING)"),
    ]);
    const dialog = page.getByRole("dialog");
    await expect(dialog).toContainText(new URL(catalogue.url).origin);
    await expect(studio.output(1)).toHaveText("line");
    await studio.button("Don't download").click();
    await expect(studio.output(2, "error")).toContainText("was not allowed");
    expect(requests).toEqual([]);

    await studio.cell(2).getByRole("button", { name: "Run cell" }).click();
    await studio.button("Ask for the size").click();
    await expect(dialog).toContainText(/\([\d.]+ kB\)/);
    await page.screenshot({ path: info.outputPath("consent.png"), animations: "disabled" });
    await dialog.getByRole("button", { name: "Download", exact: true }).click();
    await expect(studio.output(2)).toHaveText("Hello from C");

    close();
    await studio.saved();
    await page.reload();
    await studio.runAll();
    await expect(studio.cell(2)).toHaveAttribute("data-status", "ok");
    await studio.goTo("Storage");
    const kept = page.getByRole("region", { name: "Python packages" }).getByRole("listitem");
    await expect(kept).toHaveCount(4);
    await kept.last().scrollIntoViewIfNeeded();
    await page.screenshot({ path: info.outputPath("storage.png") });
    await studio.button("Remove arrays 1.0").click();
    await expect(kept).toHaveCount(3);
  } finally {
    close();
  }
});

test.describe("with a service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("Python first starts from the stored site, with its host gone", async ({ page, plainHost }) => {
    const studio = await Studio.open(page, plainHost.url);
    await studio.worksOffline();
    plainHost.stop();
    await studio.runCells([python("spark.range(3).count()")]);
    await expect(studio.output(1)).toHaveText("3");
  });
});
