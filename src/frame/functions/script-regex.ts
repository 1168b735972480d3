// Java's regular expressions on JavaScript's engine, for the patterns that DuckDB's RE2 cannot run.
import { KindlingError, messageOf } from "../../core/errors.ts";
import { REGEX_PARTS } from "./java-regex.ts";

const LINE_ENDS = String.raw`\n\r\x85\u2028\u2029`;
const CLASSES: Record<string, string> = {
  s: String.raw` \t-\r`,
  h: String.raw` \t\xA0\u1680\u180E\u2000-\u200A\u202F\u205F\u3000`,
  v: String.raw`${LINE_ENDS}\v\f`,
  Lower: "a-z",
  Upper: "A-Z",
  Alpha: "a-zA-Z",
  Digit: "0-9",
  Alnum: "a-zA-Z0-9",
  XDigit: "0-9a-fA-F",
  ASCII: String.raw`\x00-\x7F`,
  Punct: String.raw`!-\x2F\x3A-@\x5B-\x60\x7B-~`,
  Graph: "!-~",
  Print: " -~",
  Blank: String.raw` \t`,
  Cntrl: String.raw`\x00-\x1F\x7F`,
  Space: String.raw` \t-\r`,
};
const OUTSIDE_BREAK = String.raw`(?!(?<=\r)\n)`;
const AT_END = String.raw`${OUTSIDE_BREAK}(?=(?:\r\n|[${LINE_ENDS}])?(?![\s\S]))`;
const LINE_START = String.raw`${OUTSIDE_BREAK}(?<![^${LINE_ENDS}])(?=[\s\S])`;
const LINE_END = `${OUTSIDE_BREAK}(?![^${LINE_ENDS}])`;
const ESCAPES: Record<string, string> = {
  A: String.raw`(?<![\s\S])`,
  z: String.raw`(?![\s\S])`,
  Z: AT_END,
  R: String.raw`(?:\r\n|[${CLASSES.v}])`,
  e: String.raw`\x1B`,
};

const literally = (text: string) =>
  Array.from(text, (letter) => `\\u{${letter.codePointAt(0)!.toString(16)}}`).join("");

function translateEscape(part: string): string {
  const [letter, inner] = [String.fromCodePoint(part.codePointAt(1) ?? 92), part.slice(3, -1)];
  if (letter === "Q") return literally(part.slice(2).replace(/\\E$/, ""));
  if (letter === "x" && inner) return `\\u{${inner}}`;
  if (!/[a-z\d]/i.test(letter)) return literally(letter);
  const name = /p/i.test(letter) ? inner : letter.toLowerCase();
  if (Object.hasOwn(CLASSES, name)) return `[${letter < "a" ? "^" : ""}${CLASSES[name]}]`;
  return (
    ESCAPES[letter] ??
    part.replace(/\{Is(?=Latin|Greek|Cyrillic|Han|Arabic|Hebrew)/, "{Script=").replace("{Is", "{")
  );
}

const compiled = new Map<string, RegExp>();

export function scriptRegex(pattern: string): RegExp {
  if (compiled.size > 1000) compiled.clear();
  if (!compiled.has(pattern)) compiled.set(pattern, compile(pattern));
  return compiled.get(pattern)!;
}

function compile(pattern: string): RegExp {
  const [start = "", flags = ""] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  let [depth, previous] = [0, ""];
  const translate = (part: string, at: number, whole: string): string => {
    if (part[0] === "\\") return translateEscape(part);
    if (part[0] === "[") return (depth++, part.replace("]", "\\]"));
    if (depth === 0) {
      if (part === "." && !flags.includes("s")) return `[^${LINE_ENDS}]`;
      if (part === "^" && flags.includes("m")) return LINE_START;
      if (part === "$") return flags.includes("m") ? LINE_END : AT_END;
      return part === "]" ? "\\]" : part;
    }
    if (part === "]") return (depth--, part);
    const isRange =
      part === "-" && !/^(\[\^?|\\[dswpDSWP].*)$/.test(previous) && !/^[[\]]/.test(whole.slice(at + 1));
    if (part === "&&") throw new SyntaxError("&& in a class is not supported");
    return isRange ? part : /^\w$/.test(part) ? part : literally(part);
  };
  try {
    const source = pattern.slice(start.length).replace(REGEX_PARTS, (part, at, whole) => {
      const written = translate(part, at, whole);
      previous = part;
      return written;
    });
    return new RegExp(source, `gv${flags.replace("u", "")}`);
  } catch (error) {
    const cause = messageOf(error).split(": ").at(-1);
    throw new KindlingError(
      `The regular expression "${pattern}" is malformed or not supported (${cause}). Put a backslash before a plain ( [ * + or ?, and do without possessive quantifiers and atomic groups.`,
    );
  }
}

/** Java's replacement: `$1` and `${name}` are groups, and a backslash makes the next character plain. */
export function replaceMatches(text: string, regex: RegExp, replacement: string): string {
  let [result, end] = ["", 0];
  for (const match of text.matchAll(regex)) {
    const filled = replacement.replace(
      /\\([^])|\$(\d+)|\$\{(\w+)\}|[$\\]/g,
      (found, escaped, digits = "", name) => {
        if (escaped) return escaped;
        if (name && match.groups && name in match.groups) return match.groups[name] ?? "";
        for (let size = digits.length; size > 0; size--)
          if (Number(digits.slice(0, size)) < match.length)
            return (match[Number(digits.slice(0, size))] ?? "") + digits.slice(size);
        throw new KindlingError(
          `"${found}" in the replacement "${replacement}" names none of the pattern's groups. Put a backslash before a plain "$" or "\\".`,
        );
      },
    );
    result += text.slice(end, match.index) + filled;
    end = match.index + match[0].length;
  }
  return result + text.slice(end);
}

export function splitAtMatches(text: string, regex: RegExp, limit: number): string[] {
  if (regex.source === "(?:)" && text !== "") return [...text].slice(0, limit > 0 ? limit : undefined);
  const parts: string[] = [];
  let end = 0;
  for (const match of text.matchAll(regex)) {
    if (parts.length === limit - 1) break;
    // An empty match at the start makes no part.
    if (match.index === 0 && match[0] === "") continue;
    parts.push(text.slice(end, match.index));
    end = match.index + match[0].length;
  }
  return [...parts, text.slice(end)];
}
