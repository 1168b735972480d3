// Packs Kindling's Python for Pyodide, into generated/python: its sources, a snapshot of memory with them imported, and
// the list of packages. That takes seconds, so it is done only when an input has changed.
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { type Lockfile, version } from "pyodide";
import type { Catalogue } from "../../src/python/hosts/packages.ts";
import { loadPython, OWN_SOURCES } from "../../src/python/hosts/pyodide/load.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FOLDER = join(ROOT, "generated/python");
const PACKAGES = ["_kindling", "delta", "kindling", "py4j", "pyspark"];
const PRELOAD = "scripts/python/preload.py";
const RECIPE = [PRELOAD, "scripts/python/bundle.ts", "src/python/hosts/pyodide/load.ts"];
const PYODIDE = dirname(createRequire(import.meta.url).resolve("pyodide"));

function zipSources(): Uint8Array {
  const paths = readdirSync(join(ROOT, "python"), { recursive: true, encoding: "utf8" })
    .map((path) => path.replaceAll(sep, "/"))
    .filter((path) => PACKAGES.includes(path.split("/")[0]) && /\.(py|json|txt)$/.test(path))
    .toSorted();
  const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(ROOT, "python", path))]));
  // With one time for all, equal sources give equal bytes.
  return zipSync(files, { mtime: new Date(2000, 0) });
}

async function makeSnapshot(sources: Uint8Array): Promise<Uint8Array> {
  const pyodide = await loadPython(sources, { indexURL: PYODIDE, _makeSnapshot: true });
  pyodide.runPython(`import sys; sys.argv.append("${OWN_SOURCES}")`);
  pyodide.runPython(`exec(${JSON.stringify(readFileSync(join(ROOT, PRELOAD), "utf8"))}, {})`);
  return gzipSync(pyodide.makeMemorySnapshot());
}

function catalogue(): Catalogue {
  const { packages }: Lockfile = JSON.parse(readFileSync(join(PYODIDE, "pyodide-lock.json"), "utf8"));
  return {
    url: `https://cdn.jsdelivr.net/pyodide/v${version}/full/`,
    packages: Object.values(packages)
      .filter(({ name }) => !name.endsWith("-tests"))
      .map((locked) => ({
        name: locked.name,
        version: locked.version,
        file: locked.file_name,
        sha256: locked.sha256,
        imports: locked.imports,
        depends: locked.depends,
        isLibrary: locked.install_dir === "dynlib" || undefined,
      })),
  };
}

/** Also copies the result to lib/python, for Node. */
export async function bundlePython(): Promise<void> {
  const sources = zipSources();
  const hash = createHash("sha256").update(version).update(sources);
  for (const path of RECIPE) hash.update(readFileSync(join(ROOT, path)));
  const stamp = join(FOLDER, `${hash.digest("hex")}.stamp`);
  if (!existsSync(stamp)) {
    const snapshot = await makeSnapshot(sources);
    rmSync(FOLDER, { recursive: true, force: true });
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(join(FOLDER, "sources.zip"), sources);
    // Hosts would unpack a file named .gz on the way.
    writeFileSync(join(FOLDER, "snapshot.bin"), snapshot);
    writeFileSync(join(FOLDER, "packages.json"), JSON.stringify(catalogue()));
    writeFileSync(stamp, "");
  }
  cpSync(FOLDER, join(ROOT, "lib/python"), { recursive: true, filter: (path) => !path.endsWith(".stamp") });
}
