import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test, vi } from "vitest";
import { newCell, newNotebook } from "../notebook/document.ts";
import { readIpynb } from "../notebook/ipynb/read.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";

vi.setConfig({ testTimeout: 60_000 });

const BIN = fileURLToPath(new URL("../../bin/kindling.js", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "kindling-run-"));
afterAll(() => rmSync(folder, { recursive: true }));

mkdirSync(join(folder, "data"));
writeFileSync(join(folder, "data/sales.csv"), "shop,units\nnorth,3\nsouth,4\nnorth,5\n");

function run(file: string, content: string | null, ...options: string[]) {
  if (content !== null) writeFileSync(join(folder, file), content);
  return spawnSync(process.execPath, [BIN, "run", file, ...options], { cwd: folder, encoding: "utf8" });
}

test("a script prints results in order on stdout, and notices on stderr", () => {
  const script = `
    import { spark as session } from "kindling-studio";
    import { basename } from "node:path";
    const sales = await session.read.csv("sales.csv", { header: true, inferSchema: true });
    sales.filter(col("units").gt(4)).show();
    console.log(basename("a/b"));
    console.warn("careful");
    sales.count()`;
  const { status, stdout, stderr } = run("job.ts", script, "--workspace", "data", "--workers", "1");
  expect(stderr).toContain("careful");
  expect(stdout).toMatch(/\|north\| +5\|\n\+-+\+-+\+\n+b\n3\n$/);
  expect(status).toBe(0);
});

test("a notebook runs to its first failure, and --out keeps the outputs", () => {
  const notebook = newNotebook([
    newCell("markdown", "# Sales"),
    newCell(
      "typescript",
      `const sales = await spark.read.csv("data/sales.csv", { header: true, inferSchema: true });
       await sales.createOrReplaceTempView("sales")`,
    ),
    newCell("sql", "select shop, sum(units) total from sales group by shop order by shop"),
    newCell("typescript", 'const one = 1;\nawait sales.select("unit").count()'),
    newCell("typescript", "console.log('never')"),
  ]);
  const { status, stdout, stderr } = run("n.ipynb", writeIpynb(notebook), "--out", "out/n.ipynb");
  expect(stdout).toContain("|north|    8|");
  expect(stdout).not.toContain("never");
  expect(stderr).toMatch(/n\.ipynb, cell 4, line 2: .*unit/);
  expect(status).toBe(1);

  const { cells } = readIpynb(readFileSync(join(folder, "out/n.ipynb"), "utf8"), "n.ipynb");
  expect(cells[2].outputs).toMatchObject([{ kind: "table", rowCount: 2 }]);
  expect(cells[3].outputs).toMatchObject([{ kind: "error", line: 2 }]);
  expect(cells[4].executionCount).toBeNull();
});

test("SQL cells take variables and name their results, and a syntax error shows its line once", () => {
  const notebook = newNotebook([
    { language: "typescript", source: "const least = 7" },
    { language: "sql", source: "select id from range(10) where id >= ${least}", resultName: "high" },
    { language: "typescript", source: "`${await high.count()} rows`" },
    { language: "sql", source: "select ${least} +" },
  ]);
  const { stdout, stderr } = run("sql.ipynb", writeIpynb(notebook));
  expect(stdout).toContain("3 rows");
  expect(stderr).toMatch(/cell 4, line 1: .*\nselect \$\{least\} \+\n +\^\n$/);
});

test.each([
  ["missing.ts", null, [], "no such file"],
  ["job.scala", "println(1)", [], "Give a .py"],
  ["job.py", "print(1)", ["--python", "./no-python"], "was not found"],
  ["cut.ipynb", '{"cells": [', [], "cut off"],
  ["syntax.ts", "1;\nconst = 2", [], "syntax.ts, line 2"],
  ["dropped.ts", "void Promise.reject(new Error('dropped'))", [], "dropped"],
  ["hangs.ts", "await new Promise(() => {})", [], "never ends"],
  ["job.ts", "1", ["--workers", "0"], "whole number"],
  ["job.ts", "1", ["--workspace", "nowhere"], "not a folder"],
  ["job.ts", "1", ["--out", "job.ts"], "would replace"],
])("%s %s %s fails with a message and no stack trace", (file, content, options, message) => {
  const { status, stdout, stderr } = run(file, content, ...options);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(stdout).toBe("");
  expect(status).toBe(1);
});
