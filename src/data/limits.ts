import { KindlingError } from "../core/errors.ts";

export const MOST_COLUMNS = 50_000;
export const LONGEST_CELL = 2 ** 25;
/** A CSV row or a JSON value is parsed in one piece. */
export const LONGEST_RECORD = 2 ** 28;
export const MAX_NESTING = 64;
/** The most that is held in memory in one piece, for a format that cannot be streamed. */
export const MAX_HELD_BYTES = 2 ** 30;
/** A compressed byte can stand for a thousand, so an inflater gets few at a time. */
export const INFLATE_STEP_BYTES = 2 ** 16;
const MAX_WRITTEN_BYTES = 1.5 * 2 ** 30;
const MAX_UNPACKED_BYTES = 100 * 2 ** 30;
/** Real tables compress by 10 to 50 times. Only a zip bomb reaches this. */
const MAX_COMPRESSION_RATIO = 500;

export function describeBytes(bytes: number): string {
  const [size, unit] = bytes >= 2 ** 30 ? [bytes / 2 ** 30, "GB"] : [bytes / 2 ** 20, "MB"];
  return `${size.toLocaleString("en-US", { maximumFractionDigits: size < 10 ? 1 : 0 })} ${unit}`;
}

export function requireFewColumns(count: number, path: string): void {
  if (count <= MOST_COLUMNS) return;
  throw new KindlingError(
    `"${path}" is over the limit of ${MOST_COLUMNS.toLocaleString("en-US")} columns. ` +
      `Check its separator and line ends, or save it with a row for each measurement.`,
  );
}

export function tooDeep(path: string): KindlingError {
  return new KindlingError(
    `"${path}" is over the limit of ${MAX_NESTING} levels of nesting. Flatten it before you read it.`,
  );
}

export function requireNoBomb(unpacked: number, packed: number, path: string): void {
  const most = Math.min(MAX_UNPACKED_BYTES, Math.max(2 ** 28, packed * MAX_COMPRESSION_RATIO));
  if (unpacked <= most) return;
  throw new KindlingError(
    `"${path}" unpacks to over ${describeBytes(most)}, the limit for an archive of its size. ` +
      `If you trust it, unpack it yourself and add the result.`,
  );
}

/** A fraction to suggest for `sample`, safely below `share`. */
export function shareThatFits(share: number): number {
  return Number((share * 0.65).toPrecision(1));
}

/** A write is made in memory, so that it can appear whole or not at all. */
export function requireWriteFits(bytes: number): void {
  if (bytes <= MAX_WRITTEN_BYTES) return;
  throw new KindlingError(
    `One write holds up to ${describeBytes(MAX_WRITTEN_BYTES)}, and this is more. Nothing was written. ` +
      `Write the rows in several filtered steps, with mode("append").`,
  );
}
