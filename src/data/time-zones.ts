// Java's names for time zones, and their offsets from the browser's own tables. The engine has none.
import { KindlingError } from "../core/errors.ts";

const DAY = 86_400;

/** Java's short names. A browser lacks some, and reads others in another way. */
const SHORT_NAMES = new Map(
  `ACT=Australia/Darwin AET=Australia/Sydney AGT=America/Argentina/Buenos_Aires ART=Africa/Cairo AST=America/Anchorage
  BET=America/Sao_Paulo BST=Asia/Dhaka CAT=Africa/Harare CNT=America/St_Johns CST=America/Chicago CTT=Asia/Shanghai
  EAT=Africa/Addis_Ababa ECT=Europe/Paris EST=-05:00 HST=-10:00 IET=America/Indiana/Indianapolis IST=Asia/Kolkata
  JST=Asia/Tokyo MIT=Pacific/Apia MST=-07:00 NET=Asia/Yerevan NST=Pacific/Auckland PLT=Asia/Karachi PNT=America/Phoenix
  PRT=America/Puerto_Rico PST=America/Los_Angeles SST=Pacific/Guadalcanal VST=Asia/Ho_Chi_Minh Z=UTC`
    .split(/\s+/)
    .map((pair) => pair.split("=") as [string, string]),
);

const AREAS =
  "Africa America Antarctica Arctic Asia Atlantic Australia Brazil Canada Chile Etc Europe Indian Mexico Pacific US";
const WITHOUT_AREA = `CET CST6CDT Cuba EET EST5EDT Egypt Eire GB GB-Eire GMT0 Greenwich Hongkong Iceland Iran Israel Jamaica
  Japan Kwajalein Libya MET MST7MDT NZ NZ-CHAT Navajo PRC PST8PDT Poland Portugal ROK Singapore Turkey UCT Universal
  W-SU WET Zulu`;

/** A regular expression for text that may name a zone. */
export const ZONE_NAME = [
  `(?:${AREAS.replaceAll(" ", "|")})(?:/[A-Z][\\w+-]+)+`,
  ...WITHOUT_AREA.split(/\s+/),
  ...SHORT_NAMES.keys(),
].join("|");

/** A regular expression for an offset. Its groups are the sign, and the hours, minutes and seconds in three spellings. */
export const ZONE_OFFSET = String.raw`(?:GMT|UTC?)?([-+])(?:(\d\d?)(?::(\d\d?)|:(\d\d):(\d\d))?|(\d\d)(\d\d)(\d\d)?)`;

/** From seconds since 1970 to the seconds that the zone's clocks are ahead. */
export type Offsets = (seconds: number) => number;

const WHOLE_OFFSET = new RegExp(`^${ZONE_OFFSET}$`);

function writtenOffset(text: string): number | undefined {
  if (/^(GMT|UTC?)$/.test(text)) return 0;
  const [sign, hours, minutes = 0, seconds = 0] = WHOLE_OFFSET.exec(text)?.slice(1).filter(Boolean) ?? [];
  return sign
    ? Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
    : undefined;
}

/** Undefined if there is no such zone. Each call of the result is slow. */
export function offsetsOf(zone: string): Offsets | undefined {
  const name = SHORT_NAMES.get(zone) ?? zone;
  const fixed = writtenOffset(name);
  if (fixed !== undefined) return () => fixed;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", {
      timeZone: name,
      timeZoneName: "longOffset",
      weekday: "narrow",
    });
  } catch {
    return undefined;
  }
  const known = new Map<string, number>();
  return (seconds) => {
    const text = format.format(seconds * 1000);
    if (!known.has(text)) known.set(text, writtenOffset(text.split(" ").at(-1)!.replace("−", "-"))!);
    return known.get(text)!;
  };
}

/** No zone changed its clocks before the first year, and all follow a yearly rule by the last. */
const FIRST_YEAR = 1840;
export const LAST_LISTED_YEAR = 2100;

/** A zone's offsets in turn, and the instants and clock times at which all but the first begin. */
export interface ClockChanges {
  offsets: number[];
  instants: number[];
  starts: number[];
}

/** A clock time that a change skips or repeats keeps the offset from before the change, as in Java. */
export function clockChanges(offsetAt: Offsets): ClockChanges {
  const [first, last] = [FIRST_YEAR, LAST_LISTED_YEAR + 1].map((year) => Date.UTC(year, 0) / 1000);
  const [offsets, instants, starts] = [[offsetAt(first)], [] as number[], [] as number[]];
  for (let from = first; from < last;) {
    const offset = offsets.at(-1)!;
    let to = from + 6 * DAY;
    if (offsetAt(to) !== offset) {
      while (to - from > 1) {
        const middle = Math.floor((from + to) / 2);
        if (offsetAt(middle) === offset) from = middle;
        else to = middle;
      }
      offsets.push(offsetAt(to));
      instants.push(to);
      starts.push(to + Math.max(offset, offsets.at(-1)!));
    }
    from = to;
  }
  return { offsets, instants, starts };
}

export interface Zone {
  /** Set for a zone that is written as an offset. */
  fixedOffset?: number;
  offsetAt: Offsets;
  /** From seconds on its clocks. A time that a change skips or repeats takes the offset from before the change. */
  offsetOfClock: Offsets;
  changes(): ClockChanges;
}

const LARGEST_OFFSET = 18 * 3600;
const zones = new Map<string, Zone>();

/** Its offsets are quick enough to ask for each row. */
export function zoneNamed(name: string): Zone {
  if (!zones.has(name)) zones.set(name, newZone(name));
  return zones.get(name)!;
}

/** Undefined for UTC, in which nothing need be shifted. */
export const shiftingZone = (name: string): Zone | undefined =>
  UTC.test(name) ? undefined : zoneNamed(name);

function newZone(name: string): Zone {
  const fixedOffset = UTC.test(name) ? 0 : writtenOffset(SHORT_NAMES.get(name) ?? name);
  const ask = offsetsOf(name);
  if (!ask || Math.abs(fixedOffset ?? 0) > LARGEST_OFFSET) {
    throw new KindlingError(
      `"${name}" is not a time zone. Write a name such as "America/New_York", or an offset such as "+02:00".`,
      { condition: "INVALID_TIMEZONE", kind: "dateTime" },
    );
  }
  const byDay = new Map<number, number>();
  const atStartOf = (day: number) => byDay.get(day) ?? byDay.set(day, ask(day * DAY)).get(day)!;
  // Intl is slow, so each day's offset is kept. Only a day on which it changes needs a call for each value.
  const offsetAt: Offsets = (seconds) => {
    const day = Math.floor(seconds / DAY);
    return atStartOf(day) === atStartOf(day + 1) ? atStartOf(day) : ask(seconds);
  };
  let changes: ClockChanges | undefined;
  return {
    fixedOffset,
    offsetAt,
    offsetOfClock(clock) {
      const [before, after] = [offsetAt(clock - DAY), offsetAt(clock + DAY)];
      return offsetAt(clock - before) !== before && offsetAt(clock - after) === after ? after : before;
    },
    changes: () => (changes ??= clockChanges(ask)),
  };
}

/** The names of UTC. */
export const UTC = /^(Z|(Etc\/)?(UTC|GMT)|(UTC|GMT)?[-+]00?(:?00)?)$/i;
