// Cuts a file into the texts of its records, as Spark's text formats do.
import { KindlingError } from "../../core/errors.ts";
import type { Input } from "../input.ts";
import { describeBytes, LONGEST_RECORD } from "../limits.ts";

/** Takes the whole records from the start of a text, and gives what is left. Nothing is left after the last piece. */
export type Cutter = (text: string, isLast: boolean) => { records: string[]; rest: string };

export function byLines(lineSep?: string): Cutter {
  return (text, isLast) => {
    // A return at the very end may be the first half of a line break.
    const records = text.split(
      lineSep ?? (!text.includes("\r") ? "\n" : isLast ? /\r\n?|\n/ : /\r\n|\n|\r(?!$)/),
    );
    const rest = records.pop()!;
    if (isLast && rest !== "") records.push(rest);
    return { records, rest: isLast ? "" : rest };
  };
}

export const asOneRecord: Cutter = (text, isLast) =>
  isLast ? { records: [text], rest: "" } : { records: [], rest: text };

/** As in Spark, bytes that are not valid become U+FFFD. */
function decoderFor(encoding: string, head: Uint8Array): (bytes?: Uint8Array) => string {
  // The web's decoder takes this label for Windows-1252.
  if (/^(iso[-_]?8859[-_]1|latin-?1)$/i.test(encoding)) {
    const wide = new TextDecoder("utf-16le");
    return (bytes) => wide.decode(new Uint16Array(bytes ?? []));
  }
  const label = /^utf-?16$/i.test(encoding) ? `utf-16${head[0] === 0xff ? "le" : "be"}` : encoding;
  try {
    const decoder = new TextDecoder(label);
    return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
  } catch {
    throw new KindlingError(`"${encoding}" is not a known encoding. Try "UTF-8", "ISO-8859-1" or "UTF-16".`);
  }
}

export async function* decodedPieces(
  input: Input,
  encoding: string,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<string> {
  let decode: ReturnType<typeof decoderFor> | undefined;
  for await (const chunk of input.chunks(onProgress)) yield (decode ??= decoderFor(encoding, chunk))(chunk);
  if (decode) yield decode();
}

export function requireShortRecord(text: string, path: string): void {
  if (text.length <= LONGEST_RECORD) return;
  throw new KindlingError(
    `A record of "${path}" is over the limit of ${describeBytes(LONGEST_RECORD)}. Save the file with a record on each line.`,
  );
}

export async function* recordTexts(
  input: Input,
  encoding: string,
  cut: Cutter,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<string[]> {
  let [text, waited] = ["", 0];
  for await (const piece of decodedPieces(input, encoding, onProgress)) {
    requireShortRecord((text += piece), input.path);
    // What is left is searched again, so a long record waits for as much text again.
    if (text.length < 2 * waited) continue;
    const { records, rest } = cut(text, false);
    [text, waited] = [rest, rest.length];
    if (records.length > 0) yield records;
  }
  yield cut(text, true).records;
}

/** Java's `trim().isEmpty()`. */
export function isBlank(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) > 32) return false;
  return true;
}
