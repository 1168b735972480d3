// The Python packages that this browser keeps for offline use. Each is a response under its file's name.
import { Store } from "../ui/store.ts";

export interface KeptPackage {
  file: string;
  size: number;
}

const open = () => caches.open("kindling-python-packages");
const keyOf = (file: string) => new URL(`/${encodeURIComponent(file)}`, location.href).href;

/** Grows at each change. */
export const keptChanges = new Store(0);

export async function listKept(): Promise<KeptPackage[]> {
  const cache = await open();
  const kept = (await cache.keys()).map(async (key) => ({
    file: decodeURIComponent(new URL(key.url).pathname.slice(1)),
    size: Number((await cache.match(key))?.headers.get("Content-Length")),
  }));
  return (await Promise.all(kept)).toSorted((a, b) => a.file.localeCompare(b.file));
}

export async function readKept(file: string): Promise<Uint8Array | undefined> {
  const response = await (await open()).match(keyOf(file));
  return response && new Uint8Array(await response.arrayBuffer());
}

export async function keep(file: string, bytes: Uint8Array): Promise<void> {
  const headers = { "Content-Length": String(bytes.length) };
  await (await open()).put(keyOf(file), new Response(bytes as BodyInit, { headers }));
  keptChanges.set(keptChanges.get() + 1);
}

export async function removeKept(files: string[]): Promise<void> {
  const cache = await open();
  await Promise.all(files.map((file) => cache.delete(keyOf(file))));
  keptChanges.set(keptChanges.get() + 1);
}
