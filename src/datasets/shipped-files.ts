import type { ByteRange, FileInfo, FileStore } from "../workspace/file-store.ts";

const FOLDER = "kindling:datasets/";

export const SIMULATED_TAXI_FILE = "simulated-nyc-taxi-2018.parquet";
export const SIMULATED_HVAC_FILE = "simulated-hvac.csv";
export const WARM_UP_FILE = "simulated-warm-up.parquet";
export const WARM_UP_CSV_FILE = "simulated-warm-up.csv";

export function shippedPath(name: string): string {
  return FOLDER + name;
}

/** The workspace, with the files that ship with Kindling readable beside it through the ordinary readers. */
export function withShippedFiles(
  files: FileStore,
  readDataset: (name: string) => Promise<Uint8Array>,
): FileStore {
  const loaded = new Map<string, Uint8Array>();
  const bytesOf = async (path: string): Promise<Uint8Array> => {
    if (!loaded.has(path)) loaded.set(path, await readDataset(path.slice(FOLDER.length)));
    return loaded.get(path)!;
  };
  const stat = async (path: string): Promise<FileInfo> => ({
    path,
    size: (await bytesOf(path)).length,
    modified: 0,
    version: "shipped",
  });
  const read = async (path: string, { offset, length }: ByteRange = { offset: 0, length: Infinity }) =>
    new Uint8Array((await bytesOf(path)).subarray(offset, offset + length));
  return {
    stat: (path, isRecheck) => (path.startsWith(FOLDER) ? stat(path) : files.stat(path, isRecheck)),
    read: (path, range) => (path.startsWith(FOLDER) ? read(path, range) : files.read(path, range)),
    list: (path, isShallow) => files.list(path, isShallow),
    write: (path, content) => files.write(path, content),
    writeFolder: (path, contents) => files.writeFolder(path, contents),
    writeIfUnchanged: (path, seen, content) => files.writeIfUnchanged(path, seen, content),
    move: (from, to, replaces) => files.move(from, to, replaces),
    remove: (path) => files.remove(path),
  };
}
