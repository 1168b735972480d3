import { randomUUID } from "node:crypto";
import * as fs from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import * as v from "valibot";
import { KindlingError, messageOf } from "../../core/errors.ts";
import { admit, type Binned, isBookkeeping, isExpired, restoredName } from "../bin-rules.ts";
import { bytesAt, copySidecars, moveOrCopy, SCRATCH_PREFIX, nullIfMissing } from "./on-disk.ts";

const FORMAT_VERSION = 1;
const [RECORD, CONTENT] = ["item.json", "content"];

const Stored = v.object({
  version: v.literal(FORMAT_VERSION),
  path: v.string(),
  deleted: v.number(),
  size: v.number(),
  wasReplaced: v.optional(v.boolean()),
  byCode: v.optional(v.boolean()),
  isPassing: v.optional(v.boolean()),
});

interface Taking {
  wasReplaced?: boolean;
  /** The path to move it from. Without one, it is a file that is linked or copied into the bin. */
  mayMove?: string;
}

/** What code removed from a workspace on disk. Each item is a folder with a record, the content and its sidecars. */
export class FolderBin {
  private readonly folder: string;
  /** Records never change, and a loop would otherwise read them all at every turn. */
  private readonly records = new Map<string, Binned>();

  constructor(
    private readonly root: string,
    private readonly onLoss: (message: string) => void,
  ) {
    this.folder = join(root, `${SCRATCH_PREFIX}bin`);
  }

  /** The latest first. An item that is damaged, or of a newer format, is left alone. */
  async list(): Promise<Binned[]> {
    const items: Binned[] = [];
    for (const id of (await nullIfMissing(fs.readdir(this.folder))) ?? []) {
      const item = this.records.get(id) ?? (await this.readRecord(id));
      if (item) items.push(item);
    }
    return items.toSorted((a, b) => b.deleted - a.deleted);
  }

  /** Keeps what is about to go from `location`. A bin that cannot be written does not stop the program. */
  async take(location: string, { wasReplaced, mayMove }: Taking): Promise<void> {
    const inside = relative(this.root, location);
    const path = (inside.split(sep)[0] === ".." || isAbsolute(inside) ? location : inside).replaceAll(
      sep,
      "/",
    );
    const size = isBookkeeping(path) ? null : await bytesAt(mayMove ?? location);
    if (size === null) return;
    try {
      const all = await this.list();
      await this.erase(all.filter((item) => isExpired(item)));
      const { bavail, bsize } = await fs.statfs(this.root);
      const { item, pushedOut, loss } = admit(
        { ...newItem(path, size, all), wasReplaced },
        all.filter((other) => !isExpired(other)),
        bavail * bsize,
      );
      if (item) await this.store(item, location, mayMove);
      await this.erase(pushedOut);
      if (loss) this.onLoss(loss);
    } catch (error) {
      if ((await bytesAt(mayMove ?? location)) === null) return;
      this.onLoss(
        `What was at "${path}" could not be put in the bin, and cannot be restored: ${messageOf(error)}`,
      );
    }
  }

  /** Puts it back, and returns its path. If that is taken it gets a free one, or `inPlace` sends the other to the bin. */
  async restore(id: string, inPlace = false): Promise<string> {
    const all = await this.list();
    const item = all.find((other) => other.id === id);
    if (!item) throw new KindlingError(`The bin has no item "${id}". List them with "kindling bin".`);
    const content = join(this.folder, id, CONTENT);
    const sizeAt = (path: string) => bytesAt(resolve(this.root, path));
    let path = item.path;
    if (!inPlace)
      for (let copy = 2; (await sizeAt(path)) !== null; copy++) path = restoredName(item.path, copy);
    const [target, size] = [resolve(this.root, path), await sizeAt(path)];
    if (size !== null) await this.store({ ...newItem(path, size, all), wasReplaced: true }, target, target);
    await fs.rm(target, { recursive: true, force: true });
    await fs.mkdir(dirname(target), { recursive: true });
    await copySidecars(content, target);
    await moveOrCopy(content, target);
    await this.erase([item]);
    return path;
  }

  async erase(items: readonly Binned[]): Promise<void> {
    for (const { id } of items) {
      await fs.rm(join(this.folder, id), { recursive: true, force: true });
      this.records.delete(id);
    }
  }

  /** The content is moved last and atomically, so after a crash it is either at its old path or in the bin with a record. */
  private async store({ id, ...record }: Binned, location: string, mayMove?: string): Promise<void> {
    const content = join(this.folder, id, CONTENT);
    try {
      await fs.mkdir(dirname(content), { recursive: true });
      await fs.writeFile(join(this.folder, ".gitignore"), "*\n");
      const stored = JSON.stringify({ version: FORMAT_VERSION, ...record });
      await fs.writeFile(join(this.folder, id, RECORD), stored, { flush: true });
      await copySidecars(location, content);
      if (mayMove) await moveOrCopy(mayMove, content);
      // Some disks have no hard links, and none reaches another disk.
      else await fs.link(location, content).catch(() => fs.copyFile(location, content));
    } catch (error) {
      await fs.rm(dirname(content), { recursive: true, force: true }).catch(() => undefined);
      throw error;
    }
  }

  private async readRecord(id: string): Promise<Binned | undefined> {
    try {
      const { version: _, ...record } = v.parse(
        Stored,
        JSON.parse(await fs.readFile(join(this.folder, id, RECORD), "utf8")),
      );
      await fs.lstat(join(this.folder, id, CONTENT));
      this.records.set(id, { id, ...record });
    } catch {
      return undefined;
    }
    return this.records.get(id);
  }
}

/** No two have the same time, so that their order is known. */
function newItem(path: string, size: number, [latest]: Binned[]): Binned {
  return {
    id: randomUUID().slice(0, 8),
    path,
    size,
    deleted: Math.max(Date.now(), (latest?.deleted ?? 0) + 1),
  };
}
