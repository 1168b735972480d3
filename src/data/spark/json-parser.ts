// JSON as strict as Spark's options make it. `../json/parse-json.ts` is the parser that forgives.
import { JsonFault, JsonNumber, type JsonObject, type JsonValue } from "../json/parse-json.ts";
import { MAX_NESTING } from "../limits.ts";
import type { SparkOptions } from "./options.ts";

const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![.eE])/y;
const NOT_FINITE = /NaN|[-+]?Infinity|[-+]INF/y;
const BARE_NAME = /[\p{L}\p{N}_$@#*+-]+/uy;
const WORD = /(?:true|false|null)(?!\w)/y;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const ESCAPES: Record<string, string> = {
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  "/": "/",
  "\\": "\\",
  '"': '"',
};

/** Parses the first value of a text, and throws a `JsonFault` if there is none. As in Spark, what follows it is not read. */
export function jsonParser(options: SparkOptions): (text: string) => JsonValue {
  const allows = {
    comments: options.flag("allowComments"),
    bareNames: options.flag("allowUnquotedFieldNames"),
    singleQuotes: options.flag("allowSingleQuotes", true),
    leadingZeros: options.flag("allowNumericLeadingZeros"),
    notFinite: options.flag("allowNonNumericNumbers", true),
    anyEscape: options.flag("allowBackslashEscapingAnyCharacter"),
    controls: options.flag("allowUnquotedControlChars"),
  };
  let [text, at] = ["", 0];

  function fail(): never {
    throw new JsonFault("unexpected", at);
  }

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(text) ? text.slice(at, (at = pattern.lastIndex)) : undefined;
  }

  function peek(): string | undefined {
    for (;;) {
      const next = text[at];
      if (next === " " || next === "\n" || next === "\r" || next === "\t") at++;
      else if (next !== "/" || !allows.comments || !take(COMMENT)) return next;
    }
  }

  function escaped(): string {
    const letter = text[at++] ?? fail();
    if (letter === "u") return String.fromCharCode(Number.parseInt(take(/[\da-f]{4}/iy) ?? fail(), 16));
    return ESCAPES[letter] ?? (allows.anyEscape || (letter === "'" && allows.singleQuotes) ? letter : fail());
  }

  function string(): string {
    const quote = text.charCodeAt(at++);
    for (let [value, from] = ["", at]; at < text.length;) {
      const code = text.charCodeAt(at++);
      if (code === quote) return value + text.slice(from, at - 1);
      if (code === 92) {
        value += text.slice(from, at - 1) + escaped();
        from = at;
      } else if (code < 32 && !allows.controls) break;
    }
    return fail();
  }

  const isQuote = (next: string | undefined) => next === '"' || (next === "'" && allows.singleQuotes);

  /** Takes the opening bracket or a comma, or else the closing bracket. */
  function hasItem(closer: string, isFirst: boolean): boolean {
    if (isFirst) at++;
    if (peek() === closer) return (at++, false);
    return isFirst || text[at++] === "," || fail();
  }

  function nested(isObject: boolean, depth: number): JsonValue {
    if (depth > MAX_NESTING) throw new JsonFault("too deep", at);
    const start = at;
    const whole: (JsonObject | JsonValue[]) & { written?: string } = isObject ? new Map() : [];
    for (let isFirst = true; hasItem(isObject ? "}" : "]", isFirst); isFirst = false) {
      if (Array.isArray(whole)) whole.push(value(depth + 1));
      else {
        const key = isQuote(peek()) ? string() : ((allows.bareNames ? take(BARE_NAME) : undefined) ?? fail());
        if (peek() !== ":") fail();
        at++;
        whole.set(key, value(depth + 1));
      }
    }
    whole.written = text.slice(start, at);
    return whole;
  }

  function value(depth: number): JsonValue {
    const next = peek();
    if (isQuote(next)) return string();
    if (next === "{" || next === "[") return nested(next === "{", depth);
    const digits = take(NUMBER);
    if (digits) return allows.leadingZeros || !/^-?0\d/.test(digits) ? new JsonNumber(digits) : fail();
    const word = take(WORD);
    if (word) return word === "null" ? null : word === "true";
    const special = (allows.notFinite ? take(NOT_FINITE) : undefined) ?? fail();
    return new JsonNumber(special.replace("INF", "Infinity").replace("+", ""));
  }

  return (given) => {
    [text, at] = [given, 0];
    return value(0);
  };
}
