import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { defaultPoolSize } from "../compute/pool/pool-host.ts";
import type { Output } from "../core/output.ts";
import { activeSession, setActiveSession } from "../frame/session-state.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { RemoteFiles, withRemoteFiles } from "../workspace/remote/remote-files.ts";
import type { Fetch } from "../workspace/remote/request.ts";
import { startNodeEngines, type MemoryLimits } from "./node-engines.ts";
import { openSession, type SessionControl } from "./session.ts";
import { warmUp } from "./warm-up.ts";

export interface NodeSessionOptions {
  /** The folder that stands in for the browser's workspace. */
  workspace: string;
  workers?: number;
  emit(output: Output): unknown;
  /** False in an ordinary program, where nothing calls `settled`. */
  runsCells?: boolean;
  /** Whether idle time is used to make the first queries quicker. */
  warmsUp?: boolean;
  /** In bytes, in place of the defaults. */
  memoryLimits?: MemoryLimits;
  /** What reads URLs, in place of the global `fetch`. */
  fetch?: Fetch;
}

export const readShippedFile = (name: string): Promise<Uint8Array> =>
  readFile(createRequire(import.meta.url).resolve(`#lib/datasets/${name}`));

export function openNodeSession(options: NodeSessionOptions): SessionControl & { close(): Promise<void> } {
  const { workspace, workers = defaultPoolSize(availableParallelism()), emit, runsCells } = options;
  const engines = startNodeEngines(workers, options.memoryLimits);
  const folder = new FolderStore(workspace, (text) => emit({ kind: "notice", text }));
  const remote = new RemoteFiles(options.fetch);
  const control = openSession(
    engines.ports,
    {
      files: withRemoteFiles(folder, remote),
      stopDownloads: () => remote.stop(),
      readDataset: readShippedFile,
      emit,
    },
    { runsCells },
  );
  if (options.warmsUp) warmUp(activeSession());
  return {
    ...control,
    close() {
      setActiveSession(undefined);
      return engines.close();
    },
  };
}
