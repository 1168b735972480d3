// How a date or a time is laid out in text, as pieces of a regular expression that JavaScript and RE2 read alike.

export type Unit =
  | "year"
  | "shortYear"
  | "month"
  | "day"
  | "hour"
  | "clockHour"
  | "half"
  | "minute"
  | "second"
  | "fraction"
  | "zoneSign"
  | "zoneHour"
  | "zoneMinute";

/** A number of so many digits, or a word whose value is its place, from 1. */
export type TimeField =
  { unit: Unit; digits: [least: number, most: number] } | { unit: Unit; words: string[] };
export type Layout = readonly (string | TimeField)[];

export const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");
export const MONTHS =
  "January February March April May June July August September October November December".split(" ");

export const anyCase = (text: string) =>
  text.replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);
export const plainPattern = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

const digits = (unit: Unit, least: number, most = least): TimeField => ({ unit, digits: [least, most] });
const optional = (...pieces: Layout): Layout => ["(?:", ...pieces, ")?"];
const offset = (...minutes: Layout): Layout => [
  "(?:Z|",
  { unit: "zoneSign", words: ["\\+", "-"] },
  digits("zoneHour", 2),
  ...minutes,
  ")",
];

const ZONE_MINUTE = digits("zoneMinute", 2);
const NUMBERED: Record<string, Unit> = {
  M: "month",
  d: "day",
  H: "hour",
  h: "clockHour",
  m: "minute",
  s: "second",
};
const FIELDS: Record<string, Layout> = {
  ...Object.fromEntries(
    Object.entries(NUMBERED).flatMap(([letter, unit]) => [
      [letter, [digits(unit, 1, 2)]],
      [letter + letter, [digits(unit, 2)]],
    ]),
  ),
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((count) => ["S".repeat(count), [digits("fraction", 1, count)]]),
  ),
  yyyy: [digits("year", 4)],
  y: [digits("year", 1, 4)],
  yy: [digits("shortYear", 2)],
  MMMM: [{ unit: "month", words: MONTHS.map(anyCase) }],
  MMM: [{ unit: "month", words: MONTHS.map((name) => anyCase(name.slice(0, 3))) }],
  a: [{ unit: "half", words: ["am", "pm"].map(anyCase) }],
  X: offset(...optional(ZONE_MINUTE)),
  XX: offset(ZONE_MINUTE),
  XXX: offset(":", ZONE_MINUTE),
};

/** A Java pattern's runs of one letter, its brackets, and its plain text. */
export function patternParts(pattern: string): ({ letters: string } | { text: string })[] {
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([A-Za-z[\]])\2*|./gsu), ([part, quoted, letter]) =>
    letter ? { letters: part } : { text: quoted === undefined ? part : quoted.replaceAll("''", "'") || "'" },
  );
}

/** Undefined for a pattern with letters that only the engine reads. */
export function layoutOf(pattern: string): Layout | undefined {
  const pieces = patternParts(pattern).flatMap((part) => {
    if ("text" in part) return plainPattern(part.text);
    if (/^[[\]]/.test(part.letters)) return part.letters.replace(/./g, (own) => (own === "[" ? "(?:" : ")?"));
    return Object.hasOwn(FIELDS, part.letters) ? FIELDS[part.letters] : undefined;
  });
  const units = pieces.flatMap((piece) => (typeof piece === "object" ? piece.unit : []));
  const isPaired = pattern.split("[").length === pattern.split("]").length;
  return pieces.includes(undefined) || !isPaired || new Set(units).size < units.length
    ? undefined
    : (pieces as Layout);
}

const iso = (...clock: Layout): Layout => [
  digits("year", 4),
  ...optional("-", ...FIELDS.M, ...optional("-", ...FIELDS.d, ...optional("[ T]", ...clock))),
];

/** The layout that a cast from text accepts. */
export const ISO_LAYOUTS = {
  date: iso(".*"),
  timestamp: iso(
    ...FIELDS.H,
    ...optional(
      ":",
      ...FIELDS.m,
      ...optional(
        ":",
        ...FIELDS.s,
        ...optional("\\.", digits("fraction", 1, 9)),
        ...optional(...offset(...optional(":?", ZONE_MINUTE)), "| UTC"),
      ),
    ),
  ),
};

export const shapeOf = (field: TimeField): string =>
  "words" in field ? `(?:${field.words.join("|")})` : `\\d{${field.digits.join(",")}}`;

/** From text to its seconds since 1970, or null where it does not fit or is no real time. */
export function timeReader(layout: Layout): (text: string) => number | null {
  const fields = layout.filter((piece) => typeof piece !== "string");
  const source = layout.map((piece) => (typeof piece === "string" ? piece : `(${shapeOf(piece)})`));
  const regex = new RegExp(`^(?:${source.join("")})$`);
  const words = fields.map((field) => ("words" in field ? field.words : []).map((own) => new RegExp(own)));
  return (text) => {
    const match = regex.exec(text);
    if (!match) return null;
    const found: Partial<Record<Unit, number>> = {};
    for (const [at, field] of fields.entries()) {
      const own = match[at + 1];
      if (own === undefined) continue;
      found[field.unit] =
        "words" in field
          ? words[at].findIndex((word) => word.test(own)) + 1
          : Number(field.unit === "fraction" ? `.${own.slice(0, 6)}` : own);
    }
    const { shortYear, year = shortYear === undefined ? 1970 : 2000 + shortYear, month = 1, day = 1 } = found;
    const { clockHour = 12, half = 1, hour = (clockHour % 12) + 12 * (half - 1) } = found;
    const { minute = 0, second = 0, fraction = 0, zoneSign, zoneHour = 0, zoneMinute = 0 } = found;
    const date = new Date(new Date(0).setUTCFullYear(year, month - 1, day));
    const isClock = hour < 24 && clockHour >= 1 && clockHour <= 12 && minute < 60 && second < 60;
    if (!isClock || date.getUTCMonth() + 1 !== month || date.getUTCDate() !== day) return null;
    const ahead = (zoneSign === 2 ? -60 : 60) * (zoneHour * 60 + zoneMinute);
    return date.getTime() / 1000 + hour * 3600 + minute * 60 + second - ahead + fraction;
  };
}
