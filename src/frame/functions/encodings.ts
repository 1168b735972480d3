// Conversions between text and bytes: character sets, Base64, URLs and digests.
import CRC32 from "crc-32";
import { KindlingError, listNames } from "../../core/errors.ts";
import { BIGINT, BINARY, INT, STRING } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { isStrict, OR_WITHOUT_ANSI } from "../expr/failures.ts";
import { lookUp } from "./logic.ts";
import { byRow, typedByRow } from "./by-row.ts";
import { constantOf, failing, typed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const CHARSETS = ["UTF-8", "US-ASCII", "ISO-8859-1", "UTF-16", "UTF-16BE", "UTF-16LE"];

function charsetOf(name: string): string {
  if (CHARSETS.includes(name.toUpperCase())) return name.toUpperCase();
  throw new KindlingError(`"${name}" is not a character set that is supported. Use ${listNames(CHARSETS)}.`);
}

function encode(text: string, name: string): Uint8Array {
  const charset = charsetOf(name);
  if (charset === "UTF-8") return new TextEncoder().encode(text);
  const units = Array.from({ length: text.length }, (_, at) => text.charCodeAt(at));
  if (charset === "UTF-16" && text) units.unshift(0xfeff);
  if (charset.startsWith("UTF-16"))
    return Uint8Array.from(
      units.flatMap((unit) => (charset.endsWith("LE") ? [unit, unit >> 8] : [unit >> 8, unit])),
    );
  if (units.every((unit) => unit < (charset === "US-ASCII" ? 128 : 256))) return Uint8Array.from(units);
  throw new KindlingError(`"${text}" has characters that ${charset} lacks. Encode it as UTF-8.`);
}

function decode(bytes: Uint8Array, name: string): string {
  const charset = charsetOf(name);
  // A TextDecoder reads these two as Windows-1252.
  if (charset === "ISO-8859-1" || (charset === "US-ASCII" && bytes.every((byte) => byte < 128)))
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  const label =
    charset !== "UTF-16" ? charset : bytes[0] === 0xff && bytes[1] === 0xfe ? "UTF-16LE" : "UTF-16BE";
  try {
    if (charset !== "US-ASCII")
      return new TextDecoder(label, { fatal: true, ignoreBOM: charset !== "UTF-16" }).decode(bytes);
  } catch {
    // Malformed bytes get the error below.
  }
  throw new KindlingError(
    `decode() was given bytes that are not ${charset}. Name the character set that they are in.`,
  );
}

function urlDecoded(text: string): string | null {
  if (/%(?![\da-f]{2})/i.test(text)) return null;
  const bytesOf = (run: string) =>
    Uint8Array.from(run.split("%").slice(1), (digits) => Number.parseInt(digits, 16));
  return text.replaceAll("+", " ").replace(/(%..)+/g, (run) => new TextDecoder().decode(bytesOf(run)));
}

const URL_SHAPE =
  /^(?:(?<PROTOCOL>[a-z][a-z\d+.-]*):)?(?:\/\/(?<AUTHORITY>(?:(?<USERINFO>[^@/?#]*)@)?(?<HOST>\[[^\]]*\]|[^:/?#]*)(?::\d*)?))?(?<FILE>(?<PATH>[^?#]*)(?:\?(?<QUERY>[^#]*))?)(?:#(?<REF>[^#]*))?$/i;

function urlPart(fails: boolean, url: string, part: string, key?: string): string | null {
  const parts = /[\s"<>\\^`{|}]|%(?![\da-f]{2})/i.test(url) ? undefined : URL_SHAPE.exec(url)?.groups;
  if (!parts && fails)
    throw new KindlingError(`"${url}" is not a URL. Use try_parse_url to get null, ${OR_WITHOUT_ANSI}`, {
      kind: "argument",
      condition: "INVALID_URL",
    });
  // An opaque URI, such as mailto:a@b, has only a protocol and a fragment.
  const isOpaque = parts?.PROTOCOL && parts.AUTHORITY === undefined && !parts.PATH.startsWith("/");
  if (!parts || (isOpaque && part !== "PROTOCOL" && part !== "REF")) return null;
  if (key === undefined)
    return (part === "HOST" || part === "AUTHORITY" ? parts[part] || null : parts[part]) ?? null;
  const pair =
    part === "QUERY" ? parts.QUERY?.split("&").find((text) => text.startsWith(`${key}=`)) : undefined;
  return pair?.slice(key.length + 1) ?? null;
}

const sha2: Implementation = {
  build([value, bitsArg], site) {
    const [bytes, bits] = [
      coerce(value, BINARY, "sha2()"),
      constantOf(bitsArg, "number", "The number of bits in sha2()"),
    ];
    if (bits === 224) throw new KindlingError("sha2() with 224 bits is not supported. Use 256, 384 or 512.");
    if (bits !== 384 && bits !== 512)
      return { sql: bits === 0 || bits === 256 ? `sha256(${bytes.sql})` : "NULL::VARCHAR", type: STRING };
    const digest = async (input: Uint8Array<ArrayBuffer>) =>
      Array.from(new Uint8Array(await crypto.subtle.digest(`SHA-${bits}`, input)), (byte) =>
        byte.toString(16).padStart(2, "0"),
      ).join("");
    return byRow(
      site,
      {
        args: [bytes],
        type: STRING,
        isAsync: true,
        apply: ([input]) => input && digest(input as Uint8Array<ArrayBuffer>),
      },
      String(bits),
    );
  },
};

function fromBase64(text: string): string {
  const digits = `regexp_replace(${text}, '[^A-Za-z0-9+/]', '', 'g')`;
  return `from_base64(${digits} || repeat('=', -length(${digits}) & 3))`;
}

const BASE_64 = "([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}(==)?|[A-Za-z0-9+/]{3}=?)?";

/** By format: SQL for whether text is well formed, and for its bytes. */
const BYTE_FORMATS = new Map<string, (text: string) => [isValid: string, bytes: string]>([
  ["hex", (text) => [`regexp_full_match(${text}, '[0-9A-Fa-f]*')`, `unhex(${text})`]],
  [
    "base64",
    (text) => [`regexp_full_match(regexp_replace(${text}, '\\s', '', 'g'), '${BASE_64}')`, fromBase64(text)],
  ],
  ["utf-8", (text) => ["true", `encode(${text})`]],
]);

const toBinary = (fails: boolean): Implementation => ({
  build([value, formatArg], site) {
    const format = formatArg ? constantOf(formatArg, "string", `The format of ${site.name}()`) : "hex";
    const read = BYTE_FORMATS.get(format.toLowerCase().replace("utf8", "utf-8"));
    if (!read && fails)
      throw new KindlingError(
        `to_binary() has no format "${format}". Use ${listNames([...BYTE_FORMATS.keys()])}.`,
      );
    const problem = `to_binary() was given text that is not ${format}. Use try_to_binary to get null.`;
    return typed([STRING], BINARY, (text) => {
      const [isValid, bytes] = read?.(text) ?? ["false", "NULL"];
      return fails ? failing(`NOT ${isValid}`, problem, bytes) : `CASE WHEN ${isValid} THEN ${bytes} END`;
    }).build([value], site);
  },
});

const SOUNDEX_CODES = "01230127022455012623017202";

function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const codes = Array.from(text, (letter) =>
    /[a-z]/i.test(letter) ? SOUNDEX_CODES[letter.toUpperCase().charCodeAt(0) - 65] : "0",
  );
  // H and W have the code 7. Equal codes on both sides of them count once.
  const sounds = (codes[0] + codes.slice(1).join("").replaceAll("7", "")).replace(/(.)\1+/g, "$1");
  return (text[0].toUpperCase() + sounds.slice(1).replaceAll("0", "")).padEnd(4, "0").slice(0, 4);
}

/** DuckDB's levenshtein counts bytes, so a character outside ASCII would count several times. */
function editDistance(first: string, second: string, most = Infinity): number {
  const [letters, others] = [[...first], [...second]];
  const costs = Array.from({ length: others.length + 1 }, (_, at) => at);
  for (const letter of letters) {
    let diagonal = costs[0]++;
    others.forEach((other, at) => {
      const cost = Math.min(diagonal + (letter === other ? 0 : 1), costs[at] + 1, costs[at + 1] + 1);
      [diagonal, costs[at + 1]] = [costs[at + 1], cost];
    });
  }
  return costs.at(-1)! > most ? -1 : costs.at(-1)!;
}

export const ENCODINGS = {
  /** The text's bytes in a character set, such as `"UTF-8"`. */
  encode: define("col, charset: str")(typedByRow([STRING, STRING], BINARY, encode)),
  /** The text that bytes spell in a character set. */
  decode: define("col, charset: str")({
    arity: [2, Infinity],
    build: (args, site) =>
      args.length > 2 ? lookUp(args) : typedByRow([BINARY, STRING], STRING, decode).build(args, site),
  }),
  /** Bytes, or text, in Base64. */
  base64: define("col")(
    typed(
      [BINARY],
      STRING,
      // In lines of 76 characters, as in Spark.
      (bytes) =>
        String.raw`rtrim(regexp_replace(base64(${bytes}), '.{76}', '\0' || chr(13) || chr(10), 'g'), chr(13) || chr(10))`,
    ),
    "any",
  ),
  /** The bytes that Base64 stands for. */
  unbase64: define("col")(typed([STRING], BINARY, fromBase64), "any"),
  /** The bytes that text stands for, in the format `lit("hex")` (the default), `lit("base64")` or `lit("utf-8")`. */
  to_binary: define("col, format?: Column")(toBinary(true)),
  /** As `to_binary`, but null for malformed text. */
  try_to_binary: define("col, format?: Column")(toBinary(false)),
  /** Text as a web form sends it. */
  url_encode: define("str")(
    typed(
      [STRING],
      STRING,
      (text) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '~', '%7E'), '%2A', '*')`,
    ),
  ),
  /** The inverse of `url_encode`. */
  url_decode: define("str")(
    typedByRow([STRING], STRING, (text: string) => {
      const decoded = urlDecoded(text);
      if (decoded !== null) return decoded;
      throw new KindlingError(
        `url_decode() cannot read "${text}": two hexadecimal digits must follow each %. Use try_url_decode to get null.`,
      );
    }),
  ),
  /** As `url_decode`, but null for malformed text. */
  try_url_decode: define("str")(typedByRow([STRING], STRING, urlDecoded)),
  /** A part of a URL, such as `lit("HOST")` or `lit("QUERY")`. */
  parse_url: define(
    "url, partToExtract, key?",
    "try_parse_url",
  )((args, site) =>
    typedByRow([STRING, STRING, STRING], STRING, urlPart.bind(null, isStrict(site.name))).build(args, site),
  ),
  /** The MD5 digest, in hexadecimal digits. */
  md5: define("col")(
    typed([BINARY], STRING, (bytes) => `md5(${bytes})`),
    "any",
  ),
  /** The SHA-1 digest, in hexadecimal digits. */
  sha1: define("col", "sha")(
    typed([BINARY], STRING, (bytes) => `sha1(${bytes})`),
    "any",
  ),
  /**
   * The SHA-2 digest, in hexadecimal digits.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(F.sha2("name", 256)).show();
   */
  sha2: define("col, numBits: bits")(sha2),
  /** The CRC-32 checksum. */
  crc32: define("col")(
    typedByRow([BINARY], BIGINT, (bytes: Uint8Array) => CRC32.buf(bytes) >>> 0),
    "any",
  ),
  /** A code that English names which sound alike share. */
  soundex: define("col")(typedByRow([STRING], STRING, soundex), "any"),
  /** The number of edits from one text to the other, or -1 past `threshold`. */
  levenshtein: define("left, right, threshold?: int")(
    typedByRow([STRING, STRING, INT], INT, editDistance),
    "any",
  ),
} satisfies FunctionTable;
