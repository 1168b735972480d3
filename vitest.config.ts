import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const REAL_DATA = "**/*.real.test.ts";
const SLOW = "**/*.slow.test.ts";
const shared = { testTimeout: 60_000, hookTimeout: 60_000 };
// The library is slow to load, so a worker's files share it. Each file opens its own session.
const quick = { ...shared, isolate: false, restoreMocks: true };

export default defineConfig({
  test: {
    // The default leaves a core free, which on two cores halves the speed.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      { test: { ...quick, name: "unit", include: ["src/**/*.test.ts"], exclude: [REAL_DATA, SLOW] } },
      { test: { ...quick, name: "real-data", include: [`src/${REAL_DATA}`] } },
      { test: { ...shared, name: "slow", include: [`src/${SLOW}`], testTimeout: 600_000 } },
    ],
  },
});
