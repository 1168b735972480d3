import { countOf, listNames } from "../../core/errors.ts";
import { keptBeside } from "../../workspace/merge-folder.ts";
import { isDocumentPath, isHiddenPath } from "../../workspace/paths.ts";
import { ask } from "../ui/dialogs.tsx";
import { freePath, workspace } from "./workspace.ts";

export interface Place {
  path: string;
  /** The folder's earlier files stay. */
  merges: boolean;
}

/** Where a new file, or a folder with the files `inside`, goes. It asks if the name is taken. Nothing means "skip it". */
export async function choosePlace(name: string, inside?: string[]): Promise<Place | undefined> {
  if (!inside && isDocumentPath(name)) return { path: await freePath(name), merges: false };
  const existing = (await workspace.list(name)).map(({ path }) => path.slice(name.length + 1));
  if (existing.length === 0) return { path: name, merges: false };
  const kept = inside ? keptBeside(existing, inside) : [];
  const choice = await (kept.length > 0 ? askToMerge(name, existing, kept) : askToReplace(name));
  if (choice === "Keep both") return { path: await freePath(name), merges: false };
  return choice && choice !== "Skip" ? { path: name, merges: choice === "Add to it" } : undefined;
}

function askToReplace(name: string) {
  return ask({
    title: `Replace "${name}"?`,
    body: "The workspace already has that name. If you replace it, the earlier one goes to the bin, and notebooks read the new data the next time they run.",
    choices: ["Skip", "Keep both", "Replace"],
  });
}

function askToMerge(name: string, existing: string[], kept: string[]) {
  const renewed = existing.filter((path) => !isHiddenPath(path)).length - kept.length;
  const updates = renewed > 0 ? ` It replaces ${countOf(renewed, "file")} that you are adding again.` : "";
  return ask({
    title: `Add to the folder "${name}"?`,
    body: `The workspace already has that folder, with ${countOf(kept.length, "file")} that the new one lacks: ${listNames(kept, 3)}. "Add to it" keeps ${kept.length === 1 ? "that file" : "them"}.${updates} Whatever is replaced goes to the bin.`,
    choices: ["Skip", "Keep both", "Replace the folder", "Add to it"],
    focused: "Add to it",
  });
}
