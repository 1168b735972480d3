import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { withFunctionsSpeltOut } from "./function-types.ts";

export const GENERATED = fileURLToPath(new URL("../../generated/", import.meta.url));

/** The names that are globals in a cell. */
export const CELL_ENTRY = "/src/api/index.d.ts";

/** The package's entries, and the declarations of each. */
export const ENTRIES = {
  "kindling-studio": "/src/api/node.d.ts",
  "kindling-studio/predict": "/src/api/predict-node.d.ts",
};

/** The text of `.d.ts` files, by paths such as `/src/api/index.d.ts`. */
export type Declarations = Record<string, string>;

/** Writes declarations into `folder`, in place of what it holds. `root` is the start of their paths to leave out. */
export function writeDeclarations(declarations: Declarations, folder: string, root = ""): void {
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries(declarations)) {
    const file = join(folder, path.slice(root.length));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}

/** What the compiler declares for these entries and all that they import, less what is marked internal. */
export function emitDeclarations(entries = [CELL_ENTRY]): Declarations {
  mkdirSync(GENERATED, { recursive: true });
  // A folder of its own, because several tests do this at once.
  const folder = mkdtempSync(join(GENERATED, "declarations-"));
  const project = join(folder, "tsconfig.json");
  const config = {
    extends: "../../tsconfig.json",
    compilerOptions: {
      noEmit: false,
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: "../..",
      outDir: ".",
    },
    include: [],
    files: entries.map((entry) => `../..${entry.replace(/\.d\.ts$/, ".ts")}`),
  };
  try {
    writeFileSync(project, JSON.stringify(config));
    const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
    const tsc = spawnSync(process.execPath, [join(typescript, "bin/tsc"), "-p", project], {
      encoding: "utf8",
    });
    if (tsc.status !== 0)
      throw new Error(`The API's types could not be written.\n${tsc.stdout}${tsc.stderr}`);
    const declarations = Object.fromEntries(
      readdirSync(folder, { recursive: true, encoding: "utf8" })
        .filter((path) => path.endsWith(".d.ts"))
        .map((path) => [`/${path.replaceAll("\\", "/")}`, readFileSync(join(folder, path), "utf8")]),
    );
    return withFunctionsSpeltOut(declarations);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
