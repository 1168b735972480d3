import { MAX_NESTING } from "../limits.ts";

/** A number as it was written, so that no digit is lost before its type is known. */
export class JsonNumber {
  constructor(readonly digits: string) {}
}

export type JsonValue = null | boolean | string | JsonNumber | JsonValue[] | JsonObject;
export type JsonObject = Map<string, JsonValue>;

/** An array or object with the text that it was parsed from. */
interface Written {
  written?: string;
}

export class JsonFault extends Error {
  constructor(
    readonly kind: "cut off" | "too deep" | "unexpected",
    readonly at: number,
  ) {
    super(kind);
  }
}

const NUMBER = /-?(?:(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|Infinity)|NaN/y;
const WORDS = { t: true, f: false, n: null };
/** Python writes NaN as a word, and Spark in quotes. */
const QUOTED_NUMBERS = new Set(["NaN", "Infinity", "-Infinity"]);

/**
 * Reads JSON values from a piece of text. Unlike `JSON.parse` it keeps numbers' digits and keys' order, and it
 * lets pass what people leave in files: comments, code fences and a comma after the last item.
 */
export class JsonParser {
  at = 0;
  /** A key that some object has twice. */
  repeatedKey?: string;

  constructor(
    readonly text: string,
    /** As in Spark, "NaN" stays a string, and an array or object keeps its own text for `writtenText`. */
    private readonly isExact = false,
  ) {}

  /** Skips white space and comments, and gives the next character. Undefined at the end. */
  peek(): string | undefined {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code <= 32 || code === 0xfeff) continue;
      if (code !== 47 && code !== 96 && code !== 35) return text[this.at];
      const ending = text.startsWith("/*", this.at) ? /\*\//g : /[\r\n]/g;
      ending.lastIndex = this.at;
      if (!ending.test(text)) return undefined;
      this.at = ending.lastIndex - 1;
    }
    return undefined;
  }

  value(depth = 0): JsonValue {
    if (depth > MAX_NESTING) throw new JsonFault("too deep", this.at);
    const first = this.peek();
    if (first === '"') {
      const text = this.string();
      return !this.isExact && text.length <= 9 && QUOTED_NUMBERS.has(text) ? new JsonNumber(text) : text;
    }
    if (first === "{" || first === "[") {
      const start = this.at;
      const nested: (JsonObject | JsonValue[]) & Written =
        first === "{" ? this.object(depth + 1) : this.array(depth + 1);
      if (this.isExact) nested.written = this.text.slice(start, this.at);
      return nested;
    }
    const word = WORDS[first as keyof typeof WORDS];
    if (word !== undefined && this.text.startsWith(String(word), this.at)) {
      this.at += String(word).length;
      return word;
    }
    NUMBER.lastIndex = this.at;
    if (!NUMBER.test(this.text)) throw this.fault();
    return new JsonNumber(this.text.slice(this.at, (this.at = NUMBER.lastIndex)));
  }

  /** Near the end of the text, what does not parse may only be incomplete. */
  fault(): JsonFault {
    const isCut = this.peek() === undefined || /^[-+.\w]{0,11}$/.test(this.text.slice(this.at, this.at + 12));
    return new JsonFault(isCut ? "cut off" : "unexpected", this.at);
  }

  private string(): string {
    const { text } = this;
    const start = this.at;
    let hasEscapes = false;
    for (let at = start + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 92) {
        hasEscapes = true;
        at++;
      } else if (code === 10) throw new JsonFault("unexpected", at);
      else if (code === 34) {
        this.at = at + 1;
        if (!hasEscapes) return text.slice(start + 1, at);
        try {
          return JSON.parse(text.slice(start, at + 1).replaceAll("\t", "\\t"));
        } catch {
          throw new JsonFault("unexpected", text.indexOf("\\", start));
        }
      }
    }
    throw new JsonFault("cut off", start);
  }

  /** Consumes a bracket or a comma. False once the list has ended. */
  private hasNextItem(closer: string, isFirst: boolean): boolean {
    if (isFirst || this.peek() === ",") this.at++;
    else if (this.peek() !== closer) throw this.fault();
    if (this.peek() !== closer) return true;
    this.at++;
    return false;
  }

  private array(depth: number): JsonValue[] {
    const items: JsonValue[] = [];
    while (this.hasNextItem("]", items.length === 0)) items.push(this.value(depth));
    return items;
  }

  private object(depth: number): JsonObject {
    const members: JsonObject = new Map();
    while (this.hasNextItem("}", members.size === 0)) {
      if (this.peek() !== '"') throw this.fault();
      const key = this.string();
      if (this.peek() !== ":") throw this.fault();
      this.at++;
      const { size } = members;
      if (members.set(key, this.value(depth)).size === size) this.repeatedKey ??= key;
    }
    return members;
  }
}

/** The value as its file spells it, if the parser kept that. */
export function writtenText(value: JsonValue): string {
  return (value as Written | null)?.written ?? jsonText(value);
}

function jsonText(value: JsonValue): string {
  if (value instanceof JsonNumber) return value.digits;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(",")}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${[...value].map(([key, item]) => `${JSON.stringify(key)}:${jsonText(item)}`).join(",")}}`;
}
