// How figures travel inside a page: JSON and then columns of numbers, deflated, as base64.
import { newCodes } from "../cube/rows.ts";
import { type ColumnLayout, packColumn, unpackColumn } from "./number-columns.ts";

/** `plain` is JSON. `columnar` may hold typed arrays too, and no key that a user chose. */
export interface Packable<Plain, Columnar> {
  plain: Plain;
  columnar: Columnar;
}

interface Reference extends ColumnLayout {
  offset: number;
  /** For codes: the bits of each. */
  bits?: number;
}

const LINE_BREAK = 10;
const BASE64_CHUNK = 3 * 8192;

async function piped(
  parts: BlobPart[],
  through: CompressionStream | DecompressionStream,
): Promise<Uint8Array> {
  return new Uint8Array(await new Response(new Blob(parts).stream().pipeThrough(through)).arrayBuffer());
}

export async function deflatedText(parts: (string | Uint8Array)[]): Promise<string> {
  const bytes = await piped(parts as BlobPart[], new CompressionStream("deflate"));
  let text = "";
  for (let at = 0; at < bytes.length; at += BASE64_CHUNK)
    text += btoa(String.fromCharCode(...bytes.subarray(at, at + BASE64_CHUNK)));
  return text;
}

export function pack<Plain, Columnar>({ plain, columnar }: Packable<Plain, Columnar>): Promise<string> {
  const parts: Uint8Array[] = [];
  const written: { column: ArrayLike<number>; reference: Reference }[] = [];
  let offset = 0;
  const json = JSON.stringify(columnar, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    const column = value as Float64Array;
    const bits = value instanceof Float64Array ? undefined : 8 * column.BYTES_PER_ELEMENT;
    // Counts of rows and of known values are mostly the same column.
    const twin = written.find(
      (other) =>
        other.column.length === column.length && column.every((own, at) => Object.is(own, other.column[at])),
    );
    if (twin) return { column: { ...twin.reference, bits } };
    const { layout, planes } = packColumn(column);
    const reference = { ...layout, offset, bits };
    parts.push(...planes);
    offset += layout.width * layout.length;
    written.push({ column, reference });
    return { column: reference };
  });
  return deflatedText([`${JSON.stringify(plain)}\n${json}\n`, ...parts]);
}

export async function unpack<Plain, Columnar>(text: string): Promise<Packable<Plain, Columnar>> {
  const deflated = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const bytes = await piped([deflated], new DecompressionStream("deflate"));
  const first = bytes.indexOf(LINE_BREAK);
  const second = bytes.indexOf(LINE_BREAK, first + 1);
  const textOf = (start: number, end: number) => new TextDecoder().decode(bytes.subarray(start, end));
  const columnar: Columnar = JSON.parse(textOf(first, second), (_, value: { column?: Reference } | null) => {
    const reference = value?.column;
    if (typeof reference !== "object") return value;
    const values = unpackColumn(reference, bytes.subarray(second + 1 + reference.offset));
    if (!reference.bits) return values;
    const codes = newCodes(values.length, 2 ** reference.bits);
    codes.set(values);
    return codes;
  });
  return { plain: JSON.parse(textOf(0, first)), columnar };
}
