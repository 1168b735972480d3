import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { emitDeclarations, GENERATED, writeDeclarations, type Declarations } from "./api/declarations.ts";

/** Writes the declarations of the public names to generated/api-types, for the cell editor. */
export function emitApiTypes(): Declarations {
  const declarations = emitDeclarations();
  writeDeclarations(declarations, join(GENERATED, "api-types"));
  return declarations;
}

/** Also writes the reference of each language there. The library must have been built, because it knows the params' defaults. */
export async function emitApiTypesAndReference(): Promise<void> {
  const declarations = emitApiTypes();
  const { referenceOf } = await import("./api/reference.ts");
  const library = await import(new URL("../lib/index.js", import.meta.url).href);
  const { pythonReference } = await import("./python/reference.ts");
  const typescript = referenceOf(declarations, library);
  for (const [language, entries] of Object.entries({ typescript, python: pythonReference(typescript) }))
    writeFileSync(join(GENERATED, `reference-${language}.json`), JSON.stringify(entries));
}
