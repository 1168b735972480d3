import { countOf, KindlingError } from "../../core/errors.ts";
import { CellBlock, NESTED, NUMBER, PLAIN, QUOTED } from "../cells/cell-block.ts";
import { CORRUPT_RECORD, type CellFile } from "../cells/cell-file.ts";
import { cellReader } from "../cells/cell-reader.ts";
import { TextFile } from "../text-file.ts";
import { emptyFile, type Input } from "../input.ts";
import { describeBytes, LONGEST_RECORD, requireFewColumns, tooDeep } from "../limits.ts";
import type { MalformedMode, TableSettings } from "../read-options.ts";
import {
  JsonFault,
  JsonNumber,
  JsonParser,
  writtenText,
  type JsonObject,
  type JsonValue,
} from "./parse-json.ts";
import { recordsIn } from "./records.ts";

const BLOCK_ROWS = 20_000;

interface JsonRecord {
  value: JsonValue;
  line: number;
  /** It is a top-level value, outside any array. */
  isAlone?: boolean;
  /** The text of a line that is not JSON. */
  broken?: string;
}

interface JsonReading {
  unwraps: boolean;
  /** Each line is an array of cells, so the outer brackets are a row's and not the file's. */
  hasArrayLines: boolean;
  isMultiLine: boolean;
  isExact: boolean;
  /** With a schema, each row is one cell: the record's text, and in `nested` its members. */
  declared?: readonly string[];
  /** Set when each line is parsed alone, so that a broken one need not stop the read. */
  lineMode?: MalformedMode;
}

/** JSON Lines, an array of records, or an object that holds one. */
class JsonFile implements CellFile {
  readonly unit = "line";
  readonly keys: string[] = [];
  readonly placesWithStrings = new Set<number>();
  private readonly places = new Map<string, number>();
  private readonly notices = new Set<string>();
  private isUnwrapped = false;
  private broken = { lines: 0, first: 0 };

  private constructor(
    readonly path: string,
    private readonly text: TextFile,
    private readonly reading: JsonReading,
  ) {}

  static async open(input: Input, settings: TableSettings): Promise<JsonFile> {
    const { names: declared, encoding, asSpark, multiLine, mode = declared && "PERMISSIVE" } = settings;
    const text = await TextFile.open(input, encoding);
    const head = await text.head(2 ** 16);
    const hasArrayLines = /^\s*\[(?!\s*[{[]).*\][^\S\r\n]*[\r\n]\s*\[/.test(head.text);
    // Spark reads a lone object as one row, and a file of lines may have only one.
    const unwraps = !asSpark && !/\.(jsonl|ndjson)(\.gz)?$|(^|\/)part-\d[^/]*$/i.test(input.path);
    const [first, second = ""] = head.text.trimStart().split(/(?<!\s)\s*[\r\n]/, 2);
    const isRecord = (line: string) => /^\{.*\}$/.test(line);
    // The first of the lines may be the broken one.
    const hasLines = isRecord(first) || (!/^\[|[[{]$/.test(first) && isRecord(second));
    const isByLine = hasLines && !multiLine && mode !== "FAILFAST" && !(unwraps && !second);
    return new JsonFile(input.path, text, {
      unwraps,
      hasArrayLines,
      isMultiLine: !hasLines && /^\s*(\[|\{(.*[^}\s])?[ \t]*[\r\n])/.test(head.text),
      isExact: asSpark === true || declared !== undefined,
      declared,
      lineMode: isByLine ? mode : undefined,
    });
  }

  async *blocks(onProgress?: (fraction: number) => void): AsyncGenerator<CellBlock> {
    this.keys.length = 0;
    this.places.clear();
    this.placesWithStrings.clear();
    this.broken = { lines: 0, first: 0 };
    if (this.reading.declared) this.keys.push("record");
    let [held, count]: [JsonRecord[], number] = [[], 0];
    for await (const records of this.reading.lineMode ? this.lines(onProgress) : this.records(onProgress)) {
      held = held.concat(records);
      if ((count += records.length) > 1) yield this.blockOf(held.splice(0));
    }
    if (count === 0) throw emptyFile(this.path);
    const [only] = held;
    const inner = this.reading.unwraps && only?.isAlone && only.value instanceof Map && recordsIn(only.value);
    if (inner) {
      this.isUnwrapped = true;
      this.notices.add(
        `"${this.path}" is one JSON object. Its rows were taken from ${inner.from}. To read it as one row, use spark.read.json.`,
      );
      held = inner.records.map((value) => ({ value, line: only.line }));
    }
    for (let at = 0; at < held.length; at += BLOCK_ROWS) yield this.blockOf(held.slice(at, at + BLOCK_ROWS));
    if (this.keys.length === 0)
      throw new KindlingError(`"${this.path}" has no values in its records. Export it again.`);
  }

  findings() {
    const { isMultiLine, hasArrayLines, lineMode } = this.reading;
    const spelling = { isMultiLine, isWrapped: this.isUnwrapped || hasArrayLines };
    const { lines, first } = this.broken;
    const broken =
      `"${this.path}" is not valid JSON in ${countOf(lines, "line")}, from line ${first} on. ` +
      (lineMode === "DROPMALFORMED" ? "Such lines are dropped." : `Their text is in "${CORRUPT_RECORD}".`);
    return {
      spelling,
      detected: { encoding: this.text.encoding },
      notices: [...this.text.notices, ...this.notices, ...(lines > 0 ? [broken] : [])],
    };
  }

  private async *lines(onProgress?: (fraction: number) => void): AsyncGenerator<JsonRecord[]> {
    let [rest, line] = ["", 0];
    const parse = (lines: string[]) => lines.flatMap((text) => this.parseLine(text, ++line));
    for await (const piece of this.text.pieces(onProgress)) {
      rest += piece;
      if (/[\r\n]/.test(piece)) {
        // A return at the very end may be the first half of a line break.
        const lines = rest.split(/\r\n|\n|\r(?!$)/);
        rest = lines.pop()!;
        yield parse(lines);
      }
      if (rest.length > LONGEST_RECORD) throw this.tooLong(line + 1);
    }
    yield parse([rest]);
  }

  private parseLine(text: string, line: number): JsonRecord[] {
    const parser = new JsonParser(text, this.reading.isExact);
    const values: JsonValue[] = [];
    try {
      for (let next = parser.peek(); next !== undefined; next = parser.peek()) {
        if (next === ",") parser.at++;
        else values.push(parser.value());
      }
    } catch (error) {
      if (!(error instanceof JsonFault)) throw error;
      if (error.kind === "too deep") throw tooDeep(this.path);
      return [{ value: null, line, broken: text }];
    }
    this.noteRepeatedKey(parser);
    const records = values.flat();
    // As in Spark, a line that holds anything but objects is one broken record.
    if (!records.every((value) => value instanceof Map)) return [{ value: null, line, broken: text }];
    return records.map((value) => ({ value, line }));
  }

  private noteRepeatedKey({ repeatedKey }: JsonParser): void {
    if (repeatedKey === undefined) return;
    this.notices.add(
      `An object in "${this.path}" has the key "${repeatedKey}" twice. The last value was kept.`,
    );
  }

  private tooLong(line: number): KindlingError {
    return new KindlingError(
      `The value on line ${line} of "${this.path}" is over the limit of ${describeBytes(LONGEST_RECORD)}. Save the file with a record on each line.`,
    );
  }

  private async *records(onProgress?: (fraction: number) => void): AsyncGenerator<JsonRecord[]> {
    const state = { rest: "", line: 1, isInArray: false };
    let waiting = "";
    for await (const piece of this.text.pieces(onProgress)) {
      // A value that is cut off is parsed again, so a long one waits for several times as much text.
      if ((waiting += piece).length < Math.min(3 * state.rest.length, LONGEST_RECORD - state.rest.length))
        continue;
      yield this.parse(state, waiting, false);
      waiting = "";
      if (state.rest.length > LONGEST_RECORD) throw this.tooLong(state.line);
    }
    yield this.parse(state, waiting, true);
  }

  private parse(
    state: { rest: string; line: number; isInArray: boolean },
    piece: string,
    isLast: boolean,
  ): JsonRecord[] {
    const parser = new JsonParser([state.rest, piece].join(""), this.reading.isExact);
    const { text } = parser;
    const breaks = /\r\n?|\n/g;
    let nextBreak = breaks.exec(text)?.index ?? Infinity;
    const lineAt = (at: number): number => {
      for (; nextBreak < at; nextBreak = breaks.exec(text)?.index ?? Infinity) state.line++;
      return state.line;
    };
    const records: JsonRecord[] = [];
    let done = 0;
    try {
      for (let next = parser.peek(); next !== undefined; next = parser.peek()) {
        const opens = next === "[" && !state.isInArray && !this.reading.hasArrayLines;
        if (opens || next === "," || (next === "]" && state.isInArray)) {
          if (next !== ",") state.isInArray = opens;
          parser.at++;
        } else {
          const start = parser.at;
          const value = parser.value();
          // A number at the end of the piece may have more digits to come.
          if (value instanceof JsonNumber && parser.at + 3 > text.length && !isLast) break;
          records.push({ value, line: lineAt(start), isAlone: !state.isInArray });
        }
        done = parser.at;
      }
      if (isLast && state.isInArray) throw new JsonFault("cut off", text.length);
    } catch (error) {
      if (!(error instanceof JsonFault)) throw error;
      if (error.kind !== "cut off" || isLast) throw this.explain(error, text, lineAt(error.at));
    }
    this.noteRepeatedKey(parser);
    lineAt(done);
    state.rest = text.slice(done);
    return records;
  }

  private explain({ kind, at }: JsonFault, text: string, line: number): KindlingError {
    if (kind === "too deep") return tooDeep(this.path);
    const found = /.*/.exec(text.slice(at, at + 30))![0];
    return new KindlingError(
      kind === "cut off"
        ? `"${this.path}" is cut off: it ends inside a JSON value, on line ${line}. Download or export it again.`
        : `Line ${line} of "${this.path}" is not valid JSON at ${found ? JSON.stringify(found) : "its end"}. Mend or remove that record.`,
    );
  }

  private blockOf(records: readonly JsonRecord[]): CellBlock {
    const block = new CellBlock();
    const { declared, lineMode } = this.reading;
    for (const { value, line, broken } of records) {
      const members = membersOf(value);
      if (declared) {
        if (value instanceof Map || declared.some((name) => members.has(name)))
          block.nested.set(block.cells, members);
        block.add(0, broken ?? writtenText(value), PLAIN);
      } else if (broken === undefined) for (const [key, member] of members) this.addCell(block, key, member);
      else {
        if (this.broken.lines++ === 0) this.broken.first = line;
        if (lineMode === "DROPMALFORMED") continue;
        this.addCell(block, CORRUPT_RECORD, broken);
      }
      block.endRow(line, 0);
    }
    return block.finish();
  }

  private addCell(block: CellBlock, key: string, value: JsonValue): void {
    let place = this.places.get(key);
    if (place === undefined) {
      this.places.set(key, (place = this.keys.push(key) - 1));
      requireFewColumns(this.keys.length, this.path);
    }
    if (typeof value === "string" && value !== "") this.placesWithStrings.add(place);
    if (value instanceof JsonNumber) block.add(place, value.digits, NUMBER);
    else if (typeof value !== "object") block.add(place, String(value), QUOTED);
    else if (value !== null) {
      block.nested.set(block.cells, value);
      block.add(place, writtenText(value), NESTED);
    }
  }
}

export const openJson = cellReader(JsonFile.open);

function membersOf(record: JsonValue): JsonObject {
  if (record instanceof Map) return record;
  if (Array.isArray(record)) return new Map(record.map((item, at) => [`_c${at}`, item]));
  return new Map(record === null ? [] : [["value", record]]);
}
