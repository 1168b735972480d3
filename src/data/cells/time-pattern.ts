import { KindlingError } from "../../core/errors.ts";
import { refuseLegacyReading } from "../legacy-times.ts";
import { daysSince1970, microsecondsOf, monthNumber, ZONE, type ParsedTime } from "./times.ts";

export type TimeParser = (text: string) => ParsedTime | undefined;

const NUMBERED: Record<string, string> = {
  M: "month",
  d: "day",
  H: "hour",
  h: "hour",
  m: "minute",
  s: "second",
};

function shapeOf(letter: string, count: number): string | undefined {
  if (letter === "y" || letter === "u")
    return count === 2 ? String.raw`(?<short>\d\d)` : String.raw`(?<year>\d{4})`;
  if (letter === "M" && count > 2) return "(?<name>[a-z]{3,9})";
  if (letter in NUMBERED) return `(?<${NUMBERED[letter]}>\\d{${Math.min(count, 2)},2})`;
  if (letter === "D") return `(?<dayOfYear>\\d{${Math.min(count, 3)},3})`;
  if (letter === "S") return `(?<fraction>\\d{1,${count}})`;
  if (letter === "a") return "(?<half>[AP]M)";
  if (letter === "E") return "[a-z]{3,9}";
  return "XxZ".includes(letter) ? `(?<zone>${ZONE})` : undefined;
}

/** Reads cells by a Java pattern such as `dd/MM/yyyy`, as Spark's `dateFormat` does. */
export function timeParserFor(pattern: string, hasClock: boolean): TimeParser {
  refuseLegacyReading(pattern);
  const refuse = (cause: string) =>
    new KindlingError(
      `The date pattern "${pattern}" ${cause}. Use y, M, d, D, E, H, h, m, s, S, a and X, once each, and put other letters in single quotes.`,
    );
  let shape = "";
  for (const [token, quoted, letter] of pattern.matchAll(/'((?:[^']|'')*)'|([A-Za-z])\2*|./gs)) {
    const literal = quoted === undefined ? token : quoted.replaceAll("''", "'") || "'";
    const part = letter
      ? shapeOf(letter, token.length)
      : ({ "[": "(?:", "]": ")?" }[token] ?? literal.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    if (part === undefined) throw refuse(`has "${token}", which is not supported`);
    shape += part;
  }
  let whole: RegExp;
  try {
    whole = new RegExp(`^${shape}$`, "i");
  } catch {
    throw refuse("repeats a letter or leaves a bracket open");
  }
  return (text) => {
    const parts = whole.exec(text)?.groups;
    if (!parts) return undefined;
    const year = parts.short ? 2000 + Number(parts.short) : Number(parts.year ?? 1970);
    const month = parts.name ? monthNumber(parts.name) : Number(parts.month ?? 1);
    const days = daysSince1970(year, month, Number(parts.day ?? 1)) + Number(parts.dayOfYear ?? 1) - 1;
    const microseconds = microsecondsOf(parts);
    if (Number.isNaN(days + microseconds)) return undefined;
    return {
      monthFirst: days,
      dayFirst: days,
      microseconds,
      hasClock: hasClock || microseconds !== 0,
      zone: parts.zone,
    };
  };
}
