// The two sets of rows that are compared: periods of a column of times, or values of any other.
import { didYouMean, KindlingError, listNames } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import { isNumeric, isTime } from "../data/types.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { sqlName } from "../recipe/spark-text.ts";
import type { TimePart } from "./dimensions.ts";
import {
  areDaysUneven,
  type Calendar,
  calendarOf,
  covered,
  dayLabel,
  isoDay,
  lengthOf,
  type OddDay,
  oddDays,
  parsePeriod,
  type Period,
  periodAround,
  periodLabel,
  periodsOf,
  periodText,
  rowsIn,
  unitOf,
  usualUnit,
  weekdayOf,
} from "./periods.ts";
import { type ChangeQuestion, type Unit, UNITS } from "./question.ts";
import { type Column, daySql, groupedSql, valueLabel, valueSql } from "./spark-sql.ts";

export interface Side {
  /** As `before` and `after` take it. */
  text: string;
  label: string;
  where: string;
  rows: number;
  period?: Period;
}

export interface Sides {
  by: Column;
  pair: [Side, Side];
  /** What else could be compared, as text and label. */
  choices: [string, string][];
  unit?: Unit;
  /** The parts of a date that both periods have alike. */
  timeParts: TimePart[];
  /** Unless the periods have the same days. */
  calendar?: Calendar;
  /** Days with far more or fewer rows than usual, if there are only a few. */
  oddDays: OddDay[];
  areDaysUneven?: boolean;
  notes: string[];
}

const MOST_GROUPS = 5000;
const MOST_CHOICES = 400;
const MOST_ODD_DAYS = 3;
/** Two periods with this many rows, and the same number but for this share of strays, were cut to that size. */
const [FIXED_SIZE, STRAYS] = [100, 0.0005];
/** A period of which the table reaches less is not compared unless it is asked for. */
const COMPLETE = 0.9;
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** Words that name periods, by their first three letters and from the earliest. */
const IN_TURN = "jan feb mar apr may jun jul aug sep oct nov dec bef pre old las aft pos new cur thi".split(
  " ",
);
const turnOf = ({ text }: Side) => IN_TURN.indexOf(text.slice(0, 3).toLowerCase());

export function sidesOf(input: Plan, by: Column, question: ChangeQuestion, run: Run): Promise<Sides> {
  return (isTime(by.type) ? periodSides : groupSides)(input, by, question, run);
}

async function periodSides(input: Plan, by: Column, question: ChangeQuestion, run: Run): Promise<Sides> {
  const sql = await groupedSql(input, [daySql(by.name)], ["count(*)"], run);
  // Years 1 to 9999.
  const counts = await run.queries.values<[number, number]>(
    `FROM (${sql}) WHERE a0 BETWEEN -719162 AND 2932896 ORDER BY a0`,
  );
  if (counts.length === 0)
    throw new KindlingError(`No row has a time in "${by.name}". Choose another column.`);
  let [before, after] = [question.before, question.after].map((text) =>
    text ? parsePeriod(text) : undefined,
  );
  const unit = question.unit ?? ((after ?? before) && unitOf((after ?? before)!)) ?? usualUnit(counts);
  const all = periodsOf(counts, unit);
  const notes: string[] = [];
  const isPartial = (period: Period) => lengthOf(covered(period, counts)) < COMPLETE * lengthOf(period);
  const reach = `The dates in "${by.name}" run from ${dayLabel(counts[0][0])} to ${dayLabel(counts.at(-1)![0])}.`;

  if (!before && !after) {
    const isRunning = all.length > 2 && isPartial(all.at(-1)!);
    if (isRunning)
      notes.push(`${periodLabel(all.at(-1)!)} is not complete, so the two before it are compared.`);
    [before, after] = all.slice(isRunning ? -3 : -2);
  }
  before ??= after && neighbour(after, all, -1);
  after ??= before && neighbour(before, all, 1);
  if (!before || !after)
    throw new KindlingError(
      `There are no two ${UNITS[unit].toLowerCase()} to compare. ${reach} Choose other periods.`,
    );
  if (before.first <= after.last && after.first <= before.last)
    throw new KindlingError(
      `${periodLabel(before)} and ${periodLabel(after)} overlap. Choose periods that share no day.`,
    );

  const pair = [before, after].map((period): Side => {
    const [label, rows, span] = [periodLabel(period), rowsIn(counts, period), covered(period, counts)];
    if (rows === 0) throw new KindlingError(`There are no rows in ${label}. ${reach}`);
    if (lengthOf(span) < lengthOf(period))
      notes.push(`Of ${label}, the table covers only ${periodLabel(span)}.`);
    const where = `to_date(${sqlName(by.name)}) between date '${isoDay(period.first)}' and date '${isoDay(period.last)}'`;
    return { text: periodText(period), label, where, rows, period };
  }) as Sides["pair"];
  const [odd, calendar] = [
    [before, after].flatMap((own) => oddDays(own, counts)),
    calendarOf([before, after], counts),
  ];
  if (
    calendar &&
    Math.abs(pair[0].rows - pair[1].rows) <= STRAYS * pair[0].rows &&
    pair[0].rows >= FIXED_SIZE
  ) {
    // A sample of so many rows a period does not grow with the period's length.
    const own = counts.filter(([day]) => day >= before.first && day <= before.last);
    const growth = sum(own.map(([day, rows]) => rows * calendar.weights[weekdayOf(day)])) / pair[0].rows;
    Object.assign(calendar, {
      weights: calendar.weights.map((weight) => weight / growth),
      isFixedSize: true,
    });
  }
  const timeParts: TimePart[] = [];
  if (calendar?.sharesWeekdays) timeParts.push("weekday");
  if ([before, after].every((own) => lengthOf(covered(own, counts)) >= 365)) timeParts.push("month");
  const choices = all
    .slice(-MOST_CHOICES)
    .map((own): [string, string] => [periodText(own), periodLabel(own)]);
  return {
    by,
    pair,
    choices,
    unit,
    timeParts,
    areDaysUneven: areDaysUneven([before, after], counts),
    calendar: calendar?.weights.some((weight) => weight !== 1) ? calendar : undefined,
    oddDays: odd.length <= MOST_ODD_DAYS ? odd : [],
    notes,
  };
}

/** The nearest like period on one side. */
function neighbour(period: Period, all: readonly Period[], way: 1 | -1): Period | undefined {
  const [unit, shift] = [unitOf(period), way * lengthOf(period)];
  if (!unit) return { first: period.first + shift, last: period.last + shift };
  const found =
    way < 0 ? all.findLast(({ last }) => last < period.first) : all.find(({ first }) => first > period.last);
  return found && periodAround(way < 0 ? found.last : found.first, unit);
}

async function groupSides(input: Plan, by: Column, question: ChangeQuestion, run: Run): Promise<Sides> {
  if (question.unit)
    throw new KindlingError(
      `"${by.name}" holds no times, so it has no ${question.unit}s. Leave the unit out.`,
    );
  const sql = await groupedSql(input, [sqlName(by.name)], ["count(*)"], run);
  const found = await run.queries.values<[string, number]>(
    `SELECT a0::VARCHAR, a1 FROM (${sql}) WHERE a0 IS NOT NULL ORDER BY a1 DESC, a0 LIMIT ${MOST_GROUPS + 1}`,
  );
  if (found.length < 2 || found.length > MOST_GROUPS)
    throw new KindlingError(
      `"${by.name}" has ${found.length < 2 ? "fewer than two values" : "too many values"} to compare. Choose a column of times or of groups.`,
    );
  const isNumber = isNumeric(by.type);
  const groups = found.map(([raw, rows]): Side => {
    const label = valueLabel(raw, by.type);
    const where = `${sqlName(by.name)} = ${valueSql(raw, by.type)}`;
    return { text: isNumber ? label : raw, label, where, rows };
  });
  const isInTurn = groups.every((group) => turnOf(group) >= 0 && !/\d/.test(group.text));
  const inOrder = (list: Side[]) =>
    list.toSorted((a, b) =>
      isNumber
        ? Number(a.text) - Number(b.text)
        : (isInTurn && turnOf(a) - turnOf(b)) || inNaturalOrder(a.text, b.text),
    );
  const given = [question.before, question.after].map((text) => {
    const group = groups.find((own) => own.text === text || (isNumber && Number(own.text) === Number(text)));
    if (group || text === undefined) return group;
    const texts = groups.map((own) => own.text);
    throw new KindlingError(
      `No row has "${text}" in "${by.name}".${didYouMean(text, texts) || ` Its values are ${listNames(texts, 8)}.`}`,
    );
  });
  if (given[0] && given[0] === given[1])
    throw new KindlingError(
      `Both sides are "${given[0].label}". Choose two different values of "${by.name}".`,
    );

  // Years, and names such as 2025-01.csv, follow one another, and the latest matter most. Otherwise the largest do.
  const usual = groups.filter(({ rows }, at) => at < 2 || rows >= groups[0].rows / 10);
  const ranked = isInTurn || usual.every(({ text }) => /\d/.test(text)) ? inOrder(usual).toReversed() : usual;
  const [first, second] = ranked.filter((group) => !given.includes(group));
  const earlier = ranked.slice(ranked.indexOf(given[1]!) + 1)[0];
  const pair = given.some(Boolean)
    ? [given[0] ?? (ranked !== usual && earlier ? earlier : first), given[1] ?? first]
    : inOrder([first, second]);
  const choices = inOrder(groups.slice(0, MOST_CHOICES)).map(({ text, label }): [string, string] => [
    text,
    label,
  ]);
  return { by, pair: pair as Sides["pair"], choices, timeParts: [], oddDays: [], notes: [] };
}
