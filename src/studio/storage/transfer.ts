import { proxy, releaseProxy } from "comlink";
import { KindlingError, StoppedError, countOf, isStopped, listNames } from "../../core/errors.ts";
import { askWhichToKeep } from "../share/review-secrets.tsx";
import { ask } from "../ui/dialogs.tsx";
import { toast } from "../ui/toasts.tsx";
import { allSaved, setSaveState } from "../workspace/save-states.ts";
import { withProgress } from "../workspace/with-progress.ts";
import { download, refreshFiles, workspace, workspaceFiles } from "../workspace/workspace.ts";
import { explainChange } from "./archive/explain-change.ts";
import type { ArchiveSource } from "./archive/read-archive.ts";
import { lastExported } from "./private-window.ts";

const unlessStopped = (error: unknown) => (isStopped(error) ? undefined : Promise.reject(error));

export function isWorkspaceZip(name: string): boolean {
  return /^kindling-workspace-\d{4}-\d\d-\d\d.*\.zip$/.test(name);
}

export async function exportWorkspace(): Promise<void> {
  const isWhole = await allSaved();
  const files = workspaceFiles.get().value;
  const made = await withProgress("Exporting the workspace…", async (onProgress) => {
    const snapshot = await workspace.exportAll();
    try {
      const secrets = await snapshot.secrets();
      const kept = await askWhichToKeep(secrets, "Export");
      if (!kept) return undefined;
      const { sources, ...summary } = await snapshot.contents(kept);
      // Zipped here, since a worker can load nothing on demand and the first screen waits for that one.
      const { zipBlob } = await import("../../data/packing/write-zip.ts");
      const total = sources.reduce((sum, { content }) => sum + content.size, 0);
      let done = 0;
      const zip = await zipBlob(sources, (bytes) => onProgress((done += bytes) / total)).catch(explainChange);
      return { ...summary, zip, removed: secrets.length - kept.length };
    } finally {
      snapshot[releaseProxy]();
    }
  }).catch(unlessStopped);
  if (!made) return;
  download(`kindling-workspace-${new Date().toISOString().slice(0, 10)}.zip`, made.zip);
  lastExported.set(files);
  const gaps = [
    !isWhole && "Changes that could not be saved are not in it: download those notebooks from their menus.",
    made.linked.length > 0 && `Linked files stay where they are: ${listNames(made.linked, 5)}.`,
    made.damaged.length > 0 && `Damaged files are left out: ${listNames(made.damaged, 5)}.`,
  ].filter(Boolean);
  const without = made.removed > 0 ? `, without ${countOf(made.removed, "secret")}` : "";
  toast({
    text: [`Exported ${countOf(made.count, "file")}${without}.`, ...gaps].join(" "),
    problem: gaps.length > 0,
  });
}

export async function importWorkspace(source: ArchiveSource): Promise<void> {
  setSaveState(source, {});
  const done = await withProgress(`Importing "${source.name}"…`, (onProgress) =>
    workspace.importAll(source, proxy(shouldReplace), onProgress),
  )
    .catch(unlessStopped)
    .finally(() => refreshFiles().then(() => setSaveState(source, "saved")));
  if (!done) return;
  const imported = `Imported ${countOf(done.count, "file")}.`;
  if (done.missing.length > 0)
    throw new KindlingError(
      `${imported} It lists others that it does not hold: ${listNames(done.missing, 5)}.`,
    );
  toast({ text: imported });
}

async function shouldReplace(names: string[]): Promise<boolean> {
  const choice = await ask({
    title: "Some names are taken",
    body: `This workspace already has ${listNames(names, 8)}. Whatever you replace goes to the bin. The other files are imported either way.`,
    choices: ["Cancel", "Keep mine", "Replace"],
  });
  if (choice === undefined || choice === "Cancel") throw new StoppedError();
  return choice === "Replace";
}
