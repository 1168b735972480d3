import type { Plugin } from "vite";

/** For a bundle that names file formats but opens no table: leaves out the code that they load on demand. */
export const withoutReaders: Plugin = {
  name: "without-readers",
  apply: "build",
  resolveDynamicImport: (_, importer) => (importer?.includes("/frame/formats/") ? "\0nothing" : null),
  load: (id) => (id === "\0nothing" ? "" : null),
};
