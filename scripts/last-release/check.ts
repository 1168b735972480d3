// Checks today's build against the last release: npx tsx scripts/last-release/check.ts CLONE [PART…] [--record]
// CLONE is where that release is built, once. The parts are below, and all run by default.
// With --record, the workspace that it wrote becomes the tests' fixture.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildLastRelease } from "./build.ts";
import { checkCommands, checkDocs, checkLessons, checkReference } from "./programs.ts";
import { checkWorkspace } from "./workspace.ts";

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { record: { type: "boolean" } },
});
const PARTS: Record<string, (old: string, scratch: string) => Promise<void>> = {
  workspace: (old, scratch) => checkWorkspace(old, scratch, values.record),
  docs: checkDocs,
  commands: checkCommands,
  reference: checkReference,
  lessons: checkLessons,
};

const [clone, ...chosen] = positionals;
if (!clone || chosen.some((part) => !(part in PARTS)))
  throw new Error(`Name a folder for the last release, then any of ${Object.keys(PARTS).join(", ")}.`);
buildLastRelease(resolve(clone));
for (const part of chosen.length > 0 ? chosen : Object.keys(PARTS)) {
  const scratch = mkdtempSync(join(tmpdir(), "kindling-last-release-"));
  await PARTS[part](resolve(clone), scratch).finally(() => rmSync(scratch, { recursive: true }));
}
