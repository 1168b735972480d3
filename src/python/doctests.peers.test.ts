// The installed PySpark's own examples, on Kindling's package. scripts/python/doctests.py says what passing means.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { peerPython } from "../../scripts/peers.ts";
import { inProject } from "../api/testing/session.ts";

test.each(["frames groups readers session columns windows types", "functions", "rdd ml mllib"])(
  "PySpark's doctests of %s",
  (groups) => {
    const workspace = mkdtempSync(join(tmpdir(), "kindling-doctests-"));
    onTestFinished(() => rmSync(workspace, { recursive: true, force: true }));
    const run = [
      "run",
      "--python",
      peerPython(),
      inProject("scripts/python/doctests.py"),
      "--",
      "--show",
      ...groups.split(" "),
    ];
    const { status, stdout, stderr } = spawnSync(process.execPath, [inProject("bin/kindling.js"), ...run], {
      cwd: workspace,
      encoding: "utf8",
      maxBuffer: 2 ** 26,
    });
    expect(status, stdout + stderr.slice(-2000)).toBe(0);
    const shares = stdout.match(/^\w+: \d+ of \d+ pass.*/gm) ?? [];
    expect(shares).toHaveLength(groups.split(" ").length);
    console.log(shares.join("\n"));
  },
);
