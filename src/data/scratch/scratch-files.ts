import type { ScratchDisk } from "../../workspace/scratch-disk.ts";

const PAGE_BYTES = 2 ** 20;

/** Many files paged inside one, since a browser opens files asynchronously and DuckDB's calls are synchronous. */
export class ScratchFiles {
  private readonly files = new Map<string, { size: number; pages: number[] }>();
  private readonly free: number[] = [];
  private pageCount = 0;

  constructor(private readonly disk: ScratchDisk) {}

  has(name: string): boolean {
    return this.files.has(name);
  }

  /** Makes the file if it is missing, and returns its size. */
  open(name: string): number {
    if (!this.files.has(name)) this.files.set(name, { size: 0, pages: [] });
    return this.files.get(name)!.size;
  }

  read(name: string, into: Uint8Array, at: number): number {
    const length = Math.max(0, Math.min(into.length, this.open(name) - at));
    this.eachPart(name, into.subarray(0, length), at, (part, place) => this.disk.read(part, place));
    return length;
  }

  write(name: string, bytes: Uint8Array, at: number): void {
    this.resize(name, Math.max(this.open(name), at + bytes.length));
    this.eachPart(name, bytes, at, (part, place) => this.disk.write(part, place));
  }

  resize(name: string, size: number): void {
    this.open(name);
    const file = this.files.get(name)!;
    const count = Math.ceil((file.size = size) / PAGE_BYTES);
    while (file.pages.length < count) file.pages.push(this.free.pop() ?? this.pageCount++);
    if (file.pages.length === count) return;
    for (const page of file.pages.splice(count)) this.free.push(page);
    if (this.free.length < this.pageCount) return;
    this.pageCount = this.free.length = 0;
    this.disk.truncate(0);
  }

  remove(name: string): void {
    this.resize(name, 0);
    this.files.delete(name);
  }

  private eachPart(
    name: string,
    bytes: Uint8Array,
    at: number,
    use: (part: Uint8Array, place: number) => void,
  ) {
    const { pages } = this.files.get(name)!;
    for (let done = 0; done < bytes.length;) {
      const inPage = (at + done) % PAGE_BYTES;
      const part = bytes.subarray(done, done + PAGE_BYTES - inPage);
      use(part, pages[Math.floor((at + done) / PAGE_BYTES)] * PAGE_BYTES + inPage);
      done += part.length;
    }
  }
}
