// Putting files in place of others, which go to the bin in the same transaction.
import { KindlingError } from "../../core/errors.ts";
import { admit, isBookkeeping } from "../bin-rules.ts";
import { displacedBy } from "../merge-folder.ts";
import { isDocumentPath, isSidecarPath, ownerOf } from "../paths.ts";
import { sameBytes } from "../same-bytes.ts";
import type { Change, IndexedFile } from "./file-index.ts";
import { historyAfter } from "./history.ts";
import { storageUse } from "./room.ts";
import { binItem, type CopyListener, type NewFile, summaryOf, type Volume } from "./volume.ts";

export interface Replacement {
  target: string;
  /** With none, and no links, `target` is removed. */
  files: NewFile[];
  /** Files whose bytes need no storing. */
  links?: IndexedFile[];
  /** Where the links were until now. */
  moved?: IndexedFile[];
  byCode?: boolean;
  /** It must not take the place of a folder. */
  isOneFile?: boolean;
  /** Adds to the folder, and removes only the files that `displacedBy` names. */
  merges?: boolean;
  onProgress?: CopyListener;
  /** Runs while no other tab can write. If it throws, nothing changes. */
  check?: () => Promise<void>;
}

/** Those of `existing` that must go when files at the `arriving` paths join the folder `target`. */
export function displaced(existing: IndexedFile[], arriving: string[], target: string): IndexedFile[] {
  const below = (path: string) => path.slice(target.length + 1);
  const going = displacedBy(
    existing.map(({ path }) => below(path)),
    arriving.map(below),
  );
  return existing.filter(({ path }) => going.has(below(path)));
}

/** Returns the files as they are stored. */
export async function replace(volume: Volume, replacement: Replacement): Promise<IndexedFile[]> {
  const { index } = volume;
  const { target, files, links = [], moved = [], byCode, isOneFile, merges, onProgress } = replacement;
  const arriving = new Set([...files, ...links].map(({ path }) => path));
  const isKept = !byCode || !isBookkeeping(target);
  // A sidecar stays for the file that takes its owner's name. The old file goes to the bin with a copy.
  const stays = ({ path }: IndexedFile) =>
    isSidecarPath(path) &&
    !arriving.has(path) &&
    (arriving.has(ownerOf(path)) || (arriving.size > 0 && ownerOf(path) === target));
  const before = isKept ? await index.withSidecars(target) : [];
  const leavingBefore = before.filter((file) => !stays(file));
  const surviving = byCode && isKept ? await survivors(volume, leavingBefore, files) : new Set();
  const copies = await copiesOf(volume, before.filter(stays));
  let loss: string | undefined;

  const plan = async (stored: IndexedFile[]): Promise<Change> => {
    await replacement.check?.();
    const added = [...stored.slice(0, files.length), ...links];
    if (added.length > 0) await volume.refuseFileAbove(target);
    const existing = await index.list(target);
    if (isOneFile && existing.some(({ path }) => path !== target))
      throw new KindlingError(`"${target}" is a folder. Remove it first, or choose another name.`);
    const leaving = merges
      ? displaced(existing, [...arriving], target)
      : [...existing, ...(await index.sidecars(target))];
    const removed = leaving.filter((file) => !stays(file));
    // A document that is moved here has a history of its own.
    const isRevision = isDocumentPath(target) && !moved.some(({ path }) => isDocumentPath(path));
    if (isRevision && arriving.has(target) && existing[0]?.path === target)
      return { removed, added: [{ ...added[0], history: historyAfter(existing[0], added[0]) }] };
    // A removed notebook or report always goes to the bin, so that code cannot destroy its history.
    const hasDocument = removed.some(({ path }) => isDocumentPath(path));
    if (!hasDocument && (!isKept || removed.every(({ version }) => surviving.has(version))))
      return { removed, added };

    const owners = new Set([target, ...removed.map(({ path }) => path)]);
    const sidecars = stored.slice(files.length).filter(({ path }) => owners.has(ownerOf(path)));
    const item = {
      ...binItem(target, [...removed, ...sidecars]),
      wasReplaced: added.length > 0,
      isPart: merges,
    };
    if (!byCode || hasDocument) return { removed, added, binned: [item] };
    // Where the quota is hidden, the bin gives way once a write finds it full.
    const [bin, { quota = Infinity, usage }] = await Promise.all([index.bin(), storageUse()]);
    const admitted = admit(summaryOf(item), bin.map(summaryOf), quota - usage);
    const out = new Set(admitted.pushedOut.map(({ id }) => id));
    loss = admitted.loss;
    return {
      removed,
      added,
      binned: admitted.item ? [{ ...item, byCode, isPassing: admitted.item.isPassing }] : [],
      unbinned: bin.filter(({ id }) => out.has(id)),
    };
  };
  const planWithMove = async (stored: IndexedFile[]): Promise<Change> => {
    const { removed = [], ...change } = await plan(stored);
    return { ...change, removed: [...removed, ...moved] };
  };
  const stored = await volume.write(target, [...files, ...copies], planWithMove, onProgress);
  if (loss) volume.onLoss(loss);
  return stored;
}

/** The versions of `old`, if all of them are among `files` unchanged, as after an append or a rerun. */
async function survivors(volume: Volume, old: IndexedFile[], files: NewFile[]): Promise<Set<string>> {
  const arriving = new Map(
    files.map(({ path, bytes }) => [path, bytes instanceof Uint8Array ? bytes : undefined]),
  );
  if (old.some(({ path, size, linked }) => linked || arriving.get(path)?.length !== size)) return new Set();
  for (const file of old) {
    const bytes = await bytesOf(volume, file);
    if (!bytes || !sameBytes(bytes, arriving.get(file.path)!)) return new Set();
  }
  return new Set(old.map(({ version }) => version));
}

async function copiesOf(volume: Volume, files: IndexedFile[]): Promise<NewFile[]> {
  const copies = await Promise.all(
    files.map(async (file) => ({ path: file.path, bytes: await bytesOf(volume, file) })),
  );
  return copies.flatMap(({ path, bytes }) => (bytes ? { path, bytes } : []));
}

/** Nothing for a file that is damaged, or has just been replaced. */
function bytesOf(volume: Volume, file: IndexedFile): Promise<Uint8Array | undefined> {
  return volume
    .blob(file)
    .then(async (blob) => new Uint8Array(await blob.arrayBuffer()))
    .catch(() => undefined);
}
