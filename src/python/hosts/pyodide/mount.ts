// Makes the host's disk the root of Pyodide's files, below the C library, so that every way to open a file sees it.
import type { Entry } from "../disk.ts";
import type { Attributes, FileSystem, Handle, Node } from "./emscripten.ts";
import { HostError } from "./link.ts";
import { childOf, type OpenFile, type OpenFiles } from "./open-files.ts";

const TYPES = { file: 0o100_000, folder: 0o40_000, link: 0o120_000 };
/** Python's own files stay in memory. They are found in these folders, and listed in none. */
const SHARED_FOLDERS = ["/lib", "/dev"];
/** These are there even where the disk lacks them, and the user can still make one of the same name. */
const IMPLIED_FOLDERS = new Set([...SHARED_FOLDERS, "/tmp"]);
const IMPLIED: Entry = { kind: "folder", size: 0, modified: 0, version: "" };

const modeOf = ({ kind, permissions }: Entry) =>
  TYPES[kind] | (permissions ?? (kind === "file" ? 0o644 : 0o755));

function fail(code: string): never {
  throw new HostError(code);
}

/** `report` shows what an error's number cannot say. */
export function mountDisk(
  FS: FileSystem,
  errnos: Record<string, number>,
  files: OpenFiles,
  report: (message: string) => void,
): void {
  const memory = new Map(SHARED_FOLDERS.map((path) => [path, FS.root.contents![path.slice(1)]]));
  const opened = new WeakMap<object, OpenFile>();
  const inodes = new Map<string, number>();
  const pathOf = (node: Node, name?: string) => (name ? childOf(FS.getPath(node), name) : FS.getPath(node));
  const fileOf = (handle: Handle) => opened.get(handle.shared);
  const entryAt = (path: string) =>
    (!memory.has(path) && files.entry(path)) || (IMPLIED_FOLDERS.has(path) ? IMPLIED : fail("ENOENT"));
  const inMemory = (parent: Node, name: string) => {
    const contents = memory.get(pathOf(parent))?.contents;
    return contents && Object.hasOwn(contents, name) ? contents[name] : undefined;
  };

  function withErrnos(operations: Record<string, (...args: never[]) => unknown>): Record<string, unknown> {
    const guarded = Object.entries(operations).map(([name, operation]) => [
      name,
      (...args: never[]) => {
        try {
          return operation(...args);
        } catch (error) {
          if (!(error instanceof HostError)) throw error;
          if (error.message) report(error.message);
          throw new FS.ErrnoError(errnos[error.code] ?? errnos.EIO);
        }
      },
    ]);
    return Object.fromEntries(guarded);
  }

  function statOf(node: Node, entry: Entry): object {
    const [path, time] = [pathOf(node), new Date(entry.modified)];
    if (!inodes.has(path)) inodes.set(path, inodes.size + 1);
    const { size } = entry;
    const place = { dev: 2, rdev: 0, ino: inodes.get(path), nlink: 1, uid: 0, gid: 0 };
    return {
      ...place,
      mode: modeOf(entry),
      size,
      blocks: Math.ceil(size / 512),
      atime: time,
      mtime: time,
      ctime: time,
    };
  }

  /** Times are the disk's own, and a change to them is dropped. */
  function change(node: Node, { size, mode }: Attributes, file?: OpenFile): void {
    if (mode !== undefined) files.permit(pathOf(node), mode & 0o777);
    if (size === undefined) return;
    const resized = file ?? files.at(pathOf(node));
    resized.resize(size);
    files.changed(resized);
  }

  function requireEmpty(path: string): void {
    if (files.entry(path)?.kind === "folder" && files.names(path).length > 0) fail("ENOTEMPTY");
  }

  const nodeOperations = withErrnos({
    lookup: (parent: Node, name: string) =>
      inMemory(parent, name) ?? nodeOf(parent, name, modeOf(entryAt(pathOf(parent, name)))),
    getattr: (node: Node) => statOf(node, entryAt(pathOf(node))),
    setattr: (node: Node, attributes: Attributes) => change(node, attributes),
    readdir: (node: Node) => [".", "..", ...(files.entry(pathOf(node)) ? files.names(pathOf(node)) : [])],
    readlink: (node: Node) => entryAt(pathOf(node)).target ?? fail("EINVAL"),
    mknod(parent: Node, name: string, mode: number, device: number) {
      if (FS.isDir(mode)) files.makeFolder(pathOf(parent, name), mode & 0o777);
      else if (FS.isFile(mode)) files.create(pathOf(parent, name));
      // Pyodide makes a device while it describes an error.
      else
        return FS.filesystems.MEMFS.createNode(
          memory.get(pathOf(parent)) ?? fail("EPERM"),
          name,
          mode,
          device,
        );
      return nodeOf(parent, name, mode);
    },
    rename(node: Node, parent: Node, name: string) {
      const [from, to] = [pathOf(node), pathOf(parent, name)];
      if (from === to) return;
      if (node.mount !== mount) fail("EPERM");
      requireEmpty(to);
      files.move(from, to);
      node.name = name;
    },
    unlink(parent: Node, name: string) {
      if (inMemory(parent, name)) delete memory.get(pathOf(parent))!.contents![name];
      else files.remove(pathOf(parent, name));
    },
    rmdir(parent: Node, name: string) {
      requireEmpty(pathOf(parent, name));
      files.remove(pathOf(parent, name));
    },
  });

  function write(
    handle: Handle,
    memoryBytes: Int8Array,
    at: number,
    length: number,
    position: number,
  ): number {
    const file = fileOf(handle)!;
    file.write(position, new Uint8Array(memoryBytes.buffer, memoryBytes.byteOffset + at, length));
    files.changed(file);
    return length;
  }

  const handleOperations = withErrnos({
    open(handle: Handle) {
      if (!FS.isFile(handle.node.mode)) return;
      opened.set(handle.shared, files.at(pathOf(handle.node)));
      fileOf(handle)!.handles++;
    },
    dup: (handle: Handle) => void (fileOf(handle) && fileOf(handle)!.handles++),
    close: (handle: Handle) => void (fileOf(handle) && files.close(fileOf(handle)!, handle.isWrite)),
    fsync: (handle: Handle) => (fileOf(handle) && files.store(fileOf(handle)!), 0),
    getattr: (handle: Handle) => statOf(handle.node, fileOf(handle)?.entry ?? entryAt(pathOf(handle.node))),
    setattr: (handle: Handle, attributes: Attributes) => change(handle.node, attributes, fileOf(handle)),
    read(handle: Handle, memoryBytes: Int8Array, at: number, length: number, position: number) {
      const bytes = fileOf(handle)!.read(position, length);
      memoryBytes.set(bytes, at);
      return bytes.length;
    },
    write,
    llseek(handle: Handle, offset: number, whence: number) {
      const position = offset + [0, handle.position, fileOf(handle)?.entry.size ?? 0][whence];
      return position < 0 ? fail("EINVAL") : position;
    },
    mmap(handle: Handle, length: number, position: number, access: number, flags: number) {
      const node = {
        mode: handle.node.mode,
        contents: (fileOf(handle) ?? fail("ENODEV")).read(position, length),
      };
      return FS.filesystems.MEMFS.stream_ops.mmap({ node }, length, 0, access, flags);
    },
    msync: (handle: Handle, bytes: Int8Array, position: number, length: number) => (
      write(handle, bytes, 0, length, position),
      0
    ),
  });

  function nodeOf(parent: Node | null, name: string, mode: number): Node {
    const node = new FS.FSNode(parent, name, mode, 0);
    return Object.assign(node, { mount, node_ops: nodeOperations, stream_ops: handleOperations });
  }

  const mount = { type: {}, opts: {}, mountpoint: "/", mounts: [] };
  // Emscripten remembers every node that it has found, but the engine changes these files too.
  const { lookupNode, hashAddNode, mayCreate } = FS;
  const lookup = nodeOperations.lookup as FileSystem["lookupNode"];
  FS.lookupNode = (parent, name) =>
    parent.mount === mount && FS.isDir(parent.mode) ? lookup(parent, name) : lookupNode(parent, name);
  FS.hashAddNode = (node) => void (node.mount === mount || hashAddNode(node));
  FS.mayCreate = (parent, name) =>
    IMPLIED_FOLDERS.has(pathOf(parent, name)) && !files.entry(pathOf(parent, name))
      ? 0
      : mayCreate(parent, name);
  FS.root = nodeOf(null, "/", TYPES.folder | 0o755);
}
