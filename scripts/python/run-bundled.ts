// Runs a Python file on Pyodide and the engine's sources, in an empty workspace: `npx tsx scripts/python/run-bundled.ts FILE [ARGUMENT…]`.
// It needs `npm run build:lib` once, and packs Python's sources again whenever they have changed.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runPythonScript } from "../../src/cli/python.ts";
import { bundlePython } from "./bundle.ts";

const [file, ...args] = process.argv.slice(2);
await bundlePython();
const workspace = mkdtempSync(join(tmpdir(), "kindling-python-"));
try {
  process.exitCode = await runPythonScript(file, args, { workspace, workers: 2 });
} finally {
  rmSync(workspace, { recursive: true, force: true });
}
