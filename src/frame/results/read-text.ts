import type { Data } from "apache-arrow";

/** Arrow's own decoder drops a U+FEFF that starts a value. */
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });

/** Reads the rows of an Arrow column of UTF-8 text. */
export function textReader({ values, valueOffsets: offsets, length }: Data): (row: number) => string {
  const [first, end] = [offsets[0], offsets[length]];
  const whole = DECODER.decode(values.subarray(first, end));
  // Where every character is one byte, slicing is several times faster than decoding each row.
  return whole.length === end - first
    ? (row) => whole.slice(offsets[row] - first, offsets[row + 1] - first)
    : (row) => DECODER.decode(values.subarray(offsets[row], offsets[row + 1]));
}
