// Months and weekdays of a time, which is in milliseconds since 1970 in UTC.

/** Months count from January of the year 0. */
export function monthOf(time: number): number {
  const date = new Date(time);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

/** `Date.UTC` would take the years 0 to 99 for 1900 to 1999. */
export const startOfMonth = (month: number): number => new Date(0).setUTCFullYear(0, month, 1);

/** Monday is 0. */
export const weekdayOf = (time: number): number => (((Math.floor(time / 86_400_000) + 3) % 7) + 7) % 7;
