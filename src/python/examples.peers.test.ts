import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { peerPython } from "../../scripts/peers.ts";
import { inProject } from "../api/testing/session.ts";

test("the installed PySpark's scripts of machine learning run unchanged", () => {
  const workspace = mkdtempSync(join(tmpdir(), "kindling-examples-"));
  onTestFinished(() => rmSync(workspace, { recursive: true, force: true }));
  const run = ["run", "--python", peerPython(), inProject("scripts/python/examples.py")];
  const { status, stdout, stderr } = spawnSync(process.execPath, [inProject("bin/kindling.js"), ...run], {
    cwd: workspace,
    encoding: "utf8",
  });
  expect(status, stdout + stderr.slice(-2000)).toBe(0);
  // Spark 4.1 has 71 scripts, and one is of power iteration clustering.
  expect(stdout.match(/^\w+ printed [1-9]\d* lines$/gm)).toHaveLength(70);
});
