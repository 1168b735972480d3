// The rows of a data file that a Delta table has deleted, which it keeps as Roaring bitmaps.
import CRC32 from "crc-32";
import { KindlingError, messageOf } from "../../core/errors.ts";
import { damagedTable, type DeletionVector } from "./actions.ts";
import type { TableFolder } from "./log.ts";

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
const UUID_LENGTH = 20;
/** The number that starts each of Delta's two layouts. */
const [NATIVE, PORTABLE] = [1681511376, 1681511377];
/** The number that starts a Roaring bitmap. */
const [WITHOUT_RUNS, WITH_RUNS] = [12346, 12347];
const MOST_LISTED = 4096;

function fromZ85(text: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(Math.floor(text.length / 5) * 4));
  for (let at = 0; at < text.length; at += 5) {
    const digits = Array.from(text.slice(at, at + 5), (character) => Z85.indexOf(character));
    const word = digits.reduce((sum, digit) => sum * 85 + digit);
    if (digits.length < 5 || digits.includes(-1) || word >= 2 ** 32) throw new Error("it is not Base85");
    view.setUint32((at / 5) * 4, word);
  }
  return new Uint8Array(view.buffer);
}

/** The file below the table's folder, unless the vector is in the log itself. */
export function vectorFile({ storageType, pathOrInlineDv: text }: DeletionVector, folder: TableFolder) {
  if (storageType !== "u") return storageType === "p" ? folder.inside(text) : undefined;
  const hex = Array.from(fromZ85(text.slice(-UUID_LENGTH)), (byte) => byte.toString(16).padStart(2, "0"));
  const uuid = hex.join("").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  const prefix = encodeURIComponent(text.slice(0, -UUID_LENGTH));
  return folder.inside(`${prefix}${prefix && "/"}deletion_vector_${uuid}.bin`);
}

/** The places of the deleted rows, rising, in a file of `rows` rows. */
export async function deletedRows(
  vector: DeletionVector,
  rows: number,
  folder: TableFolder,
): Promise<Float64Array> {
  try {
    if (vector.cardinality > rows) throw new Error("it has more rows than its data file");
    const places = new Float64Array(vector.cardinality);
    let count = 0;
    readBitmaps(await bytesOf(vector, folder), (place) => {
      if (count === places.length || place >= rows || place <= places[count - 1])
        throw new Error("it names rows that it should not");
      places[count++] = place;
    });
    if (count < places.length) throw new Error("it has fewer rows than the log says");
    return places;
  } catch (error) {
    if (error instanceof KindlingError || (error as Error).name === "KindlingError") throw error;
    const cause = error instanceof RangeError ? "it is cut off" : messageOf(error);
    throw damagedTable(folder.name, `a deletion vector cannot be used, as ${cause}`);
  }
}

async function bytesOf(vector: DeletionVector, folder: TableFolder): Promise<Uint8Array> {
  const [file, size] = [vectorFile(vector, folder), vector.sizeInBytes];
  if (!file) return fromZ85(vector.pathOrInlineDv).subarray(0, size);
  const { path } = await folder.stat(file);
  const framed = await folder.files.read(path, { offset: vector.offset ?? 1, length: size + 8 });
  const [view, bytes] = [
    new DataView(framed.buffer, framed.byteOffset, framed.length),
    framed.subarray(4, -4),
  ];
  if (view.getUint32(0) !== size || view.getInt32(size + 4) !== CRC32.buf(bytes))
    throw new Error(`"${file}" fails its checksum`);
  return bytes;
}

class Reader {
  at = 0;
  constructor(readonly view: DataView) {}
  u8 = () => this.view.getUint8(this.at++);
  u16 = () => this.view.getUint16((this.at += 2) - 2, true);
  u32 = (isLittleEndian = true) => this.view.getUint32((this.at += 4) - 4, isLittleEndian);
}

function readBitmaps(bytes: Uint8Array, add: (place: number) => void): void {
  const reader = new Reader(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
  // The protocol's own example frames its bitmap in the other byte order.
  const isLittleEndian = reader.view.getUint32(0) !== NATIVE;
  const magic = reader.u32(isLittleEndian);
  if (magic !== NATIVE && magic !== PORTABLE) throw new Error("its format is unknown");
  const count = magic === NATIVE ? reader.u32(isLittleEndian) : reader.u32() + 2 ** 32 * reader.u32();
  for (let at = 0; at < count; at++) {
    // Before each bitmap is its size in one layout, and its values' upper half in the other.
    const word = reader.u32();
    readBitmap(reader, 2 ** 32 * (magic === NATIVE ? at : word), add);
  }
}

function readBitmap(reader: Reader, base: number, add: (place: number) => void): void {
  const cookie = reader.u32();
  const hasRuns = (cookie & 0xffff) === WITH_RUNS;
  if (!hasRuns && cookie !== WITHOUT_RUNS) throw new Error("it is no Roaring bitmap");
  const length = hasRuns ? (cookie >>> 16) + 1 : reader.u32();
  if (length > 2 ** 16) throw new Error("it is no Roaring bitmap");
  const areRuns = Array.from({ length: hasRuns ? Math.ceil(length / 8) : 0 }, reader.u8);
  const headers = Array.from({ length }, () => [base + reader.u16() * 2 ** 16, reader.u16() + 1]);
  // The containers' offsets are not needed to read them in turn.
  if (!hasRuns || length >= 4) reader.at += 4 * length;
  for (const [at, [first, count]] of headers.entries()) {
    if ((areRuns[at >> 3] >> (at & 7)) & 1) {
      for (let runs = reader.u16(); runs > 0; runs--)
        for (let place = first + reader.u16(), more = reader.u16(); more >= 0; more--) add(place++);
    } else if (count <= MOST_LISTED) {
      for (let left = count; left > 0; left--) add(first + reader.u16());
    } else {
      for (let place = first; place < first + 2 ** 16; place += 32)
        for (let bits = reader.u32(); bits !== 0; bits &= bits - 1)
          add(place + 31 - Math.clz32(bits & -bits));
    }
  }
}
