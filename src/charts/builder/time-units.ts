import { startOf } from "../../frame/functions/date-parts.ts";
import { DAY } from "../../profile/bins.ts";
import type { TimeUnit } from "./settings.ts";

interface Unit {
  /** From a timestamp to the value that its group shares. */
  key(time: string): string;
  label(key: string): string;
  /** The label's format, for a Vega axis. */
  pattern?: string;
  /** About how long a group is. Units that repeat, such as weekdays, have none. */
  milliseconds?: number;
}

const truncated = (part: string, pattern: string, milliseconds: number): Unit => ({
  key: (time) => `${startOf(part, time)}::TIMESTAMP`,
  label: (key) => `strftime(${key}, '${pattern}')`,
  pattern,
  milliseconds,
});
const named = (part: string, names: string): Unit => ({
  key: (time) => `${part}(${time})`,
  label: (key) => `string_split('${names}', ' ')[${key}]`,
});

/** From finest to coarsest. All use UTC, as frames do, so a date never shifts by a day. */
export const UNITS: Record<TimeUnit, Unit> = {
  minute: truncated("minute", "%Y-%m-%d %H:%M", 60_000),
  hour: truncated("hour", "%Y-%m-%d %H:00", 3_600_000),
  day: truncated("day", "%Y-%m-%d", DAY),
  week: truncated("week", "%Y-%m-%d", 7 * DAY),
  month: truncated("month", "%b %Y", 30.44 * DAY),
  quarter: {
    ...truncated("quarter", "%Y Q%q", 91.3 * DAY),
    label: (key) => `(year(${key}) || ' Q' || quarter(${key}))`,
  },
  year: truncated("year", "%Y", 365.25 * DAY),
  monthOfYear: named("month", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
  dayOfWeek: named("isodow", "Mon Tue Wed Thu Fri Sat Sun"),
  hourOfDay: { key: (time) => `hour(${time})`, label: (key) => `${key}::VARCHAR` },
};

/** The finest unit that cuts a span into at most about `most` groups. */
export function unitFor(span: number, most: number, wholeDays: boolean): TimeUnit {
  const fits = ({ milliseconds = 0 }: Unit) =>
    span / milliseconds < most - 1 && (!wholeDays || milliseconds >= DAY);
  return (Object.keys(UNITS) as TimeUnit[]).find((unit) => fits(UNITS[unit])) ?? "year";
}
