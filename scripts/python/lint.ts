// ruff on all Python, and mypy on the package. With `--fix`, ruff mends and formats instead.
import { spawnSync } from "node:child_process";
import { separatePython } from "../peers.ts";
import { generatePython } from "./generate.ts";

const fixes = process.argv.includes("--fix");
const ruff = (...args: string[]) => ["ruff", ...args, "--config", "pyproject.toml", ".", "../scripts/python"];
const commands = fixes
  ? [ruff("check", "--fix"), ruff("format")]
  : [
      ruff("check"),
      ruff("format", "--check"),
      ["mypy"],
      ["mypy", "--cache-dir", ".mypy_cache/standin", "standin/kindling"],
    ];

await generatePython();
for (const command of commands) {
  const { status } = spawnSync(separatePython("lint"), ["-m", ...command], {
    cwd: "python",
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}
