// Spark 2, and later ones in LEGACY mode, store dates and times as Java's old classes count them: in the Julian
// calendar before 15 October 1582, and with today's standard offset for a zone before 1900. What the user wrote is
// the date and the time on the clock, so reading keeps those and changes the count.
import { offsetsOf } from "../time-zones.ts";

const DAY = 86_400_000;
const FIRST_GREGORIAN_DAY = Date.UTC(1582, 9, 15) / DAY;
/** 1 March of the Julian year 0, in days since 1970. Years that start in March end with their leap day. */
const JULIAN_MARCH = -719_470;
const DAYS_IN_FOUR_YEARS = 1461;
/** No zone left its local mean time before this. */
const BEFORE_ZONES = Date.UTC(1800, 0, 1);

/** In milliseconds since 1970. */
export const CALENDARS_AGREE_FROM = Date.UTC(1900, 0, 1);

/** The same year, month and day in the Gregorian calendar. A 29 February that it lacks becomes 1 March. */
export function rebasedDay(day: number): number {
  if (day >= FIRST_GREGORIAN_DAY) return day;
  const year = Math.floor((4 * (day - JULIAN_MARCH) + 3) / DAYS_IN_FOUR_YEARS);
  return day + 2 - Math.floor(year / 100) + Math.floor(year / 400);
}

/** For a writer's time zone: the milliseconds to add to a stored time before 1900. */
export function timeShifter(zone: string): (time: number) => number {
  const offsets = offsetsOf(zone);
  if (!offsets) throw new Error(`its time zone "${zone}" is not known`);
  const offsetAt = (time: number) => 1000 * offsets(time / 1000);
  const standard = Math.min(...Array.from({ length: 24 }, (_, at) => offsetAt(Date.UTC(2025, 0, 15 * at))));
  const byDay = new Map<number, number>();
  const offsetOn = (day: number) => {
    const key = Math.max(day, BEFORE_ZONES / DAY);
    if (!byDay.has(key)) byDay.set(key, offsetAt(key * DAY));
    return byDay.get(key)!;
  };
  return (time) => {
    const storedDay = Math.floor((time + standard) / DAY);
    const day = rebasedDay(storedDay);
    const clock = time + standard + (day - storedDay) * DAY;
    const [before, after] = [offsetOn(day - 1), offsetOn(day + 2)];
    const offset = before === after || offsetAt(clock - after) === after ? after : before;
    return clock - offset - time;
  };
}
