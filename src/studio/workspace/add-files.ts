import { releaseProxy } from "comlink";
import { KindlingError, countOf, isStopped, messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { baseName, isDocumentPath, isNotebookPath, isReportPath } from "../../workspace/paths.ts";
import { splitQuery } from "../../workspace/remote/address.ts";
import { navigate, route } from "../shell/routes.ts";
import { importWorkspace, isWorkspaceZip } from "../storage/transfer.ts";
import { ask } from "../ui/dialogs.tsx";
import { formatBytes } from "../ui/format.ts";
import { Store } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { choosePlace } from "./choose-place.ts";
import type { Picked } from "./picked-files.ts";
import { setSaveState } from "./save-states.ts";
import { withProgress } from "./with-progress.ts";
import { refreshFiles, workspace } from "./workspace.ts";

const enqueue = taskQueue();
/** How many times files have been handed in. */
const attempts = new Store(0);

/** From this size on, the user is offered a link in place of a copy. */
const LARGE_BYTES = 2 ** 30;

/** Copies or links files and folders into the workspace's root. One that fails does not hold up the others. */
export function addFiles(picked: (Picked | { url: string })[], how?: "link"): Promise<string[]> {
  const added: string[] = [];
  const failures: unknown[] = [];
  attempts.set(attempts.get() + 1);
  setSaveState(picked, {});
  return enqueue(async () => {
    for (const item of picked) {
      try {
        const path = await ("url" in item ? addDownload(item.url) : addPicked(item, how));
        if (path !== undefined) added.push(path);
      } catch (error) {
        if (isStopped(error)) break;
        failures.push(error);
      }
    }
    await refreshFiles();
    setSaveState(picked, "saved");
    // On Home and Data a single new file opens at once. Elsewhere that would interrupt the user's work.
    const isOpened = added.length === 1 && ["home", "data"].includes(route.get().screen);
    if (isOpened) openAdded(added[0]);
    // A user who is just leaving the screen must still learn that a file is missing, so this lasts until the next attempt.
    for (const error of failures) toast({ text: messageOf(error), problem: true, about: attempts.subscribe });
    if (added.length > 0 && !isOpened) announce(added);
    return added;
  });
}

async function addPicked(picked: Picked, how?: "link"): Promise<string | undefined> {
  const item =
    "file" in picked && /\.(ipynb|py|sql|scala)$/i.test(picked.name)
      ? await (await import("../notebook/import-notebook.ts")).asNotebook(picked)
      : picked;
  if ("files" in item && item.files.length === 0)
    throw new KindlingError(`The folder "${item.name}" is empty.`);
  if (isWorkspaceZip(item.name)) return importWorkspace(item).then(() => undefined);
  const isDocument = "file" in item && isDocumentPath(item.name);
  const place = await choosePlace(
    item.name,
    "files" in item ? item.files.map(({ path }) => path) : undefined,
  );
  if (place === undefined) return undefined;
  const { path, merges } = place;
  const way = isDocument ? "Copy" : how ? "Link" : await chooseWay(item);
  if (way === undefined) return undefined;

  const content = "file" in item ? item.file : item.files;
  if (way === "Link") await workspace.link(path, content, item.handle, merges);
  else await withProgress(adding(path), (onProgress) => workspace.add(path, content, onProgress, merges));
  return path;
}

async function addDownload(url: string): Promise<string | undefined> {
  const download = await workspace.download(url);
  try {
    const { name, inside } = await withProgress(adding(baseName(splitQuery(url).place)), () =>
      download.look(),
    );
    const place = await choosePlace(name, inside);
    if (place === undefined) return undefined;
    await withProgress(adding(place.path), (onProgress) =>
      download.addAs(place.path, onProgress, place.merges),
    );
    return place.path;
  } finally {
    // After Stop, the worker may still be waiting for a server.
    void download.stop();
    download[releaseProxy]();
  }
}

async function chooseWay(item: Picked): Promise<"Copy" | "Link" | undefined> {
  const size = "file" in item ? item.file.size : item.files.reduce((sum, { bytes }) => sum + bytes.size, 0);
  if (size < LARGE_BYTES) return "Copy";
  const lasting = item.handle
    ? "for as long as the original stays as it is"
    : "until you close or reload this tab";
  return ask({
    title: `Link "${item.name}" in place?`,
    body: `It takes ${formatBytes(size)}. A link is ready at once, takes no room, and works ${lasting}. A copy would take that much of the browser's storage, and would stay.`,
    choices: ["Copy", "Link"],
  });
}

const adding = (name: string) => `Adding "${name}"…`;

function announce(paths: string[]): void {
  const [first] = paths;
  toast({
    text: `Added ${paths.length === 1 ? `"${first}"` : countOf(paths.length, "item")}.`,
    action: { label: "Open", run: () => openAdded(first) },
  });
}

export function openAdded(path: string): void {
  navigate(isNotebookPath(path) ? "notebooks" : isReportPath(path) ? "reports" : "data", path);
}
