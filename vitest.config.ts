import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Tests are grouped by what they need, which the end of a file's name says.
const REAL_FILES = "src/**/*.real.test.ts";
const PEERS = "src/**/*.peers.test.ts";
// The library is slow to load, so a worker's files share it. Each file opens its own session.
const shared = {
  testTimeout: 300_000,
  hookTimeout: 300_000,
  isolate: false,
  restoreMocks: true,
  // It imports its WebAssembly as a module, which Node cannot do.
  server: { deps: { inline: ["chardetng-wasm"] } },
};

// Spark's sessions are short here, so the JVM's best compiler would cost more than it saves.
const SHORT_LIVED_JVM = {
  JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=512m",
};

export default defineConfig({
  test: {
    // The default leaves a core free, which on two cores halves the speed.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      { test: { ...shared, name: "node", include: ["src/**/*.test.ts"], exclude: [REAL_FILES, PEERS] } },
      { test: { ...shared, name: "real", include: [REAL_FILES] } },
      { test: { ...shared, name: "peers", include: [PEERS], testTimeout: 600_000, env: SHORT_LIVED_JVM } },
    ],
  },
});
