// Runs Python's own `unittest` files from vitest, a test for each file, all in one Python.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, test } from "vitest";
import { openNodeSession } from "../../api/node-session.ts";
import type { StartPython } from "../hosts/python.ts";
import { pythonAt } from "./conversation.ts";

const RUN_FILE = `
import io, unittest
def run_file(folder, name):
    report = io.StringIO()
    tests = unittest.TestLoader().discover(folder, name, folder)
    result = unittest.TextTestRunner(stream=report, warnings="ignore", buffer=True).run(tests)
    return None if result.wasSuccessful() and result.testsRun else report.getvalue()`;

export function runPythonTests(folder: string, startIn: (workspace: string) => StartPython): void {
  let python: ReturnType<typeof pythonAt>;
  let close: () => Promise<void>;
  beforeAll(async () => {
    const workspace = mkdtempSync(join(tmpdir(), "kindling-python-"));
    const session = openNodeSession({ workspace, workers: 2, emit() {} });
    python = pythonAt(startIn(workspace));
    close = async () => {
      await Promise.all([python.close(), session.close()]);
      rmSync(workspace, { recursive: true, force: true });
    };
    await python.run(RUN_FILE);
  });
  afterAll(() => close());

  test.each(readdirSync(folder).filter((name) => /^test_.*\.py$/.test(name)))("%s", async (name) => {
    const report = await python.value(`run_file(${JSON.stringify(folder)}, "${name}")`);
    if (report) throw new Error(String(report));
  });
}
