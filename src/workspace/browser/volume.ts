import { KindlingError } from "../../core/errors.ts";
import { evictForSpace } from "../bin-rules.ts";
import { joinPath } from "../paths.ts";
import { BlobFolder, type Content, sizeOf } from "./blob-folder.ts";
import { backedUpNames, scheduleNameBackup } from "./blob-names.ts";
import type { BinItem, Change, FileIndex, IndexedFile, Revision } from "./file-index.ts";
import { openStorage } from "./shelves.ts";

/** Held exclusively while the index is checked and changed. */
const INDEX_LOCK = "kindling-workspace-index";
/** Shared by writers whose blobs are not in the index yet, and held exclusively by the sweep. */
const BLOB_LOCK = "kindling-workspace-blobs";

const WRITES_AT_ONCE = 6;
const PROGRESS_MILLISECONDS = 100;

export interface NewFile {
  path: string;
  bytes: Content;
}

/** Gets the fraction that has been copied. It abandons the write by throwing. */
export type CopyListener = (fraction: number) => unknown;

/** Adds up bytes for a listener. Each call crosses to the page, so small chunks are reported together. */
function progressOf(total: number, listener?: CopyListener): (bytes: number) => unknown {
  let [done, told] = [0, 0];
  return (bytes) => {
    done += bytes;
    if (bytes < 2 ** 20 && Date.now() - told < PROGRESS_MILLISECONDS) return undefined;
    told = Date.now();
    return listener?.(done / Math.max(1, total));
  };
}

export function binItem(path: string, files: IndexedFile[]): BinItem {
  return { id: crypto.randomUUID(), path, deleted: Date.now(), files };
}

export const summaryOf = ({ files, ...item }: BinItem) => ({
  ...item,
  size: files.reduce((sum, file) => sum + (file.linked ? 0 : file.size), 0),
});

function blobsOf(files: IndexedFile[] = [], items: BinItem[] = []): Set<string> {
  const all = [...files, ...items.flatMap((item) => item.files)];
  return new Set(all.flatMap((file) => [file, ...(file.history ?? [])]).map(({ version }) => version));
}

/**
 * The index and its blobs. A write stores new blobs first and then switches the index to them, so a crash
 * leaves the old state and at worst some unused blobs. It must run in a worker.
 */
export class Volume {
  private constructor(
    readonly index: FileIndex,
    private readonly blobs: BlobFolder,
    /** The browser refuses its file system, as it does in a private window. */
    readonly isPrivate: boolean,
    private readonly onChange: () => void,
    /** Gets a message about anything that the bin could not keep. */
    readonly onLoss: (message: string) => void,
  ) {}

  static async open(onChange: () => void, onLoss: (message: string) => void): Promise<Volume> {
    const { index, shelf, isPrivate } = await openStorage();
    return new Volume(index, new BlobFolder(shelf), isPrivate, onChange, onLoss);
  }

  /** No tab changes the workspace while `task` runs. */
  alone<T>(task: () => Promise<T>): Promise<T> {
    return navigator.locks.request(INDEX_LOCK, task);
  }

  /** Calls `plan` under the index's lock, and commits the change that it returns. `name` is for messages. */
  async change(name: string, plan: () => Promise<Change>): Promise<void> {
    const made = await this.alone(async () => {
      const change = await plan();
      await this.index.commit(change);
      return change;
    }).catch((error) => Promise.reject(explainWriteFailure(error, name)));
    const kept = blobsOf(made.added, made.binned);
    await this.blobs.discard([...blobsOf(made.removed, made.unbinned)].filter((blob) => !kept.has(blob)));
    scheduleNameBackup(this.index);
    this.onChange();
  }

  /** Stores the files' bytes, and then makes a change that adds them. */
  async write(
    name: string,
    files: NewFile[],
    plan: (stored: IndexedFile[]) => Promise<Change>,
    onProgress?: CopyListener,
  ): Promise<IndexedFile[]> {
    const stored = files.map(({ path, bytes }): IndexedFile => {
      return { path, size: sizeOf(bytes), modified: Date.now(), version: crypto.randomUUID() };
    });
    await navigator.locks.request(BLOB_LOCK, { mode: "shared" }, async () => {
      try {
        await this.createBlobs(files, stored, onProgress);
        let used = new Set<string>();
        await this.change(name, async () => {
          const change = await plan(stored);
          used = blobsOf(change.added, change.binned);
          return change;
        });
        await this.blobs.discard([...blobsOf(stored)].filter((blob) => !used.has(blob)));
      } catch (error) {
        await this.blobs.discard([...blobsOf(stored)]);
        throw explainWriteFailure(error, name);
      }
    });
    return stored;
  }

  /** Several at a time, since writing a small file is mostly latency. Nothing is still being written when it rejects. */
  private async createBlobs(
    files: NewFile[],
    stored: IndexedFile[],
    onProgress?: CopyListener,
  ): Promise<void> {
    let left = stored.reduce((sum, file) => sum + file.size, 0);
    const report = progressOf(left, onProgress);
    const onChunk = (bytes: number) => {
      left -= bytes;
      return report(bytes);
    };
    const failures: unknown[] = [];
    let next = 0;
    const lane = async () => {
      while (next < files.length && failures.length === 0) {
        const at = next++;
        await this.blobs
          .create(stored[at].version, files[at].bytes, onChunk)
          .catch((error) => failures.push(error));
      }
    };
    await Promise.all(Array.from({ length: WRITES_AT_ONCE }, lane));
    if (failures.length === 0) return;
    if ((failures[0] as Error).name !== "QuotaExceededError") throw failures[0];
    await this.blobs.discard([...blobsOf(stored)]);
    if (!(await this.makeRoom(Math.max(1, left)))) throw failures[0];
    return this.createBlobs(files, stored, onProgress);
  }

  /** Chromium's estimate hides the true quota, so a write that hits the quota evicts what code put in the bin. */
  private async makeRoom(bytes: number): Promise<boolean> {
    const { pushedOut, loss } = evictForSpace((await this.index.bin()).map(summaryOf), bytes);
    if (pushedOut.length === 0) return false;
    const out = new Set(pushedOut.map(({ id }) => id));
    await this.change("the bin", async () => ({
      unbinned: (await this.index.bin()).filter(({ id }) => out.has(id)),
    }));
    if (loss) this.onLoss(loss);
    return true;
  }

  /** Rejects when the bytes are missing or cut short. */
  async blob({ version, size }: Revision): Promise<Blob> {
    const blob = await this.blobs.get(version);
    if (blob.size !== size) throw new Error(`It has ${blob.size} of ${size} bytes.`);
    return blob;
  }

  async refuseFileAbove(path: string): Promise<void> {
    for (let end = path.indexOf("/"); end > 0; end = path.indexOf("/", end + 1)) {
      const above = path.slice(0, end);
      if (await this.index.get(above)) {
        throw new KindlingError(`"${above}" is a file, so it cannot hold "${path}". Choose another folder.`);
      }
    }
  }

  /** Removes the blobs that a crash left behind. Skipped while any tab is writing. */
  async sweep(): Promise<void> {
    await navigator.locks.request(BLOB_LOCK, { ifAvailable: !this.index.isNew }, async (lock) => {
      if (!lock) return;
      const used = await this.alone(async () => blobsOf(await this.index.list(""), await this.index.bin()));
      const unused = (await this.blobs.names()).filter((name) => !used.has(name));
      if (unused.length > 0)
        await (this.index.isNew ? this.recoverBlobs(unused) : this.blobs.discard(unused));
    });
  }

  /** A browser deletes an index that it finds corrupt. The bytes are then the user's only copy. */
  private async recoverBlobs(versions: string[]): Promise<void> {
    const names = await backedUpNames();
    const found = versions.map(async (version): Promise<IndexedFile> => {
      const blob = await this.blobs.get(version);
      const isNotebook = /^\s*\{\s*"cells"/.test(await blob.slice(0, 64).text());
      const path = joinPath("recovered", names.get(version) ?? version + (isNotebook ? ".ipynb" : ""));
      return { path, version, size: blob.size, modified: blob.lastModified };
    });
    const files = await Promise.all(found);
    await this.change("recovered", async () => ({ added: files }));
  }
}

function explainWriteFailure(error: unknown, path: string): unknown {
  if (!(error instanceof DOMException)) return error;
  return new KindlingError(
    error.name === "QuotaExceededError"
      ? `The browser has no room left for "${path}". Delete files and empty the bin on the Storage screen, free disk space, or link a large file in place. Nothing that was stored has changed.`
      : `"${path}" could not be stored: ${error.message} Nothing that was stored has changed.`,
  );
}
