import { Column, type ColumnOrName, type Columns } from "../column.ts";
import { sqlTypeFrom, type DataType } from "../schema.ts";
import { typeText } from "../sql/parse-type.ts";
import { ledByValue, of, ofAll, ofPair, type Amount, type Operand } from "./arguments.ts";

const trimming =
  (name: string) =>
  (column: ColumnOrName, characters?: ColumnOrName): Column =>
    characters === undefined ? of(name)(column) : ofPair(name)(characters, column);

/** The members of `F` for text. */
export const TEXT = {
  /**
   * The number of characters.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.length("name")).show();
   */
  length: of("length"),
  /** Another name for `length`. */
  char_length: of("char_length"),
  /** Another name for `length`. */
  character_length: of("character_length"),
  /** The number of bytes in UTF-8. */
  octet_length: of("octet_length"),
  /** The number of bits in UTF-8. */
  bit_length: of("bit_length"),
  /**
   * The text in capitals.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.upper("name")).show();
   */
  upper: of("upper"),
  /** Another name for `upper`. */
  ucase: of("ucase"),
  /**
   * The text in small letters.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(F.lower("name")).show();
   */
  lower: of("lower"),
  /** Another name for `lower`. */
  lcase: of("lcase"),
  /**
   * The text with a capital at the start of each word.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.initcap("name")).show();
   */
  initcap: of("initcap"),
  /**
   * The text without spaces, or the given characters, at either end.
   * @example
   * const frame = spark.createDataFrame([{ name: "  Ada " }]);
   * await frame.select(F.length("name"), F.length(F.trim("name"))).show();
   */
  trim: trimming("trim"),
  /** The text without spaces, or the given characters, at its start. */
  ltrim: trimming("ltrim"),
  /** The text without spaces, or the given characters, at its end. */
  rtrim: trimming("rtrim"),
  /** Another name for `trim`. */
  btrim: ofAll<[column: ColumnOrName, characters?: ColumnOrName]>("btrim"),
  /**
   * Pads on the left, or cuts, to `length` characters.
   * @example
   * await spark.range(1, 4).select("id", F.lpad("id", 3, "0")).show();
   */
  lpad: of<[length: Amount, pad: Column | string]>("lpad"),
  /** Pads on the right, or cuts, to `length` characters. */
  rpad: of<[length: Amount, pad: Column | string]>("rpad"),
  /** So many characters from the start. */
  left: ofPair("left"),
  /** So many characters from the end. */
  right: ofPair("right"),
  /**
   * `length` characters from `position`, which counts from 1.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.substring("name", 1, 3)).show();
   */
  substring: ofAll<[column: ColumnOrName, position: Operand, length: Operand]>("substring"),
  /** As `substring`, but without `length` it takes the rest. */
  substr: ofAll<[column: ColumnOrName, position: Operand, length?: Operand]>("substr"),
  /** The text before so many delimiters, or after so many from the end. */
  substring_index: of<[delimiter: string, count: number]>("substring_index"),
  /** One of the parts between delimiters, counted from 1. */
  split_part: ofAll<[column: ColumnOrName, delimiter: ColumnOrName, part: Operand]>("split_part"),
  /** Writes other text over the text from `position`. */
  overlay:
    ofAll<[column: ColumnOrName, replacement: ColumnOrName, position: Operand, length?: Operand]>("overlay"),
  /** Where `part` first occurs, counted from 1, or 0. */
  instr: of<[part: Column | string]>("instr"),
  /** Where the value first occurs from `start` on, counted from 1, or 0. */
  locate: ledByValue<[column: ColumnOrName, start?: number]>("locate"),
  /** As `locate`, with the part from a column. */
  position: ofAll<[part: ColumnOrName, column: ColumnOrName, start?: Operand]>("position"),
  /** The place of the first column among the second's comma-separated items, or 0. */
  find_in_set: ofPair("find_in_set"),
  /** True when the first column holds the second. */
  contains: ofPair("contains"),
  /** True when the first column starts with the second. */
  startswith: ofPair("startswith"),
  /** True when the first column ends with the second. */
  endswith: ofPair("endswith"),
  /**
   * Joins texts or arrays. Null when any is null.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(F.concat(lit("Dear "), "name")).show();
   */
  concat: ofAll("concat"),
  /**
   * Joins texts, or arrays of them, with a separator, skipping nulls.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.concat_ws("-", "zone", "fare")).show();
   */
  concat_ws: ledByValue<Columns>("concat_ws"),
  /** Of the later columns, the one that the first counts to, from 1. */
  elt: ofAll("elt"),
  /** The text so many times. */
  repeat: ofPair("repeat"),
  /** Text or an array, backwards. */
  reverse: of("reverse"),
  /** Replaces plain text. Give fixed text with `lit`. */
  replace: ofAll<[column: ColumnOrName, search: ColumnOrName, replacement?: ColumnOrName]>("replace"),
  /** Replaces each character of `from` by the one at its place in `to`. */
  translate: of<[from: string, to: string]>("translate"),
  /** Hides capitals as X, small letters as x and digits as n. */
  mask: ofAll<
    [
      column: ColumnOrName,
      upper?: ColumnOrName,
      lower?: ColumnOrName,
      digit?: ColumnOrName,
      other?: ColumnOrName,
    ]
  >("mask"),
  /** The code of the first character. */
  ascii: of("ascii"),
  /** The character that has this code, up to 255. */
  char: of("char"),
  /** Another name for `char`. */
  chr: of("chr"),
  /** The number of edits from one text to the other, or -1 past `threshold`. */
  levenshtein: ofAll<[first: ColumnOrName, second: ColumnOrName, threshold?: number]>("levenshtein"),
  /** A code that English names which sound alike share. */
  soundex: of("soundex"),
  /** A number with commas between its thousands, as in 1,234.50. */
  format_number: of<[places: number]>("format_number"),
  /**
   * Fills a Java format, such as `"%s: %.2f"`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.format_string("%s costs %d", "zone", "fare")).show();
   */
  format_string: ledByValue<Columns>("format_string"),
  /** As `format_string`, with the format from a column. */
  printf: ofAll("printf"),

  /** Matches a SQL pattern. Give a fixed one with `lit`. */
  like: ofAll<[column: ColumnOrName, pattern: ColumnOrName, escape?: Column]>("like"),
  /** `like`, without regard to letter case. */
  ilike: ofAll<[column: ColumnOrName, pattern: ColumnOrName, escape?: Column]>("ilike"),
  /** True when a regular expression matches some part. Give a fixed one with `lit`. */
  rlike: ofPair("rlike"),
  /** Another name for `rlike`. */
  regexp: ofPair("regexp"),
  /** Another name for `rlike`. */
  regexp_like: ofPair("regexp_like"),
  /**
   * A group of the first match, or empty text. Group 0 is the whole match.
   * @example
   * const frame = spark.createDataFrame([{ code: "room 101" }]);
   * await frame.select(F.regexp_extract("code", "([0-9]+)", 1)).show();
   */
  regexp_extract: of<[pattern: string, group: number]>("regexp_extract"),
  /** A group of every match. Give a fixed pattern with `lit`. */
  regexp_extract_all:
    ofAll<[column: ColumnOrName, pattern: ColumnOrName, group?: Amount]>("regexp_extract_all"),
  /**
   * Replaces every match. `$1` stands for the first group.
   * @example
   * const frame = spark.createDataFrame([{ price: "$1,200" }]);
   * await frame.select(F.regexp_replace("price", "[$,]", "")).show();
   */
  regexp_replace: of<[pattern: Column | string, replacement: Column | string]>("regexp_replace"),
  /** The number of matches. */
  regexp_count: ofPair("regexp_count"),
  /** The first match, or null. */
  regexp_substr: ofPair("regexp_substr"),
  /** Where the first match starts, counted from 1, or 0. */
  regexp_instr: ofAll<[column: ColumnOrName, pattern: ColumnOrName, group?: Amount]>("regexp_instr"),
  /**
   * The parts between the matches of a regular expression, at most `limit` of them.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.split("name", " ")).show();
   */
  split: of<[pattern: Column | string, limit?: Amount]>("split"),

  /** The text's bytes in a character set, such as `"UTF-8"`. */
  encode: of<[charset: string]>("encode"),
  /** The text that bytes spell in a character set. */
  decode: of<[charset: string]>("decode"),
  /** Bytes, or text, in Base64. */
  base64: of("base64"),
  /** The bytes that Base64 stands for. */
  unbase64: of("unbase64"),
  /** Text as a web form sends it. */
  url_encode: of("url_encode"),
  /** The inverse of `url_encode`. */
  url_decode: of("url_decode"),
  /** As `url_decode`, but null for malformed text. */
  try_url_decode: of("try_url_decode"),
  /** A part of a URL, such as `lit("HOST")` or `lit("QUERY")`. */
  parse_url: ofAll<[url: ColumnOrName, part: ColumnOrName, key?: ColumnOrName]>("parse_url"),

  /**
   * The text at a path such as `"$.tags[0]"` in JSON text.
   * @example
   * const frame = spark.createDataFrame([{ json: '{"tags": ["red", "new"]}' }]);
   * await frame.select(F.get_json_object("json", "$.tags[0]")).show();
   */
  get_json_object: of<[path: string]>("get_json_object"),
  /** A column for each of these members of a JSON object. */
  json_tuple: of<string[]>("json_tuple"),
  /** The number of items in a JSON array. */
  json_array_length: of("json_array_length"),
  /** The keys of a JSON object. */
  json_object_keys: of("json_object_keys"),
  /**
   * Reads JSON text as a struct, an array or a map. What does not fit is null.
   * @example
   * const frame = spark.createDataFrame([{ json: '{"x": 1, "y": 2}' }]);
   * await frame.select(F.from_json("json", "x INT, y INT")).show();
   */
  from_json: (column: ColumnOrName, schema: Column | DataType | string): Column =>
    of<[Column | string]>("from_json")(
      column,
      typeof schema === "string" || schema instanceof Column ? schema : typeText(sqlTypeFrom(schema)),
    ),
  /**
   * A struct, an array or a map as JSON text.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.to_json(F.struct("zone", "fare"))).show();
   */
  to_json: of("to_json"),
};
