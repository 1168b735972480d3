import type { FileInfo } from "../../workspace/file-store.ts";
import { Store } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { workspace, workspaceFiles } from "../workspace/workspace.ts";

export const PRIVATE_WINDOW =
  "This looks like a private window, which erases your work when it closes. To keep it, choose Export the workspace on the Storage screen.";

/** Safari and Firefox give a private window away. Chromium does not. */
export const isPrivate = new Store(false);
/** The files as the last export found them. */
export const lastExported = new Store<FileInfo[] | undefined>(undefined);

function hasUnexportedWork(): boolean {
  const exported = new Map(lastExported.get()?.map(({ path, version }) => [path, version]));
  return (workspaceFiles.get().value ?? []).some(({ path, version }) => exported.get(path) !== version);
}

/** In a private window, says at once that nothing lasts, and has the browser ask before work is left. */
export async function warnOfPrivateWindow(): Promise<void> {
  // A failure to open the workspace is shown wherever its files are listed.
  if (!(await workspace.isPrivate().catch(() => false))) return;
  isPrivate.set(true);
  toast({ text: PRIVATE_WINDOW, problem: true });
  addEventListener("beforeunload", (event) => hasUnexportedWork() && event.preventDefault());
}
