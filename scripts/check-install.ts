// Installs Kindling in an empty folder, and uses it as its users do.
//   npm run test:install          from a tarball of what is built now
//   npm run test:install -- git   from this clone's git URL, which builds the last commit
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const ROOT = new URL("..", import.meta.url);
const inProject = (path: string) => fileURLToPath(new URL(path, ROOT));
const [source = "tarball"] = process.argv.slice(2);
assert(["tarball", "git"].includes(source), `Name "tarball" or "git", not "${source}".`);
assert(source === "git" || existsSync(inProject("dist/index.html")), 'Run "npm run build" first.');

const folder = mkdtempSync(join(tmpdir(), "kindling-install-"));
// `npm run` puts this project's own programs on the PATH, and a user has none of them.
const PATH = process.env.PATH?.replaceAll(inProject("node_modules/.bin"), folder);
const asUser = { cwd: folder, env: { ...process.env, PATH } };

function run(command: string, cwd = folder): string {
  console.log(`> ${command}`);
  const { status, stdout, stderr } = spawnSync(command, { ...asUser, cwd, shell: true, encoding: "utf8" });
  assert.equal(status, 0, `"${command}" failed.\n${stdout}${stderr}`);
  return stdout;
}

function pack(): string {
  const [{ filename, size, unpackedSize, files }] = Object.values<Packed>(
    JSON.parse(run(`npm pack --ignore-scripts --json --pack-destination "${folder}"`, inProject("."))),
  );
  const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;
  console.log(`${files.length} files: ${megabytes(size)}, and ${megabytes(unpackedSize)} unpacked`);
  const expected = /^(bin\/|dist\/|lib\/|python\/|(LICENSE|NOTICE\.md|README\.md|package\.json)$)/;
  assert.deepEqual(
    files.filter(({ path }) => !expected.test(path) || /\.test\.|\.map$|\.pyc$|\/tests\//.test(path)),
    [],
  );
  return `./${filename}`;
}

interface Packed {
  filename: string;
  size: number;
  unpackedSize: number;
  files: { path: string }[];
}

async function checkStudio(): Promise<void> {
  console.log("> kindling serve");
  // The file that npx would start, since stopping npx leaves its child running.
  const server = spawn(
    process.execPath,
    ["node_modules/kindling-studio/bin/kindling.js", "serve", "--port", "0"],
    { ...asUser, stdio: ["ignore", "pipe", "inherit"] },
  );
  try {
    const lines = createInterface(server.stdout);
    const [line = ""] = await Promise.race([once(lines, "line"), once(lines, "close")]);
    const url = /http:\S+/.exec(line)?.[0];
    assert(url, "kindling serve printed no address.");
    const get = async (path: string) => {
      const response = await fetch(new URL(path, url));
      assert.equal(response.status, 200, `The studio has no ${path}.`);
      assert.equal(response.headers.get("Cross-Origin-Embedder-Policy"), "require-corp");
      return response;
    };
    assert.match(await (await get("./")).text(), /<title>Kindling/);

    // The service worker lists every file that the studio needs.
    const files = new Set(
      (await (await get("sw.js")).text()).match(/(assets|datasets|icons)\/[\w.-]+\.\w+/g),
    );
    assert([...files].some((path) => path.endsWith(".wasm")));
    for (const path of files) await (await get(path)).arrayBuffer();

    const notices = await (await get("notices.txt")).text();
    // One each from the page, a worker, Python, a font, a WebAssembly module and the kernels.
    for (const name of [
      "react",
      "sucrase",
      "pyodide",
      "@fontsource-variable/inter",
      "@duckdb/duckdb-wasm",
      "assemblyscript",
    ])
      assert.match(notices, new RegExp(`^${name} \\d`, "m"), `notices.txt lacks ${name}.`);
  } finally {
    server.kill();
  }
}

function assertNear(printed: string, expected: number[]): void {
  const found: number[] = JSON.parse(printed);
  assert(
    expected.every((value, at) => Math.abs(found[at] - value) < 1e-6),
    `Expected ${expected}, but got ${printed}`,
  );
}

try {
  cpSync(inProject("scripts/consumer"), folder, { recursive: true });
  const spec = source === "git" ? `git+${ROOT.href.replace(/\/$/, "")}` : pack();
  run(`npm install --prefer-offline --no-audit --no-fund "${spec}"`);
  assert.match(readFileSync(join(folder, "node_modules/kindling-studio/LICENSE"), "utf8"), /^MIT/);
  await checkStudio();
  // The rows lie on y = 2x + 1.
  assertNear(run("npx --no kindling run train.ts"), [2, 1]);
  assertNear(run("npx --no kindling run train.py"), [2, 1]);
  if (spawnSync("python3", ["-c", "import sys; assert sys.version_info >= (3, 10)"]).status === 0)
    assertNear(run("npx --no kindling run train.py --python python3"), [2, 1]);
  else console.log("There is no Python 3.10 here, so --python is not tried.");
  run(`"${process.execPath}" "${inProject("node_modules/typescript/bin/tsc")}"`);
  assertNear(run(`"${process.execPath}" out/app.js`), [21, 21, 8000]);
  console.log(`The install from the ${source === "git" ? "git URL" : "tarball"} works.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
