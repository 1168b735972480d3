import { KindlingError } from "../../core/errors.ts";
import type { Change, IndexedFile, Revision } from "./file-index.ts";
import { historyAfter } from "./history.ts";
import { type Volume, binItem } from "./volume.ts";

export interface NotebookSave {
  /** The version that was edited, or null for a new notebook. Left out, whatever is there is replaced. */
  base?: string | null;
  /** Names the open notebook that saves. Its own earlier save is no conflict, even if the answer was lost. */
  writer?: string;
  /** The user lets it run. Once given, that lasts through later saves. */
  trusted?: boolean;
  /** The notebook that was edited. With it, a save follows a rename, and goes to the bin after a delete. */
  identity?: string;
  /** The user wants the deleted notebook back. */
  restores?: boolean;
}

export interface NotebookState {
  path: string;
  version: string;
  trusted: boolean;
  /** Stays the same through saves, renames and the bin. */
  identity: string;
  isInBin?: boolean;
}

type NotebookFile = IndexedFile & { identity?: string };

/** Until its first save, a notebook's identity is its first version. */
const identityOf = (file: NotebookFile) => file.identity ?? file.version;

function stateOf(file: NotebookFile): NotebookState {
  return {
    path: file.path,
    version: file.version,
    trusted: file.trusted === true,
    identity: identityOf(file),
  };
}

function successorOf(old: NotebookFile | undefined, stored: IndexedFile, save: NotebookSave): NotebookFile {
  const next = { ...stored, writer: save.writer, trusted: save.trusted || old?.trusted };
  return old ? { ...next, identity: identityOf(old), history: historyAfter(old, next) } : next;
}

/** The page's way to save notebooks. Cells have only the `FileStore`, so they can neither trust one nor erase its history. */
export class NotebookStore {
  constructor(private readonly volume: Volume) {}

  /** Fails with a `ConflictError` if the notebook was changed elsewhere since `base`. */
  async save(path: string, bytes: Uint8Array, save: NotebookSave): Promise<NotebookState> {
    let state!: NotebookState;
    await this.volume.write(path, [{ path, bytes }], async ([stored]) => {
      const { base, writer, identity } = save;
      const old = await this.find(path, identity);
      if (!old && identity !== undefined) {
        const { next, change } = await this.saveDeleted(stored, identity, save);
        state = { ...stateOf(next), isInBin: !save.restores };
        return change;
      }
      const isExpected =
        base === undefined || (old?.version ?? null) === base || (writer && old?.writer === writer);
      if (!isExpected || old?.path.startsWith(`${path}/`))
        throw Object.assign(new Error(`"${path}" was changed elsewhere.`), { name: "ConflictError" });
      if (!old) await this.volume.refuseFileAbove(path);
      const next = successorOf(old, { ...stored, path: old?.path ?? path }, save);
      state = stateOf(next);
      return { removed: old && [old], added: [next] };
    });
    return state;
  }

  /** The notebook of this identity wherever it now is, or else whatever has its place. */
  private async find(path: string, identity?: string): Promise<NotebookFile | undefined> {
    const [here] = await this.volume.index.list(path);
    if (identity === undefined || (here && identityOf(here) === identity)) return here;
    return (await this.volume.index.list("")).find((file) => identityOf(file) === identity) ?? here;
  }

  /** Edits to a deleted notebook join it in the bin, unless they are to bring it back. */
  private async saveDeleted(
    stored: IndexedFile,
    identity: string,
    save: NotebookSave,
  ): Promise<{ next: NotebookFile; change: Change }> {
    const isIt = (file: IndexedFile) => identityOf(file) === identity;
    const item = (await this.volume.index.bin()).find(({ files }) => files.some(isIt));
    const old = item?.files.find(isIt);
    const path = save.restores ? stored.path : (old?.path ?? stored.path);
    const next = { ...successorOf(old, { ...stored, path }, save), identity };
    if (save.restores) await this.volume.refuseFileAbove(path);
    const files = [...(item?.files ?? []).filter((file) => file !== old), ...(save.restores ? [] : [next])];
    // It now holds the user's edits, so it must not be evicted early, even if code deleted it.
    const asUsers = { deleted: Date.now(), byCode: false, isPassing: false };
    const binned = files.length === 0 ? [] : [item ? { ...item, ...asUsers, files } : binItem(path, files)];
    return { next, change: { unbinned: item && [item], binned, added: save.restores ? [next] : [] } };
  }

  async state(path: string): Promise<NotebookState | null> {
    const file = await this.volume.index.get(path);
    return file ? stateOf(file) : null;
  }

  async history(path: string): Promise<Revision[]> {
    return (await this.volume.index.get(path))?.history ?? [];
  }

  async read(revision: Revision): Promise<string> {
    try {
      return await (await this.volume.blob(revision)).text();
    } catch (cause) {
      throw new KindlingError("This version is no longer stored. Choose another.", { cause });
    }
  }
}
