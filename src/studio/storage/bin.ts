import { messageOf } from "../../core/errors.ts";
import type { Binned } from "../../workspace/bin-rules.ts";
import { ask, confirmDanger } from "../ui/dialogs.tsx";
import { attempt, toast } from "../ui/toasts.tsx";
import { exists, refreshFiles, untilFile, workspace } from "../workspace/workspace.ts";

/** Deletes a file or folder, with its sidecars, in a way that can be undone. */
export async function moveToBin(path: string): Promise<void> {
  try {
    const id = await workspace.putInBin(path);
    toast({
      text: `"${path}" is in the bin.`,
      about: untilFile(path, "comes"),
      action: { label: "Undo", run: attempt(() => restoreFromBin(id)) },
    });
  } catch (error) {
    // On a full disk even the bin's record may not fit, and then only erasing frees space.
    if (!messageOf(error).includes("no room")) throw error;
    const warning = "There is no room to keep it in the bin. This cannot be undone.";
    if (!(await confirmDanger(`Erase "${path}" for good?`, warning, "Erase"))) return;
    await workspace.erase(path);
  }
  await refreshFiles();
}

async function restoreFromBin(id: string, inPlace = false): Promise<void> {
  toast({ text: `Restored "${await workspace.restoreFromBin(id, inPlace)}".` });
}

/** What was replaced may be wanted back in its place, where the notebooks read it. */
export async function askToRestore({ id, path, wasReplaced, isPart }: Binned): Promise<void> {
  if (!wasReplaced || !(await exists(path))) return restoreFromBin(id);
  const newer = isPart ? "the files that replaced them go" : "what has that name now goes";
  const choice = await ask({
    title: isPart ? `Restore the earlier files of "${path}"?` : `Restore the earlier "${path}"?`,
    body: `If you swap, ${newer} to the bin. If you keep both, the earlier ${isPart ? "files get a folder of their" : "one gets a name of its"} own.`,
    choices: ["Cancel", "Swap", "Keep both"],
    focused: "Keep both",
  });
  if (choice === "Swap" || choice === "Keep both") await restoreFromBin(id, choice === "Swap");
}

export async function askToErase(ids: string[], what: string): Promise<void> {
  if (await confirmDanger(`Erase ${what} for good?`, "This cannot be undone.", "Erase"))
    await workspace.eraseFromBin(ids);
}
