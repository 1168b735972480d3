import { KindlingError } from "../core/errors.ts";
import { legacyField, parseLegacy, timePolicy, type PatternPart } from "./legacy-times.ts";
import { quoteText } from "./sql-text.ts";
import { instantSql } from "./zone-sql.ts";

const OFFSET = (shape: string) => `(?:Z|[-+]${shape})`;

/** Java's pattern letters that `strptime` has, with the text that each one matches. */
const FIELDS: Record<string, [code: string, shape: string]> = {
  yyyy: ["%Y", "\\d{4}"],
  yyy: ["%Y", "\\d{3,4}"],
  y: ["%Y", "\\d{1,4}"],
  yy: ["%y", "\\d{2}"],
  MMMM: ["%B", "[A-Za-z]+"],
  MMM: ["%b", "[A-Za-z]{3}"],
  MM: ["%m", "\\d{2}"],
  M: ["%-m", "\\d{1,2}"],
  dd: ["%d", "\\d{2}"],
  d: ["%-d", "\\d{1,2}"],
  DDD: ["%j", "\\d{3}"],
  D: ["%-j", "\\d{1,3}"],
  EEEE: ["%A", "[A-Za-z]+"],
  ...Object.fromEntries(["E", "EE", "EEE"].map((letters) => [letters, ["%a", "[A-Za-z]{3}"]])),
  HH: ["%H", "(?:[01]\\d|2[0-3])"],
  H: ["%-H", "(?:[01]?\\d|2[0-3])"],
  hh: ["%I", "\\d{2}"],
  h: ["%-I", "\\d{1,2}"],
  mm: ["%M", "\\d{2}"],
  m: ["%-M", "\\d{1,2}"],
  ss: ["%S", "[0-5]\\d"],
  s: ["%-S", "[0-5]?\\d"],
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((count) => ["S".repeat(count), ["%f", `\\d{1,${count}}`]]),
  ),
  a: ["%p", "[AaPp][Mm]"],
  X: ["%z", OFFSET("\\d\\d(?:\\d\\d)?")],
  XX: ["%z", OFFSET("\\d{4}")],
  XXX: ["%z", OFFSET("\\d\\d:\\d\\d")],
  ...Object.fromEntries(["xx", "Z", "ZZ", "ZZZ"].map((letters) => [letters, ["%z", "[-+]\\d{4}"]])),
  xxx: ["%z", "[-+]\\d\\d:\\d\\d"],
};

/** A zone, with SQL for the seconds that it is ahead at the time that is written. */
export interface Zoned {
  zone: string;
  offset: string;
}

function zoneField(letters: string, { zone, offset }: Zoned): string | undefined {
  if (letters === "VV") return quoteText(zone);
  const [hours, minutes, seconds] = [`// 3600`, `// 60 % 60`, `% 60`].map((cut) => `(abs(${offset}) ${cut})`);
  const two = (number: string, before = "") => `printf('${before}%02d', ${number})`;
  const ifAny = (number: string, before = "") =>
    `CASE WHEN ${number} = 0 THEN '' ELSE ${two(number, before)} END`;
  const forms: [shape: RegExp, prefix: string | undefined, parts: string[]][] = [
    [/^[Xx]$/, undefined, [two(hours), ifAny(minutes)]],
    [/^(XX|xx|Z{1,3})$/, undefined, [two(hours), two(minutes)]],
    [/^(XXX|xxx)$/, undefined, [two(hours), two(minutes, ":")]],
    [/^(X{4}|x{4})$/, undefined, [two(hours), two(minutes), ifAny(seconds)]],
    [/^(X{5}|x{5}|Z{5})$/, undefined, [two(hours), two(minutes, ":"), ifAny(seconds, ":")]],
    [/^O$/, "GMT", [hours, ifAny(minutes, ":"), ifAny(seconds, ":")]],
    [/^(O{4}|Z{4})$/, "GMT", [two(hours), two(minutes, ":"), ifAny(seconds, ":")]],
  ];
  const [, prefix = "", parts] = forms.find(([shape]) => shape.test(letters)) ?? [];
  if (!parts) return undefined;
  const text = [`'${prefix}'`, `CASE WHEN ${offset} < 0 THEN '-' ELSE '+' END`, ...parts].join(" || ");
  const ofZero = /^X|^Z{5}/.test(letters) ? "Z" : prefix;
  return ofZero ? `CASE WHEN ${offset} = 0 THEN '${ofZero}' ELSE ${text} END` : `(${text})`;
}

/** The letters that `strftime` lacks or writes in another way. Without `zoned`, the time is in UTC. */
function ownField(letters: string, time: string, zoned?: Zoned): string | undefined {
  if (zoned && /^[XxZzOV]/.test(letters)) return zoneField(letters, zoned);
  const padded = (number: string) =>
    letters.length > 2 ? undefined : `printf('%0${letters.length}d', ${number})`;
  switch (letters[0]) {
    case "S":
      return letters.length > 9 ? undefined : `rpad(strftime(${time}, '%f'), ${letters.length}, '0')`;
    case "Q":
    case "q":
      if (letters.length < 4) return padded(`quarter(${time})`) ?? `'Q' || quarter(${time})`;
      return `['1st', '2nd', '3rd', '4th'][quarter(${time})] || ' quarter'`;
    case "K":
      return padded(`hour(${time}) % 12`);
    case "k":
      return padded(`(hour(${time}) + 23) % 24 + 1`);
    case "F":
      return padded(`(day(${time}) - 1) % 7 + 1`);
    case "D":
      return padded(`dayofyear(${time})`);
    default: {
      const zones: [RegExp, string][] = [
        [/^X{1,5}$|^Z{5}$/, "Z"],
        [/^x$/, "+00"],
        [/^(xx|Z{1,3})$/, "+0000"],
        [/^xxx$/, "+00:00"],
        [/^(z{1,3}|VV)$/, "UTC"],
        [/^(O|Z{4})$/, "GMT"],
        [/^G{1,3}$/, "AD"],
      ];
      const [, text] = zones.find(([shape]) => shape.test(letters)) ?? [];
      return text && `'${text}'`;
    }
  }
}

type Token = { letters: string } | { text: string } | { bracket: string };

function tokensOf(pattern: string): Token[] {
  return Array.from(
    pattern.matchAll(/'((?:[^']|'')*)'|([A-Za-z])\2*|./gs),
    ([token, quoted, letter]): Token => {
      if (letter) return { letters: token.replaceAll("L", "M") };
      if (/^['{}#]$/.test(token)) throw unsupported(token, pattern);
      if ((token === "[" || token === "]") && !timePolicy.isLegacy) return { bracket: token };
      return { text: quoted === undefined ? token : quoted.replaceAll("''", "'") || "'" };
    },
  );
}

function unsupported(token: string, pattern: string): KindlingError {
  const hint = /^[Yu]/.test(token)
    ? "For the year, write yyyy."
    : /^[wW]/.test(token)
      ? "For the week, use weekofyear()."
      : token[0] === "z"
        ? "For the zone, write XXX or VV."
        : "";
  return new KindlingError(
    `"${token}" in the date pattern "${pattern}" is not supported. ${hint || "Use letters as in yyyy-MM-dd HH:mm:ss.SSS XXX, MMM, EEEE or h a, and put other letters in single quotes."}`,
  );
}

function fieldOf(letters: string, pattern: string): [code: string, shape: string] {
  if (!Object.hasOwn(FIELDS, letters)) throw unsupported(letters, pattern);
  return FIELDS[letters];
}

/** SQL that writes a clock time by a Java pattern. */
export function formatPattern(timestamp: string, pattern: string, zoned?: Zoned): string {
  const parts: string[] = [];
  let format = "";
  const flush = () =>
    parts.push(format ? `strftime(${timestamp}, ${quoteText(format)})` : `left(${timestamp}::VARCHAR, 0)`);
  for (const token of tokensOf(pattern)) {
    if ("bracket" in token) continue;
    const own =
      "letters" in token &&
      ((timePolicy.isLegacy && legacyField(token.letters, timestamp)) ||
        ownField(token.letters, timestamp, zoned));
    if (own) {
      flush();
      parts.push(own);
      format = "";
    } else format += "text" in token ? token.text.replaceAll("%", "%%") : fieldOf(token.letters, pattern)[0];
  }
  if (format || parts.length === 0) flush();
  return `(${parts.join(" || ")})`;
}

/** The pattern with and without each of its parts in square brackets. */
function readings(tokens: readonly Token[]): Token[][] {
  const isBracket = (token: Token, bracket: string) => "bracket" in token && token.bracket === bracket;
  const start = tokens.findLastIndex((token) => isBracket(token, "["));
  if (start < 0) return [[...tokens]];
  const found = tokens.findIndex((token, at) => at > start && isBracket(token, "]"));
  const end = found < 0 ? tokens.length : found;
  return [tokens.toSpliced(end, 1).toSpliced(start, 1), tokens.toSpliced(start, end - start + 1)].flatMap(
    readings,
  );
}

function parseReading(
  text: string,
  tokens: readonly Token[],
  pattern: string,
  ignoresOffset: boolean,
): string {
  const fields = tokens.map((token): [code: string, shape: string] => {
    if ("bracket" in token) throw unsupported("]", pattern);
    if ("letters" in token) return fieldOf(token.letters, pattern);
    return [token.text.replaceAll("%", "%%"), token.text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")];
  });
  const has = (code: string) => fields.some(([own]) => own === code);
  const [format, shape] = [0, 1].map((side) => fields.map((field) => field[side]).join(""));
  let fitting = `CASE WHEN regexp_full_match(${text}, ${quoteText(shape)}) THEN ${text} END`;
  const replaceField = (code: string, found: string, written: string) => {
    const index = fields.findIndex(([own]) => own === code);
    const before = fields.slice(0, index).map((field) => field[1]);
    fitting = `regexp_replace(${fitting}, ${quoteText(`^(${before.join("")})${found}`)}, '\\1${written}')`;
  };
  if (has("%z")) replaceField("%z", ignoresOffset ? OFFSET("\\d\\d(?::?\\d\\d)?") : "Z", "+00");
  if (has("%f")) replaceField("%f", "(\\d{6})\\d+", "\\2");
  // Java starts from 1970 and takes a two-digit year as 20xx. DuckDB starts from 1900 and splits the century.
  const start = has("%Y") || has("%y") ? ["", ""] : ["1970|", "%Y|"];
  const read = `try_strptime('${start[0]}' || ${fitting}, ${quoteText(start[1] + format)})`;
  const parsed = has("%z") ? `make_timestamp(epoch_us(${read}))` : read;
  return has("%y") ? `(${parsed} + to_years(CASE WHEN year(${parsed}) < 2000 THEN 100 ELSE 0 END))` : parsed;
}

/**
 * SQL that reads text by a Java pattern, giving null where it does not fit. Text with no offset is on the clocks of
 * `zone`. With null for that, the result is the clock time as it is written.
 */
export function parsePattern(text: string, pattern: string, zone: string | null = "UTC"): string {
  const tries = readings(tokensOf(pattern)).map((tokens) => {
    const time =
      timePolicy.isLegacy && zone !== null
        ? parseLegacy(text, tokens as PatternPart[], (letters) => unsupported(letters, pattern))
        : parseReading(text, tokens, pattern, zone === null);
    const hasOffset = tokens.some((token) => "letters" in token && /^[XxZ]/.test(token.letters));
    return hasOffset || zone === null ? time : instantSql(time, zone);
  });
  timePolicy.hasParsed = true;
  return `coalesce(${[...new Set(tries)].join(", ")})`;
}

/** SQL that reads ISO text as a time in UTC, or null. A plain cast would ignore an offset such as +02:00. */
export function parseIsoTimestamp(text: string): string {
  return `make_timestamp(epoch_us(TRY_CAST(${text} AS TIMESTAMPTZ)))`;
}
