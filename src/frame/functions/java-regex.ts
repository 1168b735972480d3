import { KindlingError } from "../../core/errors.ts";

/** A Java regular expression in RE2's spelling. */
export interface Regex {
  source: string;
  groups: number;
  /** Each named group's number. */
  names: ReadonlyMap<string, number>;
  /** For a pattern with `$`, which in Java also matches before a last line break, and in RE2 does not. */
  ending?: {
    /** The pattern with a group for the line break at each `$`, and no other groups. */
    source: string;
    groups: number;
    /** The pattern for the line break alone, where `^` cannot match. */
    inBreak: string;
  };
}

export class UnsupportedRegex extends KindlingError {}

/** The contents of a character class, where the two dialects differ. */
const CLASSES: Record<string, string> = {
  "\\s": "[:space:]",
  "\\S": "[:^space:]",
  "\\h": String.raw` \t\xA0\x{1680}\x{180E}\x{2000}-\x{200A}\x{202F}\x{205F}\x{3000}`,
  "\\v": String.raw`\n\x0B\f\r\x85\x{2028}\x{2029}`,
  "\\e": "\\x1B",
};
const POSIX_CLASSES = /^(Lower|Upper|ASCII|Alpha|Digit|Alnum|Punct|Graph|Print|Blank|Cntrl|XDigit|Space)$/;
const LINE_ENDS = String.raw`\n\r\x85\x{2028}\x{2029}`;
const NOT_LINE_END = `[^${LINE_ENDS}]`;
export const ENDS_IN_BREAK = `[${LINE_ENDS}]$`;
const NEVER = String.raw`(?:\b\B)`;

const ESCAPE = String.raw`\\Q[^]*?(?:\\E|$)|\\[pP]\{[^}]*\}|\\u[\da-fA-F]{4}|\\x\{[^}]*\}|\\[^]`;
export const REGEX_PARTS = new RegExp(
  String.raw`${ESCAPE}|\(\?<?[=!]|\(\?<\w+>|\(\?[a-zA-Z-]*[:)]|\(\?>|\[\^?\]?|(?:[*+?]|\{\d+,?\d*\})\+|&&|[^]`,
  "gu",
);

const LACKING: [RegExp, string][] = [
  [/^\(\?[=!]/, "Look-ahead"],
  [/^\(\?<[=!]/, "Look-behind"],
  [/^\(\?>/, "An atomic group"],
  [/^\\[1-9k]$/, "A back-reference"],
  [/^([*+?]|\{.*\})\+$/, "A possessive quantifier"],
  [/^\(\?[a-zA-Z-]*[xdU][a-zA-Z-]*[:)]$/, "This flag"],
  [/^\\[GZXHVNc]$/, "This escape"],
];

const quoteLiterally = (text: string) => text.replace(/[!-/:-@[-^`{-~]/g, "\\$&");

function translateEscape(part: string, inClass: boolean): string {
  const asClass = (contents: string) => (inClass ? contents : `[${contents}]`);
  if (Object.hasOwn(CLASSES, part)) return asClass(CLASSES[part]);
  if (part === "\\R") return `(?:\\r\\n|[${CLASSES["\\v"]}])`;
  if (part.startsWith("\\Q")) return quoteLiterally(part.slice(2).replace(/\\E$/, ""));
  if (part.startsWith("\\u")) return `\\x{${part.slice(2)}}`;
  const [, letter, property] = /^\\([pP])\{(.*)\}$/.exec(part) ?? [];
  if (!property) return part.codePointAt(1)! > 127 ? part.slice(1) : part;
  return POSIX_CLASSES.test(property)
    ? asClass(`[:${letter === "P" ? "^" : ""}${property.toLowerCase()}:]`)
    : `\\${letter}{${property.replace(/^Is/, "")}}`;
}

/** Refuses what RE2 lacks, or would read in another way. */
export function translateRegex(pattern: string): Regex {
  const refuse = (what: string, part: string) =>
    new UnsupportedRegex(
      `${what} (${part}) in the regular expression "${pattern}" is not supported. Write the pattern without it, or use a udf.`,
    );
  const names = new Map<string, number>();
  // Whether "." matches a line's end, in each group that is open.
  const dotMatchesAll = [false];
  let [groups, inClass] = [0, false];
  const translate = (part: string): string => {
    const lacking = LACKING.find(([shape]) => shape.test(part));
    if (lacking && (!inClass || part[0] === "\\")) throw refuse(lacking[1], part);
    if (part[0] === "\\") return translateEscape(part, inClass);
    if (inClass) {
      if (part[0] === "[" || part === "&&") throw refuse("A class inside a class", part);
      inClass = part !== "]";
      return part;
    }
    inClass = part[0] === "[";
    if (part === ".") return dotMatchesAll.at(-1) ? part : NOT_LINE_END;
    if (part === ")") dotMatchesAll.pop();
    if (part[0] !== "(") return part;
    const [, on, off = ""] = /^\(\?([a-z]*)(-[a-z]*)?[:)]$/.exec(part) ?? [];
    const matchesAll = !off.includes("s") && (on?.includes("s") || dotMatchesAll.at(-1)!);
    if (part.endsWith(")")) dotMatchesAll.pop();
    dotMatchesAll.push(matchesAll);
    if (on !== undefined) return part.replace("u", "");
    groups++;
    if (part !== "(") names.set(part.slice(3, -1), groups);
    return "(";
  };
  const parts = Array.from(pattern.matchAll(REGEX_PARTS), ([part]) => ({
    isSyntax: !inClass,
    text: translate(part),
  }));
  const written = (changes: Record<string, string> = {}) =>
    parts
      .map(({ isSyntax, text }) => (isSyntax && Object.hasOwn(changes, text) ? changes[text] : text))
      .join("");
  const syntax = parts
    .map(({ isSyntax, text }) => (isSyntax && /^[$^()|]/.test(text) ? text[0] : "x"))
    .join("");
  // RE2 ends lines only at \n.
  if (/\(\?[a-z]*m/.test(pattern) && /[$^]/.test(syntax)) throw refuse("The start or end of a line", "(?m)");
  const ends = syntax.split("$").length - 1;
  if (ends === 0) return { source: written(), groups, names };
  if (/\$(?!(\|[^()]*|\))*$)/.test(syntax)) throw refuse("An end in the middle", "$");
  const ending = {
    source: written({ "(": "(?:", $: String.raw`(\r\n|[${LINE_ENDS}]|)\z` }),
    groups: ends,
    inBreak: written({ "^": NEVER, "\\A": NEVER }),
  };
  return { source: written(), groups, names, ending };
}

/** Java writes a group as `$1` or `${name}`, and escapes with a backslash. RE2 writes it as `\1`. */
export function translateReplacement(replacement: string, { groups, names }: Regex): string {
  return replacement.replace(/\\([^])|\$(\d)|\$\{(\w+)\}|[$\\]/g, (found, escaped, digit, name) => {
    if (escaped) return escaped === "\\" ? "\\\\" : escaped;
    const group = name ? names.get(name) : Number(digit);
    if (group !== undefined && group <= Math.min(groups, 9)) return `\\${group}`;
    throw new KindlingError(
      `"${found}" in the replacement "${replacement}" names none of the pattern's first nine groups. Put a backslash before a plain "$" or "\\".`,
    );
  });
}
