// How much more the site may store. To hide the disk's size, Chromium reports the usage plus a whole number of GiB as
// the quota, whatever the true one is. It does hold a file to the true one, and growing a file writes nothing.
import { openSync } from "./sync-access.ts";

const FOLDER = "scratch";

export async function scratchFolder(): Promise<FileSystemDirectoryHandle> {
  return (await navigator.storage.getDirectory()).getDirectoryHandle(FOLDER, { create: true });
}

/** The bytes in use, and the quota unless the browser made it up. */
export async function storageUse(): Promise<{ usage: number; quota?: number }> {
  const { usage = 0, quota = 0 } = await navigator.storage.estimate();
  return (quota - usage) % 2 ** 30 === 0 && quota > usage ? { usage } : { usage, quota };
}

/** The first of these sizes that the browser lets a file have, or 0. It must be called in a worker. */
export function firstGranted(sizes: readonly number[]): Promise<number> {
  return navigator.locks.request("kindling-scratch", async () => {
    const [folder, name] = [await scratchFolder(), crypto.randomUUID()];
    const file = await openSync(folder, name);
    const isGranted = (size: number): boolean => {
      try {
        file.truncate(size);
        file.truncate(0);
        return true;
      } catch {
        return false;
      }
    };
    const granted = sizes.find(isGranted) ?? 0;
    file.close();
    await folder.removeEntry(name);
    return granted;
  });
}

/** Whether the site has room for `bytes` more. */
export async function hasRoomFor(bytes: number): Promise<boolean> {
  const { usage, quota } = await storageUse();
  if (quota !== undefined) return usage + bytes <= quota;
  return firstGranted([bytes]).then(
    (granted) => granted === bytes,
    (error: Error) => error.name !== "QuotaExceededError",
  );
}
