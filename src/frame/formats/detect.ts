import { KindlingError } from "../../core/errors.ts";
import { emptyFile, headOf, startsWith, type Input } from "../../data/input.ts";
import { csv } from "./csv.ts";
import type { FileFormat } from "./format.ts";
import { FORMATS } from "./formats.ts";
import { xlsx } from "./xlsx.ts";

const UNPACK = "Unpack it yourself, and add the result";
const EXPORT = "Export its table as Parquet or CSV";
const UNSUPPORTED: [magic: RegExp, what: string, wayOut: string][] = [
  [/^BZh\d1AY/, "packed with bzip2", UNPACK],
  [/^\xfd7zXZ/, "packed with xz", UNPACK],
  [/^\(\xb5\/\xfd/, "packed with Zstandard", UNPACK],
  [/^(7z\xbc\xaf|Rar!.\W)/s, "a 7z or RAR archive", UNPACK],
  [/^.{257}ustar\W/s, "a tar archive", UNPACK],
  [/^%PDF-/, "a PDF document", EXPORT],
  [/^SQLite format 3/, "a SQLite database", EXPORT],
  [/^(Obj\W.\Wavro|ORC[^\w ,;\t\r\n|]|FEA1)/s, "an Avro, ORC or Feather 1 file", EXPORT],
  [
    /^(\xef\xbb\xbf)?\s*<(!doctype html|html|\?xml)/i,
    "a web page or XML",
    "If it came from a link, use the address of the file itself, such as the one behind Raw or Download",
  ],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Run git lfs pull to get the file itself"],
];

export function formatByName(path: string): FileFormat | undefined {
  const name = path.replace(/^(\w+:\/\/[^?#]*).*/, "$1").replace(/\.(gz|gzip)$/i, "");
  return FORMATS.find(({ endings }) => endings?.test(name));
}

/** Many sites export a table as a web page under a workbook's name, which spreadsheets open all the same. */
function refuseMarkup(head: Uint8Array, path: string): void {
  const text = String.fromCharCode(...head.subarray(0, 600)).replaceAll("\0", "");
  if (!/^[\xef\xbb\xbf\xfe\xff\s]*(<(!|\?xml|html|head|meta|style|body|div|table)|MIME-Version:)/i.test(text))
    return;
  throw new KindlingError(
    `"${path}" is a web page or XML with the name of a workbook. Open it in a spreadsheet, and save it as .xlsx or CSV. ` +
      `If it came from a link, use the address of the file itself.`,
  );
}

function refuseUnsupported(head: Uint8Array, path: string): void {
  const text = String.fromCharCode(...head.subarray(0, 300));
  const found = UNSUPPORTED.find(([magic]) => magic.test(text));
  if (found) throw new KindlingError(`"${path}" is ${found[1]}, which Kindling does not read. ${found[2]}.`);
}

/** A file's format. Its bytes count for more than its name, and a `named` format that they rule out is refused. */
export async function formatOf(input: Input, named?: FileFormat): Promise<FileFormat> {
  const { path } = input;
  const head = await headOf(input, 4096);
  if (head.length === 0) throw emptyFile(path);
  const proven = FORMATS.find(({ magic }) => magic?.some((start) => startsWith(head, start)));
  const byName = formatByName(path);
  if (!proven && byName === xlsx) refuseMarkup(head, path);
  if (!proven) refuseUnsupported(head, path);
  if (named && proven && proven !== named) {
    throw new KindlingError(
      `"${path}" is ${proven.label}, not ${named.label}. Read it with spark.read.${proven.method}.`,
    );
  }
  if (named === xlsx && !proven)
    throw new KindlingError(
      `"${path}" is not an .xlsx, .xls or .ods workbook. If it holds text, read it with spark.read.csv.`,
    );
  // Some programs give CSV the name of a workbook.
  const guess = byName && byName !== xlsx ? byName : csv;
  return named ?? proven ?? FORMATS.find(({ looksLike }) => looksLike?.(head)) ?? guess;
}
