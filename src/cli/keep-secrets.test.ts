import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { afterAll, expect, test, vi } from "vitest";
import { newNotebook } from "../notebook/document.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { keepSecretsOption } from "./keep-secrets.ts";

vi.setConfig({ testTimeout: 120_000 });

const BIN = fileURLToPath(new URL("../../bin/kindling.js", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "kindling-secrets-"));
afterAll(() => rmSync(folder, { recursive: true }));

const source = "SELECT 'https://a.example/?key=shoes&sig=s3cr3t' AS link";
writeFileSync(join(folder, "n.ipynb"), writeIpynb(newNotebook([{ language: "sql", source }])));

function written(command: string, flag: string, out: string) {
  const line = [BIN, command, "n.ipynb", flag, out, "--workers", "1"];
  const { stderr } = spawnSync(process.execPath, line, { cwd: folder, encoding: "utf8" });
  return { stderr, text: readFileSync(join(folder, out), "utf8") };
}

test.each([
  ["export", "--pyspark", "job.py"],
  ["run", "--out", "copy.ipynb"],
])("%s %s lists a secret and leaves it out", (command, flag, out) => {
  const { stderr, text } = written(command, flag, out);
  expect(stderr).toMatch(/Secret 1, sig=s… \(.+\), is left out.*\n.*--keep-secrets all/);
  expect(text).toContain("?key=shoes&sig=REMOVED");
  expect(stderr + text).not.toContain("s3cr3t");
});

test("a notebook that is run over itself keeps its text", () => {
  expect(written("run", "--out", "n.ipynb").text).toContain(source);
});

test("--keep-secrets takes all, or numbers", () => {
  const command = new Command()
    .addOption(keepSecretsOption())
    .exitOverride()
    .configureOutput({ writeErr() {} });
  const parsed = (which: string) =>
    command.parse(["--keep-secrets", which], { from: "user" }).opts().keepSecrets;
  expect([parsed("all"), parsed("1,3")]).toEqual([true, [1, 3]]);
  expect(() => parsed("n.ipynb")).toThrow('Give "all"');
});
