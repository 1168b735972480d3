/** A value with its type in Thrift's compact protocol, which Parquet's footers use. */
export interface Thrift {
  type: number;
  write(out: number[]): void;
}

const [TRUE, FALSE, BYTE, I32, I64, BINARY, LIST, STRUCT] = [1, 2, 3, 5, 6, 8, 9, 12];
const STOP = 0;

function writeVarint(out: number[], value: number): void {
  for (; value >= 0x80; value = Math.floor(value / 0x80)) out.push((value % 0x80) | 0x80);
  out.push(value);
}

const integer = (type: number) => (value: number | undefined) =>
  value === undefined
    ? undefined
    : { type, write: (out: number[]) => writeVarint(out, value < 0 ? -2 * value - 1 : 2 * value) };

export const i32 = integer(I32);
export const i64 = integer(I64);

export function byte(value: number): Thrift {
  return { type: BYTE, write: (out) => void out.push(value) };
}

/** Only as a struct's field, where the type says it all. */
export function bool(value: boolean): Thrift {
  return { type: value ? TRUE : FALSE, write() {} };
}

export function text(value: string): Thrift {
  return {
    type: BINARY,
    write(out) {
      const bytes = new TextEncoder().encode(value);
      writeVarint(out, bytes.length);
      for (const one of bytes) out.push(one);
    },
  };
}

export function list(items: readonly Thrift[]): Thrift {
  return {
    type: LIST,
    write(out) {
      out.push((Math.min(items.length, 15) << 4) | (items[0]?.type ?? STRUCT));
      if (items.length >= 15) writeVarint(out, items.length);
      for (const item of items) item.write(out);
    },
  };
}

/** Fields by their ids, which must lie within 15 of each other and of 0. */
export function struct(fields: Record<number, Thrift | undefined> = {}): Thrift {
  return {
    type: STRUCT,
    write(out) {
      let last = 0;
      for (const [id, value] of Object.entries(fields)) {
        if (!value) continue;
        out.push(((Number(id) - last) << 4) | value.type);
        value.write(out);
        last = Number(id);
      }
      out.push(STOP);
    },
  };
}

export function bytesOf(value: Thrift): Uint8Array {
  const out: number[] = [];
  value.write(out);
  return Uint8Array.from(out);
}
