import type { Page } from "@playwright/test";

/** A workspace as the browser holds it: the index's version and records, and each blob's text. */
export interface RawWorkspace {
  version: number;
  files: { path: string; version?: string }[];
  blobs: Record<string, string>;
}

/** Lays down a workspace before the studio has ever opened in this profile. */
export async function plantWorkspace(page: Page, site: string, workspace: RawWorkspace): Promise<void> {
  await page.goto(`${site}runtime.html`);
  await page.evaluate(async ({ version, files, blobs }) => {
    const root = await navigator.storage.getDirectory();
    const folder = await root.getDirectoryHandle("workspace-blobs", { create: true });
    for (const [name, text] of Object.entries(blobs))
      await new Blob([text])
        .stream()
        .pipeTo(await (await folder.getFileHandle(name, { create: true })).createWritable());
    if (version === 0) return;
    const opening = indexedDB.open("kindling-workspace", version);
    opening.onupgradeneeded = () => {
      const store = opening.result.createObjectStore("files", { keyPath: "path" });
      for (const file of files) store.put(file);
      if (version === 1) return;
      opening.result.createObjectStore("bin", { keyPath: "id" });
      opening.result.createObjectStore("settings");
    };
    await new Promise((resolve) => (opening.onsuccess = resolve));
    opening.result.close();
  }, workspace);
}

export function rawWorkspace(page: Page): Promise<RawWorkspace> {
  return page.evaluate(async () => {
    const opening = indexedDB.open("kindling-workspace");
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const reading = opening.result.transaction("files").objectStore("files").getAll();
    await new Promise((resolve) => (reading.onsuccess = resolve));
    opening.result.close();
    const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle("workspace-blobs");
    const blobs: Record<string, string> = {};
    for await (const name of folder.keys())
      blobs[name] = await (await (await folder.getFileHandle(name)).getFile()).text();
    return { version: opening.result.version, files: reading.result, blobs };
  });
}
