import { expose, proxy, transfer } from "comlink";
import { signalLife } from "../src/core/life.ts";
import { exposeCalls } from "../src/core/threads.ts";
import { exportWorkspace } from "../src/studio/storage/archive/export-workspace.ts";
import { FolderBackup } from "../src/studio/storage/archive/folder-backup.ts";
import { type ClashListener, importWorkspace } from "../src/studio/storage/archive/import-workspace.ts";
import type { ArchiveSource } from "../src/studio/storage/archive/read-archive.ts";
import { Bin } from "../src/workspace/browser/bin.ts";
import { BrowserStore } from "../src/workspace/browser/browser-store.ts";
import { type Move, WORKSPACE_CHANGES } from "../src/workspace/browser/changes.ts";
import type { Revision } from "../src/workspace/browser/file-index.ts";
import { BIN_LOSSES } from "../src/workspace/browser/losses.ts";
import { type NotebookSave, NotebookStore } from "../src/workspace/browser/notebook-store.ts";
import { hasRoomFor } from "../src/workspace/browser/room.ts";
import { type CopyListener, type NewFile, Volume } from "../src/workspace/browser/volume.ts";
import type { ByteRange, FileStore } from "../src/workspace/file-store.ts";
import { normalizePath } from "../src/workspace/paths.ts";
import { type DownloadPlan, planDownload } from "../src/workspace/remote/download-plan.ts";
import { fetchWhole, sizeAt } from "../src/workspace/remote/fetch-whole.ts";
import { RemoteFiles, withRemoteFiles } from "../src/workspace/remote/remote-files.ts";

signalLife();
const changes = new BroadcastChannel(WORKSPACE_CHANGES);
const losses = new BroadcastChannel(BIN_LOSSES);
const volume = Volume.open(
  () => changes.postMessage(null),
  (message) => losses.postMessage(message),
);
const opening = volume.then((opened) => new BrowserStore(opened));
const bin = async () => new Bin(await volume);
const notebooks = async () => new NotebookStore(await volume);
const backup = async () => new FolderBackup(await volume);
// A failure to open is reported by every call below.
opening
  .then(async () => (await volume).sweep())
  .then(async () => (await bin()).eraseOld())
  .catch(() => {});

const files = {
  list: async (path: string) => (await opening).list(path),
  stat: async (path: string) => (await opening).stat(path),
  async read(path: string, range?: ByteRange) {
    const bytes = await (await opening).read(path, range);
    return transfer(bytes, [bytes.buffer]);
  },
  write: async (path: string, content: Uint8Array | Blob) => (await opening).write(path, content),
  writeFolder: async (path: string, contents: NewFile[]) => (await opening).writeFolder(path, contents),
  writeIfUnchanged: async (...request: Parameters<FileStore["writeIfUnchanged"]>) =>
    (await opening).writeIfUnchanged(...request),
  async move(from: string, to: string, replaces?: boolean) {
    await (await opening).move(from, to, replaces);
    postMessage({ moved: { from: normalizePath(from), to: normalizePath(to) } satisfies Move });
  },
  remove: async (path: string) => (await opening).remove(path),
} satisfies FileStore;

const service = {
  ...files,
  add: async (path: string, content: Blob | NewFile[], onProgress: CopyListener, merges: boolean) =>
    (await opening).add(path, content, onProgress, merges),
  link: async (...request: Parameters<BrowserStore["link"]>) => (await opening).link(...request),
  /** Gives ways to look at what is at a URL, to copy it in, and to stop. */
  download(url: string) {
    const remote = new RemoteFiles();
    let plan: DownloadPlan;
    return proxy({
      async look() {
        plan = await planDownload(remote, url);
        const { name, content } = plan;
        return { name, inside: Array.isArray(content) ? content.map(({ path }) => path) : undefined };
      },
      addAs: async (path: string, onProgress: CopyListener, merges: boolean) =>
        (await opening).add(path, plan.content, onProgress, merges),
      stop: () => remote.stop(),
    });
  },
  fetchWhole,
  sizeAt,
  hasRoomFor,
  isPrivate: async () => (await volume).isPrivate,
  blob: async (path: string) => (await opening).blob(path),
  erase: async (path: string) => (await opening).erase(path),

  saveNotebook: async (path: string, bytes: Uint8Array, save: NotebookSave) =>
    (await notebooks()).save(path, bytes, save),
  notebookState: async (path: string) => (await notebooks()).state(path),
  history: async (path: string) => (await notebooks()).history(path),
  readRevision: async (revision: Revision) => (await notebooks()).read(revision),

  listBin: async () => (await bin()).list(),
  putInBin: async (path: string) => (await bin()).put(path),
  restoreFromBin: async (id: string, inPlace: boolean) => (await bin()).restore(id, inPlace),
  eraseFromBin: async (ids: string[]) => (await bin()).erase(ids),

  exportAll: async () => exportWorkspace(await volume),
  importAll: async (source: ArchiveSource, shouldReplace: ClashListener, onProgress: CopyListener) =>
    importWorkspace(await volume, source, shouldReplace, onProgress),
  startBackup: async (folder: FileSystemDirectoryHandle) => (await backup()).start(folder),
  updateBackup: async () => (await backup()).update(),
  stopBackup: async () => (await backup()).stop(),

  /** Serves the files to a runtime. */
  connect(port: MessagePort, mayRead: (origin: string) => Promise<boolean>) {
    const remote = new RemoteFiles();
    exposeCalls({ ...withRemoteFiles(files, remote, mayRead), stopDownloads: () => remote.stop() }, port);
  },
};

export type WorkspaceService = typeof service;
expose(service);
