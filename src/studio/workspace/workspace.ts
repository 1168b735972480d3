import { messageOf } from "../../core/errors.ts";
import { LINK_NEEDS_PERMISSION, WORKSPACE_CHANGES } from "../../workspace/browser/changes.ts";
import type { Permitted } from "../../workspace/browser/linked-files.ts";
import { BIN_LOSSES } from "../../workspace/browser/losses.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { baseName, numberedPath } from "../../workspace/paths.ts";
import { Store } from "../ui/store.ts";
import { attempt, type Subject, toast } from "../ui/toasts.tsx";
import type { Loaded } from "../ui/use-loaded.ts";
import { workspace } from "./workspace-worker.ts";

export { workspace };

/** Every file, kept up to date with changes from cells and from other tabs. */
export const workspaceFiles = new Store<Loaded<FileInfo[]>>({});

export async function refreshFiles(): Promise<void> {
  try {
    workspaceFiles.set({ value: await workspace.list("") });
  } catch (error) {
    workspaceFiles.set({ error: messageOf(error) });
  }
}

new BroadcastChannel(WORKSPACE_CHANGES).addEventListener("message", refreshFiles);
void refreshFiles();

new BroadcastChannel(BIN_LOSSES).addEventListener("message", ({ data: text }: MessageEvent<string>) =>
  toast({ text, problem: true }),
);

// A worker cannot request permission, and a page only during a click.
new BroadcastChannel(LINK_NEEDS_PERMISSION).addEventListener(
  "message",
  ({ data: handle }: MessageEvent<FileSystemHandle & Permitted>) =>
    toast({
      text: `"${handle.name}" is linked in place, and the browser needs your permission to read it again.`,
      problem: true,
      action: { label: "Allow", run: attempt(() => handle.requestPermission()) },
    }),
);

/** A toast's subject that lasts until the workspace has this file or folder, or until it no longer has. */
export function untilFile(path: string, change: "comes" | "goes"): Subject {
  return (gone) => {
    const isThere = () => workspaceFiles.get().value?.some((file) => `${file.path}/`.startsWith(`${path}/`));
    const isOver = () => isThere() === (change === "comes");
    // The list may not yet have the change that the toast tells of.
    let wasOver = isOver();
    return workspaceFiles.subscribe(() => {
      if (isOver() && !wasOver) gone();
      wasOver = isOver();
    });
  };
}

export async function exists(path: string): Promise<boolean> {
  return (await workspace.list(path)).length > 0;
}

/** `path` if nothing has that name, or else the first free one of "name 2.ext", "name 3.ext" and so on. */
export async function freePath(path: string): Promise<string> {
  let candidate = path;
  for (let copy = 2; await exists(candidate); copy++) {
    candidate = numberedPath(path, copy);
  }
  return candidate;
}

export function download(path: string, content: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = baseName(path);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
