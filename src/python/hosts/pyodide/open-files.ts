// The host's disk as blocking calls. A file is read in blocks. One that is written is held in memory, and stored whole.
import { type Entry, isWithin, parentOf } from "../disk.ts";
import type { HostCalls } from "./interpreter.ts";
import { type Blocking, HostError } from "./link.ts";

const BLOCK_BYTES = 2 ** 20;
/** How long an entry is believed, since another tab or process may change it. */
const FRESH_MILLISECONDS = 1000;
/** A loop that opens, appends and closes stores its file no more often than this. */
const STORING_MILLISECONDS = 500;

export class OpenFile {
  handles = 0;
  /** It has changes that the disk lacks. */
  isChanged = false;
  private content?: Uint8Array;
  private block = { offset: 0, bytes: new Uint8Array() as Uint8Array };

  constructor(
    private readonly host: Blocking<HostCalls>,
    /** Nothing once it has been removed. */
    public path: string | undefined,
    public entry: Entry,
  ) {}

  /** Python has written to it. */
  get isWritten(): boolean {
    return this.content !== undefined;
  }

  /** May give fewer bytes than `length`, but none only at the end. */
  read(offset: number, length: number): Uint8Array {
    const end = Math.min(offset + length, this.entry.size);
    if (this.content || end <= offset) return this.content?.subarray(offset, end) ?? new Uint8Array();
    const { block } = this;
    if (offset < block.offset || end > block.offset + block.bytes.length) {
      const range = { offset, length: Math.max(end - offset, BLOCK_BYTES) };
      this.block = { offset, bytes: this.host.read(this.path!, this.entry.version, range) };
    }
    return this.block.bytes.subarray(offset - this.block.offset, end - this.block.offset);
  }

  write(offset: number, bytes: Uint8Array): void {
    this.resize(Math.max(this.entry.size, offset + bytes.length));
    this.content!.set(bytes, offset);
  }

  resize(size: number): void {
    const kept = Math.min(size, this.entry.size);
    if (!this.content || size > this.content.length) {
      const old = this.read(0, kept);
      this.content = allocate(this.content ? Math.ceil(size * 1.5) : size);
      this.content.set(old);
    } else this.content.fill(0, kept, size);
    this.entry = { ...this.entry, size, modified: Date.now() };
    this.isChanged = true;
  }

  /** From now on it lives in memory alone, as a file does that is removed while it is open. */
  detach(): void {
    if (this.handles > 0) this.resize(this.entry.size);
    this.path = undefined;
  }

  store(): void {
    if (!this.isChanged || !this.path) return;
    const bytes = this.content!.slice(0, this.entry.size);
    this.entry = this.host.write(this.path, bytes, this.entry.permissions ?? 0o666) ?? this.entry;
    this.isChanged = false;
  }
}

function allocate(size: number): Uint8Array {
  try {
    return new Uint8Array(size);
  } catch {
    throw new HostError(
      "EFBIG",
      "A file that Python writes must fit in memory. Write it with Spark, or in parts.",
    );
  }
}

export class OpenFiles {
  /** Those that are open or changed, by path. */
  private readonly held = new Map<string, OpenFile>();
  private readonly failing = new WeakSet<OpenFile>();
  private readonly entries = new Map<string, Entry | null>();
  private readonly lastStored = new Map<string, number>();
  private freshUntil = 0;

  /** `report` shows a failure that no call of Python's can raise. */
  constructor(
    private readonly host: Blocking<HostCalls>,
    private readonly report: (message: string) => void,
  ) {}

  entry(path: string): Entry | null {
    const file = this.held.get(path);
    if (file?.isWritten) return file.entry;
    if (performance.now() > this.freshUntil) this.forget();
    if (!this.entries.has(path)) this.entries.set(path, this.host.entry(path));
    return this.entries.get(path)!;
  }

  names(folder: string): string[] {
    const listed = this.host.entries(folder);
    this.freshUntil = performance.now() + FRESH_MILLISECONDS;
    for (const [name, entry] of listed) this.entries.set(childOf(folder, name), entry);
    const unstored = [...this.held].filter(([path, file]) => file.isWritten && parentOf(path) === folder);
    return [
      ...new Set([...listed.map(([name]) => name), ...unstored.map(([path]) => path.split("/").at(-1)!)]),
    ];
  }

  create(path: string): void {
    const file = new OpenFile(this.host, path, { kind: "file", size: 0, modified: 0, version: "" });
    file.resize(0);
    this.held.set(path, file);
  }

  /** The file as it is now. Whoever has an older version open keeps that. */
  at(path: string): OpenFile {
    const known = this.held.get(path);
    if (known?.isChanged) return known;
    const entry = this.host.entry(path);
    this.entries.set(path, entry);
    if (!entry) throw new HostError("ENOENT");
    if (known?.entry.version !== entry.version) this.held.set(path, new OpenFile(this.host, path, entry));
    return this.held.get(path)!;
  }

  /** After a write through a handle, which may be of an older version. */
  changed(file: OpenFile): void {
    if (file.path) this.held.set(file.path, file);
  }

  close(file: OpenFile, wasWriting: boolean): void {
    file.handles--;
    const { path } = file;
    if (!path) return;
    const isTooSoon = performance.now() < (this.lastStored.get(path) ?? -Infinity) + STORING_MILLISECONDS;
    if (file.isChanged && (isTooSoon || !wasWriting)) return;
    try {
      this.store(file);
    } finally {
      this.release(file);
    }
  }

  store(file: OpenFile): void {
    if (!file.isChanged || !file.path) return;
    this.entries.delete(file.path);
    file.store();
    this.lastStored.set(file.path, performance.now());
  }

  /** Call it before anyone else may look at the disk. */
  storeAll(): void {
    for (const file of this.held.values()) {
      // It has only been opened, and an empty version would just fill the bin.
      if (file.handles > 0 && file.entry.size === 0) continue;
      try {
        if (!this.failing.has(file)) this.store(file);
      } catch (error) {
        this.failing.add(file);
        const { message, code } = error as HostError;
        this.report(message || `"${file.path}" was not written (${code}).`);
      }
      this.release(file);
    }
    this.lastStored.clear();
  }

  /** Call it after anyone else may have changed the disk. */
  forget(): void {
    this.entries.clear();
    this.freshUntil = performance.now() + FRESH_MILLISECONDS;
  }

  permit(path: string, permissions: number): void {
    const file = this.held.get(path);
    if (file) file.entry = { ...file.entry, permissions };
    // A file that was never stored has no version.
    if (file?.entry.version !== "") this.host.permit(path, permissions);
    this.entries.delete(path);
  }

  makeFolder(path: string, permissions: number): void {
    this.host.makeFolder(path, permissions);
    this.entries.delete(path);
  }

  move(from: string, to: string): void {
    const moving = this.heldWithin(from);
    for (const file of moving) this.store(file);
    if (this.entry(to)) this.remove(to);
    this.host.move(from, to);
    this.forget();
    for (const file of moving) {
      this.held.delete(file.path!);
      file.path = to + file.path!.slice(from.length);
      file.entry = this.host.entry(file.path) ?? file.entry;
      this.held.set(file.path, file);
      this.release(file);
    }
  }

  remove(path: string): void {
    const isStored = this.held.get(path)?.entry.version !== "";
    for (const file of this.heldWithin(path)) {
      this.held.delete(file.path!);
      file.detach();
    }
    if (isStored) this.host.remove(path);
    this.forget();
  }

  private heldWithin(folder: string): OpenFile[] {
    return [...this.held].filter(([path]) => isWithin(path, folder)).map(([, file]) => file);
  }

  private release(file: OpenFile): void {
    if (file.handles === 0 && this.held.get(file.path!) === file) this.held.delete(file.path!);
  }
}

export const childOf = (folder: string, name: string): string => `${folder === "/" ? "" : folder}/${name}`;
