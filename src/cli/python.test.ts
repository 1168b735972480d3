import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { serveWheels } from "../python/testing/wheels.ts";
import { addPackages } from "./python.ts";
import { checkPythonRuns } from "./testing/python-runs.ts";

checkPythonRuns([]);

test("packages go beside a site with all that they need, from a mirror too", async () => {
  const site = mkdtempSync(join(tmpdir(), "kindling-site-"));
  const { catalogue, requests, close } = await serveWheels();
  onTestFinished(() => (close(), rmSync(site, { recursive: true })));
  await expect(addPackages(["plots"], { site }, catalogue)).rejects.toThrow("no index.html");
  writeFileSync(join(site, "index.html"), "");
  await expect(addPackages(["nothing"], { site }, catalogue)).rejects.toThrow('no package named "nothing"');

  const from = catalogue.url.slice(0, -1);
  const add = () => addPackages(["Tiny_Tables"], { site, from }, { ...catalogue, url: `${from}/elsewhere/` });
  await add();
  await add();
  const files = ["arrays-1.0-py3-none-any.whl", "libgreeting-1.0.zip", "tiny_tables-1.0-py3-none-any.whl"];
  expect(readdirSync(join(site, "python-packages"))).toEqual(files);
  expect(requests.toSorted()).toEqual(files.map((file) => `GET ${file}`));
});
