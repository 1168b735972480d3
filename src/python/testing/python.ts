import { bundledPython } from "../hosts/node.ts";
import type { StartPython } from "../hosts/python.ts";

/** The bundled Pyodide of the last build, with no packages: it looks in no cache, and downloads nothing. */
export function testPython(workspace: string): StartPython {
  return bundledPython({
    workspace,
    packages: { catalogue: { url: "http://127.0.0.1/", packages: [] }, folders: [] },
  });
}
