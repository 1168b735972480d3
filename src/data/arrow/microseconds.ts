import { RecordBatchReader, TimeUnit, type Data } from "apache-arrow";

const CUT_KEY = "kindling.cutToMicroseconds";
const WORD = 2 ** 32;

/** Times or durations in Spark's unit. `onTruncate` is called if a value had finer digits. */
export function inMicroseconds(data: Data, unit: TimeUnit, onTruncate: () => void): BigInt64Array {
  const values: BigInt64Array = data.values;
  if (unit === TimeUnit.MICROSECOND) return values;
  const result = new BigInt64Array(data.length);
  if (unit !== TimeUnit.NANOSECOND) {
    const factor = unit === TimeUnit.SECOND ? 1_000_000n : 1000n;
    for (let row = 0; row < result.length; row++) {
      const value = values[row] * factor;
      result[row] = value;
      if (result[row] !== value && data.getValid(row)) throw new Error("a duration is over 292,000 years");
    }
    return result;
  }
  // Long division on the two 32-bit halves, which is several times faster than with bigints, and rounds down.
  const [from, to] = [values, result].map(
    ({ buffer, byteOffset }) => new Int32Array(buffer, byteOffset, 2 * data.length),
  );
  let isCut = false;
  for (let at = 0; at < to.length; at += 2) {
    const high = Math.floor(from[at + 1] / 1000);
    const rest = (from[at + 1] - high * 1000) * WORD + (from[at] >>> 0);
    const low = Math.floor(rest / 1000);
    to[at] = low;
    to[at + 1] = high;
    isCut ||= low * 1000 !== rest && data.getValid(at / 2);
  }
  if (isCut) onTruncate();
  return result;
}

/** Schema metadata that tells the reader's thread which columns lost digits. */
export function truncationMetadata(columns: ReadonlySet<number>): Map<string, string> {
  return new Map(columns.size > 0 ? [[CUT_KEY, JSON.stringify([...columns])]] : []);
}

export function truncatedColumns(ipc: Uint8Array): number[] {
  return JSON.parse(RecordBatchReader.from(ipc).open().schema.metadata.get(CUT_KEY) ?? "[]");
}
