import * as fs from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { nullIfMissing, SCRATCH_PREFIX } from "./on-disk.ts";

const RENEW_MS = 1000;
/** A lock that has not been renewed for this long was left by a crash. */
const STALE_MS = 60_000;

/** Runs `task` while no other writer, in any process, holds the lock on `target`. Its parent folder must exist. */
export async function withFolderLock<T>(target: string, task: () => Promise<T>): Promise<T> {
  const lock = join(dirname(target), `${SCRATCH_PREFIX}lock-${basename(target)}`);
  const release = () => nullIfMissing(fs.rmdir(lock));
  const take = () =>
    fs.mkdir(lock).then(
      () => true,
      (error: NodeJS.ErrnoException) => (error.code === "EEXIST" ? false : Promise.reject(error)),
    );
  while (!(await take())) {
    const held = await nullIfMissing(fs.stat(lock));
    await (held && Date.now() - held.mtimeMs > STALE_MS ? release() : sleep(10));
  }
  const renewal = setInterval(() => void fs.utimes(lock, new Date(), new Date()).catch(() => {}), RENEW_MS);
  try {
    return await task();
  } finally {
    clearInterval(renewal);
    await release();
  }
}
