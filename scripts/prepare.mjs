// npm's `prepare`: builds the package when it is packed, or when another project installs it from git.
import { spawnSync } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { sep } from "node:path";

const { INIT_CWD = ".", npm_command: command, npm_config_ignore_scripts: ignoresScripts } = process.env;

// npm also runs `prepare` after installing a clone's own dependencies, and `npm start` and `npm test` then build
// for themselves. An install from git does both: first that in a clone of its own, then `prepare` from outside.
const isCalledHere = (realpathSync(INIT_CWD) + sep).startsWith(realpathSync(".") + sep);
const installsOwnDependencies = isCalledHere && /^(ci|install)/.test(command ?? "");

// npm 10 runs `prepare` in spite of --ignore-scripts.
if (!installsOwnDependencies && ignoresScripts !== "true") {
  const install = existsSync("node_modules/vite") ? "" : "node scripts/install.mjs && ";
  // Standard output is for the name of the tarball.
  const { status } = spawnSync(`${install}npm run build`, { stdio: ["ignore", 2, 2], shell: true });
  process.exitCode = status ?? 1;
}
