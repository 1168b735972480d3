import { dateOf, DAY, lengthOf, startOf, WEEK, weekdayOf, type Calendar } from "./calendar.ts";

/** The start of a holiday in a year. */
type Rule = (year: number) => number;

const [MON, THU, SAT, SUN] = [0, 3, 5, 6];
const on =
  (month: number, day: number): Rule =>
  (year) =>
    Date.UTC(year, month - 1, day) / 1000;
const since =
  (first: number, rule: Rule): Rule =>
  (year) =>
    year >= first ? rule(year) : NaN;

/** The first such weekday on or after a date. */
const from =
  (month: number, day: number, weekday: number): Rule =>
  (year) =>
    on(month, day)(year) + DAY * ((weekday - weekdayOf(on(month, day)(year)) + 7) % 7);

/** The day off, where a holiday on a Saturday or a Sunday moves by so many days. */
const moved =
  (rule: Rule, saturday: number, sunday: number): Rule =>
  (year) =>
    rule(year) + DAY * ({ [SAT]: saturday, [SUN]: sunday }[weekdayOf(rule(year))] ?? 0);

/** So many days after Easter Sunday, which is the first Sunday after the church's full moon of spring. */
const easter =
  (days: number): Rule =>
  (year) => {
    const [golden, century] = [year % 19, Math.floor(year / 100)];
    const moon =
      (19 * golden + 15 + century - Math.floor(century / 4) - Math.floor((8 * century + 13) / 25)) % 30;
    const fullMoon = 21 + moon - Number(moon === 29 || (moon === 28 && golden > 10));
    return from(3, fullMoon + 1, SUN)(year) + days * DAY;
  };

const fixed = (...dates: number[]) => dates.map((date) => on(Math.floor(date / 100), date % 100));
const federal = (rule: Rule) => [rule, moved(rule, -1, 1)];
const COMMONWEALTH = [
  ...fixed(101, 1225, 1226),
  moved(on(1, 1), 2, 1),
  moved(on(12, 25), 2, 2),
  moved(on(12, 26), 2, 2),
  easter(-2),
];

/** National holidays that recur by a rule. Dates are written as 1225 for 25 December. */
const RULES: Record<string, Rule[]> = {
  AU: [...COMMONWEALTH, moved(on(1, 26), 2, 1), easter(1), on(4, 25)],
  BR: [
    ...fixed(101, 421, 501, 907, 1012, 1102, 1115, 1225),
    since(2024, on(11, 20)),
    ...[-48, -47, -2, 60].map(easter),
  ],
  CA: [...COMMONWEALTH, from(5, 18, MON), moved(on(7, 1), 0, 1), from(9, 1, MON), from(10, 8, MON)],
  DE: [...fixed(101, 501, 1003, 1225, 1226), ...[-2, 1, 39, 50].map(easter)],
  ES: [...fixed(101, 106, 501, 815, 1012, 1101, 1206, 1208, 1225), easter(-2)],
  FR: [...fixed(101, 501, 508, 714, 815, 1101, 1111, 1225), ...[1, 39, 50].map(easter)],
  GB: [...COMMONWEALTH, easter(1), from(5, 1, MON), from(5, 25, MON), from(8, 25, MON)],
  IT: [...fixed(101, 106, 425, 501, 602, 815, 1101, 1208, 1225, 1226), easter(1)],
  MX: [...fixed(101, 501, 916, 1225), from(2, 1, MON), from(3, 15, MON), from(11, 15, MON)],
  NL: [...fixed(101, 1225, 1226), since(2014, moved(on(4, 27), 0, -1)), ...[1, 39, 50].map(easter)],
  US: [
    ...[...fixed(101, 704, 1111, 1225), since(2021, on(6, 19))].flatMap(federal),
    ...[
      [1, 15],
      [2, 15],
      [5, 25],
      [9, 1],
      [10, 8],
    ].map(([month, day]) => from(month, day, MON)),
    from(11, 22, THU),
  ],
};

export const COUNTRIES = Object.keys(RULES);

const dayOf = (text: string) => Date.parse(`${text}T00:00Z`) / 1000;

/** Whether it names a real day, or one of the countries. */
export function isHoliday(text: string): boolean {
  if (COUNTRIES.includes(text.toUpperCase())) return true;
  return Number.isFinite(dayOf(text)) && dateOf(dayOf(text)).toISOString().slice(0, 10) === text;
}

/** The start of each holiday in these years. */
export function holidaysIn(holidays: readonly string[], firstYear: number, lastYear: number): Set<number> {
  const years = Array.from({ length: lastYear - firstYear + 1 }, (_, at) => firstYear + at);
  const days = holidays.flatMap(
    (text) => RULES[text.toUpperCase()]?.flatMap((rule) => years.map(rule)) ?? dayOf(text),
  );
  return new Set(days.filter(Number.isFinite));
}

/** How many of each period's days are holidays, and lie around one. */
export function holidayColumns(
  holidays: readonly string[],
  calendar: Calendar,
  first: number,
  count: number,
): Float64Array[] {
  if (holidays.length === 0) return [];
  const starts = new Float64Array(count + 1).map((_, at) => startOf(calendar, first + at));
  const days = holidaysIn(
    holidays,
    dateOf(starts[0]).getUTCFullYear() - 1,
    dateOf(starts[count]).getUTCFullYear() + 1,
  );
  const isYearEnd = (date: Date) => date.getUTCMonth() === 11 && date.getUTCDate() >= 24;
  const kinds = [
    (day: number) => days.has(day),
    // A holiday at a weekend changes less.
    (day: number) => days.has(day) && weekdayOf(day) < SAT,
    (day: number) => days.has(day + DAY) && !days.has(day),
    (day: number) => days.has(day - DAY) && !days.has(day),
    (day: number) => isYearEnd(dateOf(day)) && days.has(on(12, 25)(dateOf(day).getUTCFullYear())),
  ];
  const length = lengthOf(calendar);
  return kinds.map((isKind) =>
    starts.subarray(0, count).map((start, at) => {
      const named = length < WEEK || calendar.unit === "second" ? start + calendar.shown : start;
      const end = calendar.unit === "month" ? starts[at + 1] : named + Math.max(1, length - DAY + 1);
      let found = 0;
      for (let day = DAY * Math.floor(named / DAY); day < end; day += DAY) found += Number(isKind(day));
      return found;
    }),
  );
}
