// Spark SQL's date functions, rewritten with the few that the predictor and ONNX implement.
import { BIGINT, DATE, DOUBLE, INT, isTime, STRING, TIMESTAMP, type SqlType } from "../../data/types.ts";
import { called, castTerm, constant, Unsupported, whole, type Term } from "./terms.ts";
import { layoutOf, MONTHS, patternParts, WEEKDAYS } from "./time-layouts.ts";
import { DAY } from "./values.ts";

const short = (names: string[]) => names.map((name) => name.slice(0, 3));
const counted = (count: number, width: number, of = (at: number) => at) =>
  Array.from({ length: count }, (_, at) => String(of(at)).padStart(width, "0"));
const numbered = (letter: string, part: string, count: number, of?: (at: number) => number) => ({
  [letter]: [part, counted(count, 1, of)] as [string, string[]],
  [letter + letter]: [part, counted(count, 2, of)] as [string, string[]],
});

/** For `date_format`: the part that letters show, and the text of each of its values. */
const SHOWN: Record<string, [part: string, texts: string[]]> = {
  EEEE: ["weekday", WEEKDAYS],
  EEE: ["weekday", short(WEEKDAYS)],
  E: ["weekday", short(WEEKDAYS)],
  MMMM: ["month", ["", ...MONTHS]],
  MMM: ["month", ["", ...short(MONTHS)]],
  a: ["hour", counted(24, 1).map((_, hour) => (hour < 12 ? "AM" : "PM"))],
  ...numbered("Q", "quarter", 5),
  ...numbered("M", "month", 13),
  ...numbered("d", "day", 32),
  ...numbered("H", "hour", 24),
  ...numbered("h", "hour", 24, (hour) => hour % 12 || 12),
  ...numbered("m", "minute", 60),
  ...numbered("s", "second", 60),
};

const EXTRACTED: Record<string, string> = {
  year: "year y years yr yrs",
  quarter: "quarter qtr",
  month: "month mon mons months",
  weekofyear: "week w weeks",
  day: "day d days",
  dayofweek: "dayofweek dow",
  dayofyear: "doy",
  hour: "hour h hours hr hrs",
  minute: "minute m min mins minutes",
};

export function fixedText(term: Term, what: string): string {
  if (term.kind === "value" && typeof term.value === "string") return term.value;
  throw new Unsupported(`${what} that changes from row to row`);
}

function part(name: string, time: Term): Term {
  const type = /^(hour|minute|second)$/.test(name) ? TIMESTAMP : DATE;
  return called(name, INT, isTime(time.type) ? time : castTerm(time, type));
}

export function formatted(given: Term, pattern: string): Term {
  const time = isTime(given.type) ? given : castTerm(given, TIMESTAMP);
  const pick = (place: Term, values: string[]): Term => ({
    kind: "pick",
    args: [place],
    values,
    type: STRING,
  });
  const parts = patternParts(pattern).flatMap((own) => {
    if ("text" in own) return constant(own.text, STRING);
    const ofYear = (operator: string) =>
      pick(called(operator, INT, part("year", time), whole(100)), counted(100, 2));
    if (own.letters === "yyyy") return [ofYear("div"), ofYear("%")];
    if (own.letters === "yy") return ofYear("%");
    if (!Object.hasOwn(SHOWN, own.letters)) throw new Unsupported(`"${own.letters}" in a date pattern`);
    return pick(part(SHOWN[own.letters][0], time), SHOWN[own.letters][1]);
  });
  return parts.length === 1 ? parts[0] : called("concat", STRING, ...parts);
}

function parsed(value: Term, pattern: Term | undefined, type: SqlType): Term {
  if (isTime(value.type)) return castTerm(value, type);
  if (!pattern) return castTerm(type === DATE ? castTerm(value, STRING) : value, type);
  const text = fixedText(pattern, "a date pattern");
  if (!layoutOf(text)) throw new Unsupported(`the date pattern "${text}"`);
  return castTerm(called("read_time", TIMESTAMP, castTerm(value, STRING), pattern), type);
}

const inSeconds = (days: Term, sign: number) =>
  called("*", DOUBLE, castTerm(castTerm(days, INT), DOUBLE), constant(sign * DAY, DOUBLE));
const daysBetween = (end: Term, start: Term) =>
  called("datediff", INT, castTerm(end, DATE), castTerm(start, DATE));

/** Undefined for a function that is not one of dates. */
export function timeTerm(name: string, args: readonly Term[]): Term | undefined {
  const [a, b] = args;
  if (Object.hasOwn(EXTRACTED, name) || name === "weekday" || name === "second") return part(name, a);
  switch (name) {
    case "dayofmonth":
      return part("day", a);
    case "extract":
    case "date_part":
    case "datepart": {
      const field = fixedText(a, "a date part").toLowerCase();
      if (/^(dayofweek|dow)_iso$/.test(field)) return called("+", INT, part("weekday", b), whole(1));
      const found = Object.keys(EXTRACTED).find((own) => EXTRACTED[own].split(" ").includes(field));
      if (!found) throw new Unsupported(`the date part "${field}"`);
      return part(found, b);
    }
    case "date_format":
      return formatted(a, fixedText(b, "a date pattern"));
    case "dayname":
    case "monthname":
      return formatted(castTerm(a, DATE), name === "dayname" ? "EEE" : "MMM");
    case "to_date":
      return parsed(a, b, DATE);
    case "to_timestamp":
    case "try_to_timestamp":
      return parsed(a, b, TIMESTAMP);
    case "unix_timestamp":
    case "to_unix_timestamp":
      return a && castTerm(parsed(a, b ?? constant("yyyy-MM-dd HH:mm:ss", STRING), TIMESTAMP), BIGINT);
    case "unix_seconds":
      return castTerm(castTerm(a, TIMESTAMP), BIGINT);
    case "timestamp_seconds":
      return castTerm(a, TIMESTAMP);
    case "unix_date":
      return daysBetween(a, constant(0, DATE));
    case "datediff":
    case "date_diff":
      return daysBetween(a, b);
    case "date_add":
    case "dateadd":
    case "date_sub":
      return called("add_seconds", DATE, castTerm(a, DATE), inSeconds(b, name === "date_sub" ? -1 : 1));
    case "add_months":
      return called(name, DATE, castTerm(a, DATE), castTerm(b, INT));
  }
}
