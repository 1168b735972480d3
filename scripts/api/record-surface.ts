// Adds what is new in the API to src/api/promised.txt. It drops a fact only with --break-promises.
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import * as library from "../../src/api/index.ts";
import { emitDeclarations, ENTRIES } from "./declarations.ts";
import { compareSurfaces, describeDifferences, RECORD, recordOf, surfaceOf } from "./surface.ts";

const { values } = parseArgs({ options: { "break-promises": { type: "boolean" } } });
const current = surfaceOf(emitDeclarations(Object.values(ENTRIES)), library);
const differences = compareSurfaces(readFileSync(RECORD, "utf8"), current);

if (differences.broken.length > 0 && !values["break-promises"]) {
  console.error(`Nothing was recorded. ${describeDifferences(differences)}`);
  process.exitCode = 1;
} else {
  writeFileSync(RECORD, recordOf(current));
  console.log(`Facts added: ${differences.added.length}. Facts dropped: ${differences.broken.length}.`);
}
