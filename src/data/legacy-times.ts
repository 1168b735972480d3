// Date patterns as Spark 2 read and wrote them, for spark.sql.legacy.timeParserPolicy=LEGACY.
import { KindlingError } from "../core/errors.ts";
import { quoteText } from "./sql-text.ts";

export type PatternPart = { letters: string } | { text: string };

/** For the whole runtime, since a plan is resolved once, and without a session at hand. */
export const timePolicy = { isLegacy: false, hasParsed: false };

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const DAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
const nameShape = (names: string[]) =>
  `(?i:${[...names, ...names.map((name) => name.slice(0, 3))].join("|")})`;
const placeAmong = (names: string[], text: string) =>
  `list_position([${names.map((name) => quoteText(name.slice(0, 3)))}], lower(left(${text}, 3)))`;

const isNumber = (part?: PatternPart) =>
  part !== undefined && "letters" in part && /^([ydHhmsS]+|MM?)$/.test(part.letters);

function shapeOf(letters: string, next: PatternPart | undefined): string | undefined {
  // Only a number that touches the next one has a fixed width.
  if (isNumber({ letters })) return isNumber(next) ? `\\d{${letters.length}}` : "\\d+";
  const shapes: Record<string, string> = {
    M: nameShape(MONTHS),
    E: nameShape(DAYS),
    a: "(?i:[AP]M)",
    Z: "[-+]\\d{4}|[A-Za-z]{3,}(?:[-+]\\d\\d:\\d\\d)?",
    X: `Z|[-+]${["\\d\\d", "\\d{4}", "\\d\\d:\\d\\d"][letters.length - 1]}`,
  };
  return shapes[letters[0]];
}

/** SQL that reads a time from the start of a text. Numbers have any width, and whatever follows is left unread. */
export function parseLegacy(
  text: string,
  parts: readonly PatternPart[],
  refuse: (letters: string) => Error,
): string {
  const written = new Map<string, string>();
  const shape = parts.map((part, at) => {
    if ("text" in part) return part.text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    const own = shapeOf(part.letters, parts[at + 1]);
    if (!own || written.has(part.letters[0])) throw refuse(part.letters);
    written.set(part.letters[0], part.letters);
    return `[ \\t]*(${own})`;
  });
  if (written.size === 0) throw refuse("a pattern with no field");
  const keys = [...written.keys()];
  const found = (letter: string) => `struct_extract(parts, 'p${keys.indexOf(letter)}')`;
  const number = (letter: string, otherwise: number) =>
    written.has(letter) ? `TRY_CAST(${found(letter)} AS INTEGER)` : String(otherwise);

  // A year of two digits is within the last 80 years or the next 20.
  const first = new Date().getUTCFullYear() - 80;
  const isShort = (written.get("y")?.length ?? 4) <= 2;
  const year = isShort
    ? `CASE WHEN length(${found("y")}) = 2 THEN ${first} + (${number("y", 0)} + ${100 - (first % 100)}) % 100 ELSE ${number("y", 0)} END`
    : number("y", 1970);
  const month = (written.get("M")?.length ?? 0) > 2 ? placeAmong(MONTHS, found("M")) : number("M", 1);
  const isAfternoon = written.has("a") ? `(upper(${found("a")}) = 'PM')` : "false";
  const hour = written.has("H") ? number("H", 0) : `${number("h", 12)} % 12 + 12 * ${isAfternoon}::INTEGER`;
  const clock = [year, month, number("d", 1), hour, number("m", 0), number("s", 0), number("S", 0)];
  const local = `try_strptime(printf('%04d-%d-%d %d:%d:%d.%03d', ${clock.join(", ")}), '%Y-%m-%d %H:%M:%S.%g')`;
  const checks = [
    `${year} > 0 AND ${number("s", 0)} < 60 AND ${hour} < 24 AND ${number("h", 1)} BETWEEN 1 AND 12`,
    ...(written.has("E") && written.has("d")
      ? [`dayofweek(${local}) + 1 = ${placeAmong(DAYS, found("E"))}`]
      : []),
    ...(written.has("H") && written.has("a") ? [`(${hour} >= 12) = ${isAfternoon}`] : []),
  ];
  const zone = keys.find((letter) => letter === "Z" || letter === "X");
  const time = zone ? `${local} - to_minutes(${offsetMinutes(found(zone))})` : local;
  const extracted = `regexp_extract(${text}, ${quoteText(`^${shape.join("")}`)}, [${keys.map((_, at) => `'p${at}'`)}])`;
  return `list_transform([${extracted}], lambda parts: CASE WHEN ${found(keys[0])} <> '' AND ${checks.join(" AND ")} THEN ${time} END)[1]`;
}

function offsetMinutes(zone: string): string {
  const digits = `TRY_CAST(rpad(regexp_replace(${zone}, '\\D', '', 'g'), 4, '0') AS INTEGER)`;
  const minutes = `(${digits} // 100 * 60 + ${digits} % 100) * CASE WHEN contains(${zone}, '-') THEN -1 ELSE 1 END`;
  const unknown = `error('The zone "' || ${zone} || '" has no known offset. Replace its name with one, such as -0800.')`;
  return `CASE WHEN regexp_matches(${zone}, '(?i)^([-+]|Z$|UTC|GMT)') THEN ${minutes} ELSE ${unknown} END`;
}

/** SQL for the letters that Spark 2 wrote otherwise. Its weeks start on Sunday, and the first holds 1 January. */
export function legacyField(letters: string, time: string): string | undefined {
  const padded = (number: string) => `printf('%0${letters.length}d', ${number})`;
  const saturday = `(${time}::DATE + (6 - dayofweek(${time}))::INTEGER)`;
  const fields: Record<string, string | false> = {
    u: padded(`isodow(${time})`),
    w: padded(`(dayofyear(${saturday}) - 1) // 7 + 1`),
    W: padded(`(day(${time}) - 1 + dayofweek(date_trunc('month', ${time}))) // 7 + 1`),
    Y: padded(`year(${saturday})${letters.length === 2 ? " % 100" : ""}`),
    F: padded(`(day(${time}) - 1) // 7 + 1`),
    S: padded(`millisecond(${time}) % 1000`),
    a: `strftime(${time}, '%p')`,
    E: letters.length > 3 && `strftime(${time}, '%A')`,
    M: letters.length > 3 && `strftime(${time}, '%B')`,
  };
  return fields[letters[0]] || undefined;
}

/** Spark 2's readers also rolled impossible dates over, which is not built. */
export function refuseLegacyReading(pattern: string): void {
  if (!timePolicy.isLegacy) return;
  throw new KindlingError(
    `A reader cannot take the pattern "${pattern}" while timeParserPolicy is LEGACY. Read the column as text, and use to_date or to_timestamp.`,
    { kind: "unsupported", condition: "NOT_IMPLEMENTED" },
  );
}
