// Runs a Python file on the sources, with no build: `npx tsx scripts/python/run.ts [--spark] FILE [ARGUMENT…]`.
// It uses the peers' CPython, and an empty workspace. With `--spark` the file gets the real PySpark instead of Kindling's.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { peerEnvironment, peerPython } from "../peers.ts";

const given = process.argv.slice(2);
const [file, ...args] = given.filter((argument) => argument !== "--spark");
const workspace = mkdtempSync(join(tmpdir(), "kindling-python-"));

function onSpark(): number {
  const settings = [
    "sql.ansi.enabled=false",
    "sql.session.timeZone=UTC",
    "ui.enabled=false",
    "ui.showConsoleProgress=false",
  ];
  const env = {
    ...peerEnvironment(),
    TZ: "UTC",
    JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=512m",
    PYSPARK_SUBMIT_ARGS: `--master local[1] ${settings.map((setting) => `--conf spark.${setting}`).join(" ")} pyspark-shell`,
  };
  return (
    spawnSync(peerPython(), [resolve(file), ...args], { cwd: workspace, env, stdio: "inherit" }).status ?? 1
  );
}

async function onKindling(): Promise<number> {
  const { openNodeSession } = await import("../../src/api/node-session.ts");
  const { PythonConnection } = await import("../../src/python/connection.ts");
  const { startLocalPython } = await import("../../src/python/hosts/local.ts");
  const session = openNodeSession({
    workspace,
    workers: 2,
    emit: (output) => output.kind === "notice" && console.error(output.text),
  });
  const python = startLocalPython(peerPython(), workspace);
  try {
    return await new PythonConnection(python).call("_kindling.scripts.run_script", resolve(file), args);
  } finally {
    await Promise.all([python.close(), session.close()]);
  }
}

try {
  process.exitCode = given.includes("--spark") ? onSpark() : await onKindling();
} finally {
  rmSync(workspace, { recursive: true, force: true });
}
