// Dates with a year of four digits, first as in ISO or last as in 1/31/2025, with an optional time of day.

/** The microseconds since 1970 of the time that was scanned last are here. If it reads both ways, the month is first. */
export const TIME_VALUE = memory.data(8, 8);
export const DAY_MICROSECONDS: i64 = 86_400_000_000;

/** The bits of a time's class, which tell every spelling from the others. */
const IS_TIME = 1 << 15;
export const HAS_CLOCK = 1;
const HAS_SECONDS = 2;
export const YEAR_LAST = 1 << 11;
/** With the year first. The digits of the fraction take the 4 bits from 16. */
const WITH_T = 4;
const HAS_NANOSECONDS = 8;
export const ZONE = 7 << 8;
/** With the year last. The mark between the numbers takes the 2 bits from 4. */
const AM = 16;
const PM = 32;
const MONTH_FIRST = 64;
const DAY_FIRST = 128;
export const READS_TWO_WAYS = 256;

const NO_DATE = i32.MIN_VALUE;
const MONTH_DAYS = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
/** Stands for digits that are not there, and is too large for any field. */
const NO_DIGITS: u32 = 100_000;

// @inline
function twoDigits(at: usize): u32 {
  const tens = u32(load<u8>(at)) - 48;
  const ones = u32(load<u8>(at, 1)) - 48;
  return select<u32>(tens * 10 + ones, NO_DIGITS, u32(tens < 10) & u32(ones < 10));
}

// @inline
function daysSince1970(year: u32, month: u32, day: u32): i32 {
  if (year - 1000 > 8999 || month - 1 > 11) return NO_DATE;
  if (day - 1 >= u32(load<u8>(MONTH_DAYS + month))) {
    const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (!(month === 2 && day === 29 && isLeapYear)) return NO_DATE;
  }
  // Years that start in March put the leap day last.
  const years = year - u32(month < 3);
  const inYear = (153 * ((month + 9) % 12) + 2) / 5 + day;
  return i32(years * 365 + years / 4 - years / 100 + years / 400 + inYear) - 719_469;
}

/** The time's class, or 0 if the text is none. */
export function scanTime(start: usize, end: usize, takesYearLast: bool): u32 {
  if (end - start < 8) return 0;
  if (load<u8>(start, 4) !== 45 || load<u8>(start, 7) !== 45)
    return takesYearLast ? scanYearLast(start, end) : 0;
  const year = twoDigits(start) * 100 + twoDigits(start + 2);
  const days = daysSince1970(year, twoDigits(start + 5), twoDigits(start + 8));
  if (days === NO_DATE) return 0;
  let found = IS_TIME;
  let seconds = 0;
  let microseconds: u32 = 0;
  let at = start + 10;
  if (at < end) {
    const between = load<u8>(at);
    const hour = twoDigits(at + 1);
    const minute = twoDigits(at + 4);
    if ((between !== 32 && between !== 84) || load<u8>(at, 3) !== 58 || hour > 23 || minute > 59) return 0;
    found |= between === 84 ? HAS_CLOCK | WITH_T : HAS_CLOCK;
    seconds = (hour * 60 + minute) * 60;
    at += 6;
    if (at < end && load<u8>(at) === 58) {
      const second = twoDigits(at + 1);
      if (second > 59) return 0;
      found |= HAS_SECONDS;
      seconds += second;
      at += 3;
      if (at < end && load<u8>(at) === 46) {
        let digits = 0;
        for (at++; at < end && digits < 9 && u32(load<u8>(at)) - 48 < 10; at++) {
          if (digits++ < 6) microseconds = microseconds * 10 + load<u8>(at) - 48;
          else if (load<u8>(at) !== 48) found |= HAS_NANOSECONDS;
        }
        if (digits === 0) return 0;
        found |= digits << 4;
        for (; digits < 6; digits++) microseconds *= 10;
      }
    }
    if (at < end) {
      const sign = load<u8>(at);
      if (sign === 90) {
        found |= 1 << 8;
        at++;
      } else {
        const hasMinutes = end - at === 6 && load<u8>(at, 3) === 58;
        const hours = twoDigits(at + 1);
        const minutes = hasMinutes ? twoDigits(at + 4) : 0;
        if ((sign !== 43 && sign !== 45) || hours > 14 || minutes > 59) return 0;
        found |= (4 + 2 * i32(hasMinutes) + i32(sign === 45)) << 8;
        seconds += (sign === 45 ? 60 : -60) * i32(hours * 60 + minutes);
        at += hasMinutes ? 6 : 3;
      }
    }
  }
  store<i64>(TIME_VALUE, days * DAY_MICROSECONDS + i64(seconds) * 1_000_000 + microseconds);
  return at === end ? found : 0;
}

let cursor: usize = 0;

function oneOrTwoDigits(): u32 {
  const first = u32(load<u8>(cursor++)) - 48;
  if (first > 9) return NO_DIGITS;
  const second = u32(load<u8>(cursor)) - 48;
  if (second > 9) return first;
  cursor++;
  return first * 10 + second;
}

function scanYearLast(start: usize, end: usize): u32 {
  cursor = start;
  const first = oneOrTwoDigits();
  const mark = u32(load<u8>(cursor++));
  const other = oneOrTwoDigits();
  if (mark - 45 > 2 || load<u8>(cursor) !== mark) return 0;
  const year = twoDigits(cursor + 1) * 100 + twoDigits(cursor + 3);
  const monthFirst = daysSince1970(year, first, other);
  const dayFirst = daysSince1970(year, other, first);
  if (monthFirst === NO_DATE && dayFirst === NO_DATE) return 0;
  let found = IS_TIME | YEAR_LAST | ((mark - 45) << 2);
  if (dayFirst === NO_DATE) found |= MONTH_FIRST;
  else if (monthFirst === NO_DATE) found |= DAY_FIRST;
  else if (first !== other) found |= READS_TWO_WAYS;
  let seconds: u32 = 0;
  cursor += 5;
  if (cursor < end) {
    if (load<u8>(cursor++) !== 32) return 0;
    let hour = oneOrTwoDigits();
    const minute = twoDigits(cursor + 1);
    if (load<u8>(cursor) !== 58 || hour > 23 || minute > 59) return 0;
    found |= HAS_CLOCK;
    cursor += 3;
    if (cursor < end && load<u8>(cursor) === 58) {
      seconds = twoDigits(cursor + 1);
      if (seconds > 59) return 0;
      found |= HAS_SECONDS;
      cursor += 3;
    }
    if (cursor < end) {
      const half = load<u8>(cursor, 1);
      if (load<u8>(cursor) !== 32 || (half !== 65 && half !== 80) || load<u8>(cursor, 2) !== 77 || hour > 12)
        return 0;
      found |= half === 80 ? PM : AM;
      hour = (hour % 12) + (half === 80 ? 12 : 0);
      cursor += 3;
    }
    seconds += (hour * 60 + minute) * 60;
  }
  const days = monthFirst === NO_DATE ? dayFirst : monthFirst;
  store<i64>(TIME_VALUE, days * DAY_MICROSECONDS + i64(seconds) * 1_000_000);
  return cursor === end ? found : 0;
}
