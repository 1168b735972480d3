import { statSync } from "node:fs";
import { createRequire } from "node:module";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";
import { emitApiTypesAndReference } from "./scripts/api-types.ts";
import { finishSite } from "./scripts/site/finish-site.ts";
import { withoutReaders } from "./scripts/without-readers.ts";
import { ISOLATION_HEADERS } from "./src/cli/headers.ts";

/** On a busy machine this check fills the log with timings that ask for nothing. */
const checks = { bundlerTimings: false };
const engineModule = createRequire(import.meta.url).resolve("@duckdb/duckdb-wasm/dist/duckdb-eh.wasm");

export default defineConfig({
  base: "./",
  plugins: [
    react(),
    { name: "api-types", apply: (_, { mode }) => mode !== "test", buildStart: emitApiTypesAndReference },
    withoutReaders,
    finishSite(),
  ],
  define: { ENGINE_BYTES: statSync(engineModule).size },
  worker: {
    format: "es",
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
    rolldownOptions: { checks },
  },
  server: { headers: ISOLATION_HEADERS },
  preview: { headers: ISOLATION_HEADERS },
});
