// Writes the Python that comes from the engine's descriptors. Each file's name ends in `_generated.py`, and git ignores it.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { functionFiles } from "./generate-functions.ts";
import { libraryFiles } from "./generate-library.ts";
import { stageFiles } from "./generate-stages.ts";

export async function generatePython(): Promise<void> {
  for (const [name, text] of Object.entries({
    ...(await functionFiles()),
    ...(await stageFiles()),
    ...libraryFiles(),
  })) {
    const path = fileURLToPath(new URL(`../../python/${name}`, import.meta.url));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await generatePython();
