// The host's disk as blocking calls. A file is read in blocks. One that is written is held in memory, and stored whole.
import { type Entry, isWithin, parentOf } from "../disk.ts";
import type { HostCalls } from "./interpreter.ts";
import { type Blocking, HostError } from "./link.ts";

const BLOCK_BYTES = 2 ** 20;
/** How long an entry is believed, since another tab or process may change it. */
const FRESH_MILLISECONDS = 1000;
/** A file is stored as it is closed. A loop that closes one more often than this in a period waits for the period's end. */
const [MOST_STORES, PERIOD_MILLISECONDS] = [3, 500];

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
  /** How often each path has been stored in the present period. */
  private readonly stores = new Map<string, number>();
  private periodEnd = 0;
  /** Files that were closed and wait for the period's end, and what must come after them. */
  private readonly waiting = new Set<OpenFile>();
  private readonly postponed: (() => void)[] = [];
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
    if (file.isChanged && !wasWriting) return;
    if (this.waiting.size === 0 && performance.now() > this.periodEnd) this.startPeriod();
    if (file.isChanged && (this.stores.get(path) ?? 0) >= MOST_STORES) {
      this.waiting.add(file);
      return this.storeOverdue();
    }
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
    this.stores.set(file.path, (this.stores.get(file.path) ?? 0) + 1);
  }

  /** Call it between Python's steps, since a long computation may follow the loop that closed a file. */
  storeOverdue(): void {
    const late = this.waiting.size > 0 ? performance.now() - this.periodEnd : 0;
    if (late <= 0) return;
    // One that is open again may be half written. The loop is about to close it.
    if (late > PERIOD_MILLISECONDS || [...this.waiting].every(({ handles }) => handles === 0))
      this.storeAll(true);
  }

  /** Runs `task` once the files that have been closed are stored, so that no output says "saved" too soon. */
  afterStoring(task: () => void): void {
    if (this.waiting.size === 0) task();
    else this.postponed.push(task);
  }

  /** Call it before anyone else may look at the disk. */
  storeAll(onlyClosed = false): void {
    for (const file of this.held.values()) {
      // If it has only been opened, an empty version would just fill the bin.
      if (file.handles > 0 && (onlyClosed || file.entry.size === 0)) continue;
      try {
        if (!this.failing.has(file)) this.store(file);
      } catch (error) {
        this.failing.add(file);
        const { message, code } = error as HostError;
        this.report(message || `"${file.path}" was not written (${code}).`);
      }
      this.release(file);
    }
    this.waiting.clear();
    this.startPeriod();
    for (const task of this.postponed.splice(0)) task();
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
    // Programs rename a finished file over the old one so that a crash leaves one of the two, so that must be one step.
    const old = this.entry(to);
    if (old?.kind === "file" && this.entry(from)?.kind === "file") this.detach(to);
    else if (old) this.remove(to);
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
    this.detach(path);
    if (isStored) this.host.remove(path);
    this.forget();
  }

  private detach(path: string): void {
    for (const file of this.heldWithin(path)) {
      this.held.delete(file.path!);
      file.detach();
    }
  }

  private startPeriod(): void {
    this.stores.clear();
    this.periodEnd = performance.now() + PERIOD_MILLISECONDS;
  }

  private heldWithin(folder: string): OpenFile[] {
    return [...this.held].filter(([path]) => isWithin(path, folder)).map(([, file]) => file);
  }

  private release(file: OpenFile): void {
    if (file.handles === 0 && this.held.get(file.path!) === file) this.held.delete(file.path!);
  }
}

export const childOf = (folder: string, name: string): string => `${folder === "/" ? "" : folder}/${name}`;
