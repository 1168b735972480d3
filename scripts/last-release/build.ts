import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const LAST_RELEASE = "24cf92b";
export const TODAY = fileURLToPath(new URL("../..", import.meta.url));

/** Clones and builds the last release in `folder`, unless its build is there. */
export function buildLastRelease(folder: string): void {
  if (existsSync(join(folder, "dist/index.html"))) return;
  execFileSync("git", ["clone", "--no-checkout", TODAY, folder]);
  for (const [program, ...args] of [
    ["git", "checkout", LAST_RELEASE],
    ["npm", "ci"],
    ["npm", "run", "build"],
  ])
    execFileSync(program, args, { cwd: folder, stdio: "inherit" });
}

/** Runs the command line of the build in `tree`. */
export function kindling(tree: string, cwd: string, ...args: string[]) {
  return spawnSync(process.execPath, [join(tree, "bin/kindling.js"), ...args], {
    cwd,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
}

export function report(name: string, fault?: string | false): void {
  console.log(fault ? `FAILED  ${name}\n${fault}` : `ok      ${name}`);
  if (fault) process.exitCode = 1;
}
