import { DAY_MICROSECONDS, daysSince1970, microsecondsOf, type ParsedTime } from "../cells/times.ts";
import { offsetsOf, type Offsets } from "../time-zones.ts";

const DAY = /^\+?(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.*))?)?)?$/s;
const CLOCK = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?\s*(.*))?)?$/;
const OFFSET = /^(?:UTC?|GMT)?([-+])(\d\d?)(?::?(\d\d?))??(?::?(\d\d))?$/;
const LARGEST_OFFSET_SECONDS = 18 * 3600;
const zones = new Map<string, Offsets>();

/** Days since 1970 of a date as Spark spells it, from `2025` to `2025-3-1` with anything after it. Else NaN. */
export function sparkDays(text: string): number {
  const parts = DAY.exec(text.trim());
  return parts ? daysSince1970(Number(parts[1]), Number(parts[2] ?? 1), Number(parts[3] ?? 1)) : NaN;
}

/** Microseconds from the UTC midnight of that date, for a clock with any offset or zone's name. Else NaN. */
export function sparkClock(text: string, days: number): Pick<ParsedTime, "microseconds" | "zone"> {
  const written = DAY.exec(text.trim())?.[4];
  if (written === undefined) return { microseconds: 0 };
  const parts = CLOCK.exec(written);
  if (!parts) return { microseconds: NaN };
  const [, hour, minute, second, fraction, zone] = parts;
  const local = microsecondsOf({ hour, minute, second, fraction });
  if (!zone || zone === "Z" || Number.isNaN(local + days)) return { microseconds: local, zone };
  return { microseconds: local - 1e6 * offsetSeconds(zone, (days * DAY_MICROSECONDS + local) / 1000), zone };
}

function offsetSeconds(zone: string, localMilliseconds: number): number {
  const fixed = fixedOffset(zone);
  if (fixed !== undefined) return fixed;
  const offsets = zones.get(zone) ?? offsetsOf(zone);
  if (!offsets) return NaN;
  zones.set(zone, offsets);
  const at = (milliseconds: number) => offsets(milliseconds / 1000);
  // As in Java, a time that is skipped or repeated takes the offset from before the change.
  const [before, after] = [-1, 1].map((days) => at(localMilliseconds + (days * DAY_MICROSECONDS) / 1000));
  const holds = (offset: number) => at(localMilliseconds - offset * 1000) === offset;
  return holds(before) || !holds(after) ? before : after;
}

function fixedOffset(zone: string): number | undefined {
  const [, sign, hours, first, second] = OFFSET.exec(zone) ?? [];
  if (!sign) return undefined;
  const [minutes = 0, seconds = 0] = [first, second].filter(Boolean).map(Number);
  const size = Number(hours) * 3600 + minutes * 60 + seconds;
  return minutes > 59 || size > LARGEST_OFFSET_SECONDS ? NaN : sign === "-" ? -size : size;
}
