import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../../api/testing/session.ts";

/** What `kindling run` must do with either Python. */
export function checkPythonRuns(flags: string[]): void {
  const folder = mkdtempSync(join(tmpdir(), "kindling-run-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, "data/sales.csv"), "north,3\nsouth,4\n");
  writeFileSync(join(folder, "helper.py"), "def fail():\n    return 1 / 0\n");

  /** Presses Ctrl-C once the code prints "waiting". */
  async function run(source: string, ...args: string[]) {
    writeFileSync(join(folder, "job.py"), source);
    const command = [inProject("bin/kindling.js"), "run", "job.py", ...flags, "--workspace", "data", ...args];
    const child = spawn(process.execPath, command, {
      cwd: folder,
      env: { ...process.env, TZ: "Asia/Tokyo" },
    });
    const printed = { stdout: "", stderr: "" };
    child.stdin.end("typed\n");
    child.stderr.on("data", (text) => (printed.stderr += text));
    child.stdout.on("data", (text) => (printed.stdout += text).endsWith("waiting\n") && child.kill("SIGINT"));
    const [status] = await once(child, "close");
    return { status, ...printed };
  }

  test("a script has its arguments, input, workspace and modules, and a traceback of its own lines", async () => {
    const script = `import atexit, sys, time, helper, findspark
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
atexit.register(lambda: print(spark.read.csv("sales.csv").count()))
print(__name__, sys.argv[1:], input(), time.localtime(0).tm_hour, "_kindling.engine" in sys.modules)
log = open("log.txt", "w")
log.write("left open")
helper.fail()`;
    const { status, stdout, stderr } = await run(script, "a b", "--", "--n", "1");
    expect(stdout).toBe("__main__ ['a b', '--n', '1'] typed 0 True\n2\n");
    expect(stderr.match(/\w+\.py", line \d+|ZeroDivisionError/g)).toEqual([
      'job.py", line 8',
      'helper.py", line 2',
      "ZeroDivisionError",
    ]);
    expect(status).toBe(1);
    expect(readFileSync(join(folder, "data/log.txt"), "utf8")).toBe("left open");
  });

  test("a script can catch Ctrl-C, use Spark, and choose its exit code", async () => {
    const script = `import sys
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
try:
    print("waiting", flush=True)
    spark.range(10**12).selectExpr("sum(hash(id))").collect()
except KeyboardInterrupt:
    sys.exit(spark.range(7).count())`;
    expect(await run(script)).toMatchObject({ status: 7 });
  });

  test("a notebook from Databricks shares views with its SQL, keeps its outputs, and ends at Ctrl-C", async () => {
    const cells = [
      'spark.read.csv("sales.csv").createOrReplaceTempView("sales")',
      "# MAGIC %sql\n# MAGIC select max(_c0) last from sales",
      'import time\nprint("waiting")\ntime.sleep(100)',
      'print("never")',
    ];
    const source = `# Databricks notebook source\n${cells.join("\n\n# COMMAND ----------\n\n")}`;
    const { status, stdout, stderr } = await run(source, "--out", "out.ipynb");
    expect(stdout, stderr).toMatch(/\|south\|[^]*\nwaiting\n$/);
    expect(status).toBe(130);
    expect(readFileSync(join(folder, "out.ipynb"), "utf8")).toContain("south");
  });
}
