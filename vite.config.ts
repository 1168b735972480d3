import { readFileSync, statSync } from "node:fs";
import react from "@vitejs/plugin-react";
import { defineConfig, type Plugin } from "vite";
import { emitApiTypesAndReference } from "./scripts/api-types.ts";
import { reportPage } from "./scripts/report-page.ts";
import { finishSite } from "./scripts/site/finish-site.ts";
import { inParts } from "./scripts/site/in-parts.ts";
import { patientImports } from "./scripts/site/patient-imports.ts";
import { withoutReaders } from "./scripts/without-readers.ts";
import { ISOLATION_HEADERS } from "./src/cli/headers.ts";

/** On a busy machine this check fills the log with timings that ask for nothing. */
const checks = { bundlerTimings: false };

/** The runtime cannot fetch. A build inlines the encoding detector by `assetsInlineLimit`, which the dev server ignores. */
const inlineDetector: Plugin = {
  name: "inline-detector",
  apply: "serve",
  transform(code, id) {
    const [path] = id.split("?");
    if (!path.endsWith("chardetng_wasm_bg.wasm")) return null;
    const url = `data:application/wasm;base64,${readFileSync(path, "base64")}`;
    return code.replace(/(?<=const __vite__wasmUrl = ).*/, JSON.stringify(url));
  },
};

export default defineConfig({
  base: "./",
  plugins: [
    react(),
    { name: "api-types", apply: (_, { mode }) => mode !== "test", buildStart: emitApiTypesAndReference },
    withoutReaders,
    inlineDetector,
    reportPage,
    inParts,
    patientImports,
    finishSite(),
  ],
  optimizeDeps: { exclude: ["chardetng-wasm", "pyodide"] },
  define: { ENGINE_BYTES: statSync(new URL("generated/duckdb.wasm", import.meta.url)).size },
  worker: {
    format: "es",
    plugins: () => [inParts],
    // One file a worker, since the runtime's policy lets it load nothing more. Cells print class names.
    rolldownOptions: { checks, output: { codeSplitting: false, keepNames: true } },
  },
  build: {
    target: "es2023",
    // The page's policy allows no `data:` fonts or scripts. The runtime cannot fetch, so it holds its encoding detector.
    assetsInlineLimit: (path) => path.includes("chardetng"),
    // Monaco and Vega are large, and load only with the screens that use them.
    chunkSizeWarningLimit: 4000,
    reportCompressedSize: false,
    rolldownOptions: {
      checks,
      // GitHub Pages leaves out a file whose name starts with an underscore, when it publishes a branch.
      output: { chunkFileNames: ({ name }) => `assets/${name.replace(/^_+/, "")}-[hash].js` },
      // Pyodide's scripts have branches for Node, which a browser never takes. The workers' builds log here too.
      onLog: (level, log, print) => void (log.message.includes("node_modules/pyodide/") || print(level, log)),
    },
  },
  server: { headers: ISOLATION_HEADERS },
  preview: { headers: ISOLATION_HEADERS },
});
