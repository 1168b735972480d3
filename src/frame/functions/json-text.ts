import { JsonNumber, type JsonValue } from "../../data/json/parse-json.ts";
import { javaDouble } from "../expr/to-text.ts";

const TOKEN =
  /\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.])|true|false|null|[[\]{}:,])/y;

/** Reads the first value, with text in either kind of quotes as in Spark. Undefined when it is malformed. */
export function parseJson(text: string): JsonValue | undefined {
  TOKEN.lastIndex = 0;
  const fail = (): never => {
    throw new SyntaxError("Malformed JSON.");
  };
  const next = () => TOKEN.exec(text)?.[1] ?? fail();
  const each = (closer: string, read: (first: string) => void) => {
    for (let token = next(), isFirst = true; token !== closer; token = next(), isFirst = false)
      read(isFirst ? token : token === "," ? next() : fail());
  };
  const value = (token: string): JsonValue => {
    if (token === "[") {
      const items: JsonValue[] = [];
      each("]", (first) => items.push(value(first)));
      return items;
    }
    if (token === "{") {
      const members = new Map<string, JsonValue>();
      each("}", (first) => {
        const key = value(first);
        members.set(typeof key === "string" && next() === ":" ? key : fail(), value(next()));
      });
      return members;
    }
    if (/^[-\d]/.test(token)) return new JsonNumber(token);
    if (!/^["']/.test(token)) return JSON.parse(token);
    const inner = token
      .slice(1, -1)
      .replace(/\\.|"|[^ -\uffff]/g, (found) =>
        found === "\\'" ? "'" : found.length > 1 ? found : JSON.stringify(found).slice(1, -1),
      );
    return JSON.parse(`"${inner}"`);
  };
  try {
    return value(next());
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Fractions are written as Java writes a double. */
export function writeJson(value: JsonValue): string {
  if (value instanceof JsonNumber)
    return /^-?\d+$/.test(value.digits) ? value.digits : javaDouble(Number(value.digits));
  if (Array.isArray(value)) return `[${value.map(writeJson).join(",")}]`;
  if (value instanceof Map)
    return `{${Array.from(value, ([key, member]) => `${JSON.stringify(key)}:${writeJson(member)}`).join(",")}}`;
  return JSON.stringify(value);
}

/** A string without its quotes, or any other value as JSON. */
export function asText(value: JsonValue | undefined): string | null {
  return value === undefined || value === null ? null : typeof value === "string" ? value : writeJson(value);
}
