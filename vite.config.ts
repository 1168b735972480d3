import { statSync } from "node:fs";
import { createRequire } from "node:module";
import react from "@vitejs/plugin-react";
import { defineConfig, type Plugin } from "vite";
import { emitApiTypesAndReference } from "./scripts/api-types.ts";
import { finishSite } from "./scripts/site/finish-site.ts";
import { ISOLATION_HEADERS } from "./src/cli/headers.ts";

/** On a busy machine this check fills the log with timings that ask for nothing. */
const checks = { bundlerTimings: false };
const engineModule = createRequire(import.meta.url).resolve("@duckdb/duckdb-wasm/dist/duckdb-eh.wasm");

/** The runtime's policy lets it load nothing more. Only the workspace's worker, which the first screen needs, is split. */
function oneFileWorkers(): Plugin {
  let isWorkspace = false;
  return {
    name: "one-file-workers",
    options: ({ input }) => void (isWorkspace = String(input).endsWith("workspace.worker.ts")),
    outputOptions: (output) => ({ ...output, codeSplitting: isWorkspace }),
  };
}

export default defineConfig({
  base: "./",
  plugins: [
    react(),
    { name: "api-types", apply: (_, { mode }) => mode !== "test", buildStart: emitApiTypesAndReference },
    finishSite(),
  ],
  define: { ENGINE_BYTES: statSync(engineModule).size },
  worker: {
    format: "es",
    // Cells print class names.
    rolldownOptions: { checks, output: { keepNames: true } },
    plugins: () => [oneFileWorkers()],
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
