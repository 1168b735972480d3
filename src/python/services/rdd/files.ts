// The bytes behind RDDs. Python divides and parses them.
import { KindlingError } from "../../../core/errors.ts";
import { untilStopped } from "../../../core/stop.ts";
import { partName, successMarker } from "../../../data/write-parts.ts";
import type { Run } from "../../../frame/run.ts";
import { activeSession } from "../../../frame/session-state.ts";
import type { FileInfo } from "../../../workspace/file-store.ts";
import { findFiles } from "../../../workspace/find-files.ts";
import { requireLocal } from "../../../workspace/remote/address.ts";
import { withoutTokens } from "../../../workspace/remote/tokens.ts";

type File = Pick<FileInfo, "path" | "size" | "version">;

/** Stop need not wait for a slow server. */
function reading<T>(body: (run: Run) => Promise<T>): Promise<T> {
  return activeSession().action("read", undefined, (run) => untilStopped(run.signal, () => body(run)));
}

export function find(patterns: string[]): Promise<File[]> {
  return reading(async ({ files }) =>
    (await findFiles(files, patterns)).map(({ path, size, version }) => ({ path, size, version })),
  );
}

export function readRange({ path, version }: File, offset: number, length: number): Promise<Uint8Array> {
  return reading(async ({ files }) => {
    if ((await files.stat(path, true))?.version === version) return files.read(path, { offset, length });
    throw new KindlingError(
      `"${withoutTokens(path)}" was replaced or removed after this RDD first read it. Run the line that reads it again.`,
    );
  });
}

export async function requireNothingAt(path: string, { files }: Run): Promise<void> {
  requireLocal(path);
  if ((await files.list(path)).length === 0) return;
  throw new KindlingError(
    `"${path}" already exists. Save to another path, or remove it first with shutil.rmtree.`,
  );
}

/** Lets a save fail before its job runs. */
export function requireFree(path: string): Promise<void> {
  return reading((run) => requireNothingAt(path, run));
}

export function saveParts(path: string, parts: Uint8Array[], ending: string): Promise<void> {
  return activeSession().action("save", `Saving ${path}`, async (run) => {
    await requireNothingAt(path, run);
    const named = parts.map((bytes, at) => ({ path: partName(at, ending), bytes }));
    await run.files.writeFolder(path, [...named, successMarker("")]);
  });
}
