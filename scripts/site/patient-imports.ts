import { fileURLToPath } from "node:url";
import type { Plugin } from "vite";

/** Vite's build passes every `import()` of the page to this module, with the files that it needs. */
const HELPER = "\0vite/preload-helper.js";
const WRAPPER = "\0patient-imports";
const NETWORK = fileURLToPath(new URL("../../src/studio/offline/network.ts", import.meta.url));

/** Makes the page's `import()` wait for the network where it would fail for the lack of it. */
export const patientImports: Plugin = {
  name: "patient-imports",
  apply: "build",
  enforce: "pre",
  config: () => ({
    // Vite leaves out a chunk that needs no other.
    build: {
      modulePreload: {
        resolveDependencies: (file, needed, { hostType }) =>
          hostType === "js" && needed.length === 0 ? [file] : needed,
      },
    },
  }),
  resolveId: {
    filter: { id: /preload-helper/ },
    handler: (id, importer) => (id === HELPER && importer !== WRAPPER ? WRAPPER : null),
  },
  load: {
    filter: { id: /patient-imports$/ },
    handler: () => `
      import { __vitePreload as preload } from ${JSON.stringify(HELPER)};
      import { whenLoadable } from ${JSON.stringify(NETWORK)};
      export const __vitePreload = (load, files = [], base) =>
        whenLoadable(() => preload(load, files, base), files.map((file) => new URL(file, base).href));`,
  },
};
