import type { Zone } from "../time-zones.ts";

export const DAY_MICROSECONDS = 86_400_000_000;

/** A date or time as it reads with the month first and with the day first. Most spellings leave no choice. */
export interface ParsedTime {
  /** Days since 1970, or NaN where there is no such date. */
  monthFirst: number;
  dayFirst: number;
  /** From midnight in UTC, so with an offset it may lie outside the day. */
  microseconds: number;
  hasClock: boolean;
  /** The year, if it was written with two digits. */
  shortYear?: number;
  hasNanoseconds?: boolean;
  /** Set if it named an offset or a zone. Any other time is on the clocks of the reader's zone. */
  zone?: string;
}

/** The microseconds from midnight in UTC, of a time that is on the clocks of `zone` unless it named its own. */
export function inZone(
  days: number,
  { microseconds, zone: own }: Pick<ParsedTime, "microseconds" | "zone">,
  zone: Zone | undefined,
): number {
  if (!zone || own || Number.isNaN(days + microseconds)) return microseconds;
  return microseconds - 1e6 * zone.offsetOfClock(days * 86_400 + Math.floor(microseconds / 1e6));
}

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export function daysSince1970(year: number, month: number, day: number): number {
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(year >= 1 && day >= 1 && (day <= MONTH_DAYS[month - 1] || isLeapDay))) return NaN;
  // Years that start in March put the leap day last.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719_469;
}

/** From 1, for a name or its first three letters or more. 0 for any other word. */
export function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

type Clock = Partial<Record<"hour" | "minute" | "second" | "fraction" | "half" | "zone", string>>;

export function microsecondsOf(clock: Clock): number {
  const { hour = "0", minute = "0", second = "0", fraction = "", half, zone } = clock;
  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return NaN;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const [, sign, zoneHours = 0, zoneMinutes = 0] = /([-+])(\d\d):?(\d\d)?/.exec(zone ?? "") ?? [];
  const offset = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const seconds = (hours * 60 + Number(minute) - offset) * 60 + Number(second);
  return seconds * 1e6 + Number(fraction.slice(0, 6).padEnd(6, "0"));
}

export const ZONE = String.raw`Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?`;
const CLOCK = String.raw`(?:(?:T|,? +| at )(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?(?:\s?(?<half>[AP]\.?M\.?))?(?: ?(?<zone>${ZONE}))?)?`;
const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?";
const YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const NAME = String.raw`(?<name>[a-z]{3,9})\.?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;

const SPELLINGS = [
  String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)`,
  // With points and a short year, 1.2.10 is more likely a version.
  String.raw`(?!\d\.\d\d?\.\d\d$|\d\d\.\d\.\d\d$)(?<first>\d\d?)(?<mark>[-/.])(?<other>\d\d?)\k<mark>${YEAR}`,
  `${WEEKDAY}${DAY}[-/ ]?${NAME},?[-/ ]?${YEAR}`,
  `${WEEKDAY}${NAME}[-/ ]${DAY},?[-/ ]${YEAR}`,
  String.raw`(?<year>\d{4})[-/ ]${NAME}[-/ ]${DAY}`,
  String.raw`(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]`,
].map((date) => new RegExp(`^${date}${CLOCK}$`, "i"));

/** The first year of the default 100-year window for two-digit years. */
export const USUAL_FIRST_YEAR = 1969;

export function parseTime(text: string, firstYear = USUAL_FIRST_YEAR): ParsedTime | undefined {
  for (const spelling of SPELLINGS) {
    const parts = spelling.exec(text)?.groups;
    if (!parts) continue;
    const hasShortYear = parts.year.length === 2;
    const year = hasShortYear
      ? firstYear + ((Number(parts.year) + 2000 - firstYear) % 100)
      : Number(parts.year);
    const month = parts.name ? monthNumber(parts.name) : Number(parts.month ?? parts.first);
    const day = Number(parts.day ?? parts.other);
    const monthFirst = daysSince1970(year, month, day);
    const dayFirst = parts.first ? daysSince1970(year, day, month) : monthFirst;
    const microseconds = microsecondsOf(parts);
    if (Number.isNaN(microseconds) || (Number.isNaN(monthFirst) && Number.isNaN(dayFirst))) return undefined;
    const hasNanoseconds = /^\d{6}0*[1-9]/.test(parts.fraction ?? "");
    return {
      monthFirst,
      dayFirst,
      microseconds,
      hasClock: parts.hour !== undefined,
      shortYear: hasShortYear ? year % 100 : undefined,
      hasNanoseconds,
      zone: parts.zone,
    };
  }
  return undefined;
}

function twoDigits(text: string, at: number): number {
  const [tens, ones] = [text.charCodeAt(at) - 48, text.charCodeAt(at + 1) - 48];
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NaN;
}

/** The fast path for `2025-01-31` and `2025-01-31 12:30:00`, which makes no string. */
export function scanIsoTime(text: string, start: number, end: number): ParsedTime | undefined {
  const hasClock = end - start === 19;
  if ((!hasClock && end - start !== 10) || text[start + 4] !== "-" || text[start + 7] !== "-")
    return undefined;
  const year = twoDigits(text, start) * 100 + twoDigits(text, start + 2);
  const days = daysSince1970(year, twoDigits(text, start + 5), twoDigits(text, start + 8));
  let microseconds = 0;
  if (hasClock) {
    const hour = twoDigits(text, start + 11);
    const minute = twoDigits(text, start + 14);
    const second = twoDigits(text, start + 17);
    const isClock = " T".includes(text[start + 10]) && text[start + 13] === ":" && text[start + 16] === ":";
    if (!(isClock && hour < 24 && minute < 60 && second < 60)) return undefined;
    microseconds = ((hour * 60 + minute) * 60 + second) * 1e6;
  }
  return Number.isNaN(days) ? undefined : { monthFirst: days, dayFirst: days, microseconds, hasClock };
}
