export interface FileInfo {
  /** Parts joined by `/`, with no leading slash. In Node it may be absolute. */
  path: string;
  size: number;
  /** Milliseconds since 1970. */
  modified: number;
  /** Differs whenever the bytes may differ, so it can key a cache. */
  version: string;
  /** Set for a file that is read where it lies, outside the workspace, with the time that it had there. */
  linked?: { modified: number };
}

export interface ByteRange {
  offset: number;
  length: number;
}

/** Bytes that are fetched as they are needed. */
export interface ByteSource {
  size: number;
  read(range: ByteRange): Promise<Uint8Array>;
}

export interface FileContent {
  path: string;
  bytes: Uint8Array;
}

/**
 * The user's files. Folders exist only as prefixes of paths. Every change is atomic: after a crash a
 * reader finds the old state or the new, never a mix. What a change replaces or removes goes to the bin.
 */
export interface FileStore {
  /**
   * The file at `path`, or every file at any depth below it, sorted by path. `""` is the root. With `isShallow`,
   * one entry may stand for a whole subfolder.
   */
  list(path: string, isShallow?: boolean): Promise<FileInfo[]>;
  /** Null when `path` is a folder or is missing. A recheck of a URL gives what was last seen there. */
  stat(path: string, isRecheck?: boolean): Promise<FileInfo | null>;
  read(path: string, range?: ByteRange): Promise<Uint8Array>;
  write(path: string, content: Uint8Array | Blob): Promise<FileInfo>;
  /** Replaces whatever is at `path` with a folder of `files`, whose paths are relative to it. */
  writeFolder(path: string, files: FileContent[]): Promise<void>;
  /**
   * Puts one file in the folder at `path`, or replaces the folder with a list of them. If `list(path)` would no longer
   * give `seen`, it changes nothing and gives false.
   */
  writeIfUnchanged(
    path: string,
    seen: readonly FileInfo[],
    content: FileContent | FileContent[],
  ): Promise<boolean>;
  /** Renames a file or folder, with its sidecars. Fails when `to` exists, unless both are files and it `replaces`. */
  move(from: string, to: string, replaces?: boolean): Promise<void>;
  /** Removes a file or folder, with its sidecars. A missing one is no error. */
  remove(path: string): Promise<void>;
}
