import { KindlingError } from "../core/errors.ts";
import { ReadAgain } from "./cells/cell-file.ts";
import { headOf, slices, startsWith, type Input } from "./input.ts";
import { inUtf8, type TextBytes } from "./ranges/cuts.ts";

const SAMPLE_BYTES = 2 ** 16;
const BYTE_ORDER_MARKS = { "utf-8": "\xef\xbb\xbf", "utf-16le": "\xff\xfe", "utf-16be": "\xfe\xff" };
/**
 * The detector's hint, a Western top-level domain. Most files that are not UTF-8 are Windows-1252, and without the hint
 * a lone £ is taken for the Polish Ł.
 */
const DOMAIN_HINT = "uk";

/** A file's text. Its encoding is the given one, or its byte order mark's, or UTF-8 if it is valid, or else a guess. */
export class TextFile {
  readonly notices: string[] = [];

  private constructor(
    private readonly input: Input,
    public encoding: string,
    private mayGuess: boolean,
  ) {}

  static async open(input: Input, given?: string): Promise<TextFile> {
    const head = await headOf(input, SAMPLE_BYTES);
    if (startsWith(head, "\xff\xfe\0\0") || startsWith(head, "\0\0\xfe\xff"))
      throw new KindlingError(`"${input.path}" is UTF-32 text. Save it as UTF-8.`);
    const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => startsWith(head, mark))?.[0];
    // The label "utf-16" leaves the byte order to the mark.
    const known = /^utf-?16$/i.test(given ?? "") ? marked : (given ?? marked);
    // oxlint-disable-next-line no-control-regex -- they are what it counts
    const controls = new TextDecoder().decode(head).match(/[\0\x02-\x08]/g)?.length ?? 0;
    if (!known && controls > 2 && controls > head.length / 50) {
      throw new KindlingError(
        `"${input.path}" is not a text file, or is UTF-16 with no byte order mark. For that, set the "encoding" option to "utf-16le" or "utf-16be". ` +
          `Kindling reads Parquet, CSV, Excel, JSON and Arrow, and gzip or zip around them.`,
      );
    }
    return new TextFile(input, known ?? "utf-8", !known);
  }

  /** Throws `ReadAgain` once it has found that the file is not UTF-8, and has guessed its encoding. */
  async *pieces(onProgress?: (fraction: number) => void): AsyncGenerator<string> {
    const decoder = this.decoder(true);
    let validBytes = 0;
    const decode = async (chunk?: Uint8Array) => {
      try {
        // Streaming also avoids a fast path in Node 20 that reads windows-1252 as Latin-1 and loses "€".
        return decoder.decode(chunk, { stream: chunk !== undefined });
      } catch {
        throw await this.onInvalidBytes(validBytes);
      }
    };
    for await (const chunk of this.input.chunks(onProgress)) {
      const text = await decode(chunk);
      // The decoder drops one byte order mark, and some programs write two.
      yield validBytes === 0 ? text.replace(/^\ufeff/, "") : text;
      validBytes += chunk.length;
    }
    yield await decode();
  }

  /** The text as UTF-8. Where that is the file's encoding, the caller skips any byte order mark and checks the bytes. */
  bytes(): TextBytes {
    return this.decoder(true).encoding === "utf-8"
      ? this.input
      : inUtf8(this.input.stored, (onProgress) => this.pieces(onProgress));
  }

  /** About the first `length` characters, and whether they are all. */
  async head(length: number): Promise<{ text: string; isWhole: boolean }> {
    for (;;) {
      try {
        let text = "";
        for await (const piece of this.pieces())
          if ((text += piece).length > length) return { text, isWhole: false };
        return { text, isWhole: true };
      } catch (error) {
        if (!(error instanceof ReadAgain)) throw error;
      }
    }
  }

  private decoder(fatal: boolean): TextDecoder {
    try {
      return new TextDecoder(this.encoding.replace(/^(?:cp|ms)(125\d)$/i, "windows-$1"), { fatal });
    } catch {
      throw new KindlingError(
        `"${this.encoding}" is not a known encoding. Try "utf-8", "utf-16le" or "windows-1252".`,
      );
    }
  }

  private async onInvalidBytes(validBytes: number): Promise<Error> {
    const { line, isAsciiAbove } = await this.findInvalidBytes(validBytes);
    const { path } = this.input;
    // Any other encoding would garble the UTF-8 letters in the lines above.
    if (!this.mayGuess || !isAsciiAbove) {
      return new KindlingError(
        `"${path}" is not valid ${this.encoding} text on line ${line}. Mend that line, or set the "encoding" option to the file's real encoding.`,
      );
    }
    [this.encoding, this.mayGuess] = [await detectEncoding(this.input), false];
    this.notices.push(
      `"${path}" is not UTF-8, so it was read as ${this.encoding}. If letters look wrong, as they may on line ${line}, set the "encoding" option.`,
    );
    return new ReadAgain();
  }

  /** A strict decoder does not say where it failed, so this looks for a lenient one's first replacement character. */
  private async findInvalidBytes(validBytes: number) {
    const decoder = this.decoder(false);
    let [bytes, line, isAsciiAbove, rest] = [0, 1, true, ""];
    for await (const chunk of this.input.chunks()) {
      const text = decoder.decode(chunk, { stream: true });
      const invalid = (bytes += chunk.length) > validBytes ? text.indexOf("\ufffd") : -1;
      const lines = (rest + text.slice(0, invalid < 0 ? undefined : invalid + 1)).split(/\r\n|\n|\r(?!$)/);
      rest = lines.pop()!.slice(-1);
      line += lines.length;
      isAsciiAbove &&= !lines.some((above) => /\P{ASCII}/u.test(above));
      if (invalid >= 0) break;
    }
    return { line, isAsciiAbove };
  }
}

/** The guess of Firefox's detector, from the start of the file to a sample past its first byte outside ASCII. */
async function detectEncoding(input: Input): Promise<string> {
  // The package's script and its WebAssembly import each other. In a one-file bundle only this order initialises them.
  await import("chardetng-wasm/dist/chardetng_wasm_bg.wasm");
  const { EncodingDetector } = await import("chardetng-wasm/dist/chardetng_wasm.js");
  const detector = EncodingDetector.new();
  try {
    let sampled = 0;
    for await (const slice of slices(input.chunks(), SAMPLE_BYTES))
      if (detector.feed(slice) && (sampled += slice.length) > SAMPLE_BYTES) break;
    return detector.guess(DOMAIN_HINT, false).toLowerCase();
  } finally {
    detector.free();
  }
}
