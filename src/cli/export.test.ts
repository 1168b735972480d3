import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";

const folder = mkdtempSync(join(tmpdir(), "kindling-export-"));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, "job.ts"), "const few = spark.range(9).sample(0.5, 1);\nawait few.show();");

function kindling(args: string[], env = {}) {
  return spawnSync(process.execPath, [inProject("bin/kindling.js"), ...args], {
    cwd: folder,
    encoding: "utf8",
    env,
  });
}

test("export writes the job, and tells what differs on standard error", () => {
  const { status, stdout, stderr } = kindling(["export", "job.ts", "--pyspark", "out/job.py"]);
  expect([status, stdout]).toEqual([0, ""]);
  expect(stderr).toContain("pick other rows");
  expect(readFileSync(join(folder, "out/job.py"), "utf8")).toContain(
    "few = spark.range(9).sample(fraction=0.5, seed=1)",
  );
});

test("export refuses a name that is no script's or notebook's", () => {
  expect(kindling(["export", "job.ts", "--pyspark", "job.ts"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("must end in .py"),
  });
});

test("submit says how to get Spark", () => {
  expect(kindling(["submit", "job.ts", "--master", "local"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("conda-forge pyspark"),
  });
});

test("submit hands on the master and the job's arguments, and fails when the job does", () => {
  mkdirSync(join(folder, "bin"));
  writeFileSync(join(folder, "bin/spark-submit"), '#!/bin/sh\nprintf "%s\\n" "$@"\nexit 3\n', {
    mode: 0o755,
  });
  const { status, stdout, stderr } = kindling(
    ["submit", "job.ts", "--master", "local", "--", "--input", "a b"],
    { SPARK_HOME: folder },
  );
  expect(stdout).toMatch(/^--master\nlocal\n.*job\.py\n--input\na b\n$/);
  expect([status, stderr]).toEqual([1, expect.stringContaining("ended with 3")]);
});
