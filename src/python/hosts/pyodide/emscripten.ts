// The parts of Emscripten's file system that a mount uses. Pyodide's types leave them out.

export interface Node {
  parent: Node;
  name: string;
  mode: number;
  mount: object;
  node_ops: Record<string, unknown>;
  stream_ops: Record<string, unknown>;
  /** The children of a folder in memory. */
  contents?: Record<string, Node>;
}

export interface Handle {
  node: Node;
  position: number;
  isWrite: boolean;
  /** The same object for a descriptor and its duplicates. */
  shared: object;
}

export interface Attributes {
  size?: number;
  mode?: number;
}

export interface FileSystem {
  root: Node;
  streams: (Handle | null)[];
  FSNode: new (parent: Node | null, name: string, mode: number, device: number) => Node;
  ErrnoError: new (errno: number) => Error;
  filesystems: {
    MEMFS: {
      createNode(parent: Node, name: string, mode: number, device: number): Node;
      stream_ops: {
        mmap(handle: object, length: number, position: number, access: number, flags: number): object;
      };
    };
  };
  getPath(node: Node): string;
  lookupNode(parent: Node, name: string): Node;
  hashAddNode(node: Node): void;
  destroyNode(node: Node): void;
  mayCreate(parent: Node, name: string): number;
  isDir(mode: number): boolean;
  isFile(mode: number): boolean;
  chdir(path: string): void;
  mkdirTree(path: string): void;
  writeFile(path: string, content: Uint8Array): void;
}
