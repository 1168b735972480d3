// The reference of the Python package. Its entries come from the package itself, and their examples from the TypeScript entries of the same names.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { ReferenceEntry } from "../../src/studio/reference/entry.ts";
import { exampleInPython } from "./example-in-python.ts";
import { OWN_EXAMPLES } from "./own-examples.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The library must have been built. */
export function pythonReference(typescript: readonly ReferenceEntry[]): ReferenceEntry[] {
  const folder = mkdtempSync(join(tmpdir(), "kindling-reference-"));
  try {
    const list = [
      inProject("bin/kindling.js"),
      "run",
      inProject("scripts/python/reference.py"),
      "names.json",
    ];
    execFileSync(process.execPath, list, { cwd: folder, stdio: ["ignore", "inherit", "inherit"] });
    return withExamples(JSON.parse(readFileSync(join(folder, "names.json"), "utf8")), typescript);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function withExamples(entries: ReferenceEntry[], typescript: readonly ReferenceEntry[]): ReferenceEntry[] {
  const imports = new Map(entries.map(({ name, signature }) => [name, /^from .*/.exec(signature)?.[0]]));
  // TypeScript has a few members of `F` as names of their own.
  const importOf = (name: string) =>
    imports.get(name) ?? (imports.has(`F.${name}`) ? `from pyspark.sql.functions import ${name}` : undefined);
  const examples = new Map(typescript.map((entry) => [entry.name, entry.examples]));
  const examplesOf = (name: string): string[] => {
    if (Object.hasOwn(OWN_EXAMPLES, name)) return [OWN_EXAMPLES[name]];
    const sources = examples.get(name) ?? examples.get(name.replace(/^F\./, "")) ?? [];
    return sources.flatMap((source) => exampleInPython(source, importOf) ?? []);
  };
  return entries.map((entry) => ({ ...entry, examples: examplesOf(entry.name) }));
}
