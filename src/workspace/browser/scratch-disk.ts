import { scratchShareOf, type ScratchDisk } from "../scratch-disk.ts";
import { firstGranted, scratchFolder, storageUse } from "./room.ts";
import { openSync, writeAll, type SyncAccess } from "./sync-access.ts";

/**
 * The sizes to try where the quota is hidden. The quota may exceed the free disk, so the first is modest. A private
 * window, whose files lie in memory, refuses them all.
 */
const TRIED_ROOM = [16, 8, 4].map((gibibytes) => gibibytes * 2 ** 30);

/** 0 where the browser gives no file storage. */
export async function browserScratchBytes(): Promise<number> {
  try {
    await scratchFolder();
    const { quota, usage } = await storageUse();
    return scratchShareOf(quota === undefined ? await firstGranted(TRIED_ROOM) : quota - usage);
  } catch {
    return 0;
  }
}

/** This tab's scratch file in OPFS. It must be used in a worker. */
export function browserScratchDisk(): ScratchDisk {
  let file: SyncAccess | undefined;
  const open = async (): Promise<void> => {
    const folder = await scratchFolder();
    // Removing the file of a tab that is still open fails, since it is locked.
    for await (const name of folder.keys()) await folder.removeEntry(name).catch(() => undefined);
    file = await openSync(folder, crypto.randomUUID());
  };
  navigator.locks?.request("kindling-scratch", open).catch(() => undefined);
  const opened = (): SyncAccess => {
    if (!file) throw new Error("Out of memory, and the browser gives no scratch storage.");
    return file;
  };
  return {
    read: (into, at) => void opened().read(into, { at }),
    write: (bytes, at) => writeAll(opened(), bytes, at),
    truncate: (size) => opened().truncate(size),
  };
}
