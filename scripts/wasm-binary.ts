// As much of WebAssembly's binary format as build-engine.ts needs.

export const SECTION = { custom: 0, export: 7, code: 10, data: 11 };
const HEADER_BYTES = 8;

export class Reader {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  number(): number {
    let [value, scale] = [0, 1];
    for (; this.bytes[this.at] >= 128; scale *= 128) value += (this.bytes[this.at++] - 128) * scale;
    return value + this.bytes[this.at++] * scale;
  }

  sized(): Buffer {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

/** LEB128 that reads the same as a signed and as an unsigned number. */
export const number = (value: number): number[] =>
  value < 64 ? [value] : [(value & 127) | 128, ...number(value >>> 7)];
export const sized = (bytes: Uint8Array) => Buffer.concat([Buffer.from(number(bytes.length)), bytes]);
export const listOf = (items: Uint8Array[]) => Buffer.concat([Buffer.from(number(items.length)), ...items]);

export class Binary {
  private readonly sections: [id: number, content: Buffer][] = [];

  constructor(private readonly original: Buffer) {
    const reader = new Reader(original.subarray(HEADER_BYTES));
    while (reader.at < reader.bytes.length) this.sections.push([reader.number(), reader.sized()]);
  }

  /** Each export's index, and its entry as it is stored. */
  exports(): Map<string, { index: number; entry: Buffer }> {
    return new Map(
      this.list(SECTION.export, (reader) => {
        const [start, name] = [reader.at, reader.sized().toString()];
        reader.at++;
        return [name, { index: reader.number(), entry: reader.bytes.subarray(start, reader.at) }] as const;
      }),
    );
  }

  /** Those of the functions that are not imported. */
  bodies(): Buffer[] {
    return this.list(SECTION.code, (reader) => reader.sized());
  }

  replace(id: number, content: Buffer): void {
    this.sections.find(([own]) => own === id)![1] = content;
  }

  addCustom(name: string, content: Buffer): void {
    this.sections.push([SECTION.custom, Buffer.concat([sized(Buffer.from(name)), content])]);
  }

  bytes(): Buffer {
    const sections = this.sections.flatMap(([id, content]) => [Buffer.of(id), sized(content)]);
    return Buffer.concat([this.original.subarray(0, HEADER_BYTES), ...sections]);
  }

  private list<T>(id: number, read: (reader: Reader) => T): T[] {
    const reader = new Reader(this.sections.find(([own]) => own === id)![1]);
    return Array.from({ length: reader.number() }, () => read(reader));
  }
}
