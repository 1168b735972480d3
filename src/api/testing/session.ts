import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeEach } from "vitest";
import type { Output } from "../../core/output.ts";
import { openNodeSession, type NodeSessionOptions } from "../node-session.ts";

/** A path from the project's root. */
export const inProject = (path: string) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** A real file, which only the real-data checks may read. */
export const realData = (path: string) =>
  join(process.env.KINDLING_DATA ?? inProject("../shared/data"), path);

/** Real engines on an empty workspace. */
export function startSession(options: Partial<NodeSessionOptions> = {}) {
  const workspace = mkdtempSync(join(tmpdir(), "kindling-"));
  const outputs: Output[] = [];
  const control = openNodeSession({
    workspace,
    workers: 2,
    emit: (output) => outputs.push(output),
    ...options,
  });
  return {
    ...control,
    workspace,
    outputs,
    path: (name: string) => join(workspace, name),
    texts: (kind: "text" | "notice" = "text") =>
      outputs.flatMap((output) => (output.kind === kind ? output.text : [])),
    async close() {
      await control.close();
      rmSync(workspace, { recursive: true, force: true });
    },
  };
}

/** One session for a whole test file. Each test starts with no outputs. */
export function useSession(options: Partial<NodeSessionOptions> = {}) {
  const session = startSession(options);
  beforeEach(() => void session.outputs.splice(0));
  afterAll(session.close);
  return session;
}
