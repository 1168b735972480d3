/** The part of OPFS that only workers have, which TypeScript's DOM types leave out. */
export interface SyncAccess {
  read(into: Uint8Array, options: { at: number }): number;
  write(bytes: Uint8Array, options: { at: number }): number;
  truncate(size: number): void;
  flush(): void;
  close(): void;
}

/** Chromium never answers `createSyncAccessHandle` if the file's handle is collected as garbage meanwhile. */
const opening = new Set<FileSystemFileHandle>();

/** Makes the file if it is missing. Nobody else can open or remove it until it is closed. */
export async function openSync(folder: FileSystemDirectoryHandle, name: string): Promise<SyncAccess> {
  const handle = await folder.getFileHandle(name, { create: true });
  opening.add(handle);
  return (handle as FileSystemFileHandle & { createSyncAccessHandle(): Promise<SyncAccess> })
    .createSyncAccessHandle()
    .finally(() => opening.delete(handle));
}

export function writeAll(access: SyncAccess, bytes: Uint8Array, at: number): void {
  // Some browsers report a full disk by writing less than they were given.
  if (access.write(bytes, { at }) !== bytes.length) throw new DOMException("", "QuotaExceededError");
}
