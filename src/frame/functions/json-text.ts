import { javaDouble } from "../expr/to-text.ts";

/** A number as it was written. JSON.parse would round a long one, and lose the point of 1.0. */
export class JsonNumber {
  constructor(readonly digits: string) {}
}

export type Json = null | boolean | string | JsonNumber | Json[] | Map<string, Json>;

const TOKEN =
  /\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.])|true|false|null|[[\]{}:,])/y;

const BARE_NAME = /\s*([\p{L}\p{N}_$@#*+-]+)(?=\s*:)/uy;

/** Reads the first value, with text in either kind of quotes as in Spark. Undefined when it is malformed. */
export function parseJson(text: string, takesBareNames = false): Json | undefined {
  TOKEN.lastIndex = 0;
  const fail = (): never => {
    throw new SyntaxError("Malformed JSON.");
  };
  const next = () => {
    BARE_NAME.lastIndex = TOKEN.lastIndex;
    const name = takesBareNames && BARE_NAME.exec(text)?.[1];
    if (!name) return TOKEN.exec(text)?.[1] ?? fail();
    TOKEN.lastIndex = BARE_NAME.lastIndex;
    return `"${name}"`;
  };
  const each = (closer: string, read: (first: string) => void) => {
    for (let token = next(), isFirst = true; token !== closer; token = next(), isFirst = false)
      read(isFirst ? token : token === "," ? next() : fail());
  };
  const value = (token: string): Json => {
    if (token === "[") {
      const items: Json[] = [];
      each("]", (first) => items.push(value(first)));
      return items;
    }
    if (token === "{") {
      const members = new Map<string, Json>();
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
export function writeJson(value: Json): string {
  if (value instanceof JsonNumber)
    return /^-?\d+$/.test(value.digits) ? value.digits : javaDouble(Number(value.digits));
  if (Array.isArray(value)) return `[${value.map(writeJson).join(",")}]`;
  if (value instanceof Map)
    return `{${Array.from(value, ([key, member]) => `${JSON.stringify(key)}:${writeJson(member)}`).join(",")}}`;
  return JSON.stringify(value);
}

/** A string without its quotes, or any other value as JSON. */
export function asText(value: Json | undefined): string | null {
  return value === undefined || value === null ? null : typeof value === "string" ? value : writeJson(value);
}
