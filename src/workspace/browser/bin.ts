import { KindlingError } from "../../core/errors.ts";
import { type Binned, isExpired, restoredName } from "../bin-rules.ts";
import { isSidecarPath, movedPath } from "../paths.ts";
import type { BinItem, Change } from "./file-index.ts";
import { displaced } from "./replace.ts";
import { type Volume, binItem, summaryOf } from "./volume.ts";

/** What was deleted or replaced, until it is restored, erased or old. Its bytes are never copied. */
export class Bin {
  constructor(private readonly volume: Volume) {}

  async list(): Promise<Binned[]> {
    return (await this.volume.index.bin()).map(summaryOf).toSorted((a, b) => b.deleted - a.deleted);
  }

  /** Takes the file or folder at `path`, with its sidecars. Returns the item's id. */
  async put(path: string): Promise<string> {
    const item = binItem(path, []);
    await this.volume.change(path, async () => {
      item.files = await this.volume.index.withSidecars(path);
      return { removed: item.files, binned: item.files.length > 0 ? [item] : [] };
    });
    return item.id;
  }

  /** Puts it back, and returns its name. If that is taken it gets a free one, or `inPlace` sends the other to the bin. */
  async restore(id: string, inPlace = false): Promise<string> {
    const { index } = this.volume;
    let target = "";
    await this.volume.change("the restored files", async () => {
      const item = (await index.bin()).find((other) => other.id === id);
      if (!item) throw new KindlingError("It is no longer in the bin. Another tab may have restored it.");
      target = item.path;
      if (!inPlace)
        for (let copy = 2; (await index.withSidecars(target)).length > 0; copy++)
          target = restoredName(item.path, copy);
      await this.volume.refuseFileAbove(target);
      if (inPlace) return this.swapping(item);
      const added = item.files.map((file) => ({ ...file, path: movedPath(file.path, item.path, target) }));
      return { added, unbinned: [item] };
    });
    return target;
  }

  async erase(ids: string[]): Promise<void> {
    const chosen = new Set(ids);
    await this.volume.change("the bin", async () => ({
      unbinned: (await this.volume.index.bin()).filter(({ id }) => chosen.has(id)),
    }));
  }

  async eraseOld(): Promise<void> {
    const old = (await this.list()).filter((item) => isExpired(item));
    if (old.length > 0) await this.erase(old.map(({ id }) => id));
  }

  private async swapping(item: BinItem): Promise<Change> {
    const { path, files, isPart } = item;
    let removed = await this.volume.index.withSidecars(path);
    if (isPart) {
      const paths = files.map((file) => file.path);
      const returning = new Set(paths);
      const dataFiles = removed.filter((file) => !isSidecarPath(file.path));
      const dataPaths = paths.filter((one) => !isSidecarPath(one));
      removed = [
        ...displaced(dataFiles, dataPaths, path),
        ...removed.filter((file) => isSidecarPath(file.path) && returning.has(file.path)),
      ];
    }
    const binned = removed.length > 0 ? [{ ...binItem(path, removed), wasReplaced: true, isPart }] : [];
    return { removed, added: files, binned, unbinned: [item] };
  }
}
