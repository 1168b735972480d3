/** One file that a thread reads and writes synchronously. It holds nothing that cannot be rebuilt. */
export interface ScratchDisk {
  read(into: Uint8Array, at: number): void;
  /** Throws when there is no room. */
  write(bytes: Uint8Array, at: number): void;
  truncate(size: number): void;
}

/** How much of the free space it may take. The rest is left for the user's own files. */
export function scratchShareOf(freeBytes: number): number {
  return Math.floor(Math.min(Math.max(0, freeBytes) / 2, 64 * 2 ** 30));
}
