import type { Graph, Operand } from "./graph.ts";

const DAY = 86_400;

function arithmeticOf(graph: Graph) {
  const [plus, minus, times] = ["Add", "Sub", "Mul"].map(
    (type) =>
      (...terms: Operand[]) =>
        terms.reduce((a, b) => graph.op(type, [a, b])) as string,
  );
  const over = (value: string, divisor: number) => graph.op("Floor", [graph.op("Div", [value, divisor])]);
  const rest = (value: string, divisor: number) => minus(value, times(over(value, divisor), divisor));
  /** From 1 March of the year 0 to 1 March of this one. Years that start in March put the leap day last. */
  const daysBefore = (year: string) =>
    plus(minus(plus(times(year, 365), over(year, 4)), over(year, 100)), over(year, 400));
  return { plus, minus, times, over, rest, daysBefore };
}

/** The parts of a time in UTC, from its seconds since 1970. Months and days count from 1, and weekdays from 0 on Monday. */
export function calendarOf(graph: Graph, seconds: string) {
  const { plus, minus, times, over, rest, daysBefore } = arithmeticOf(graph);
  const days = () => over(seconds, DAY);
  const sinceYear0 = () => plus(days(), 719_468);
  const marchYear = () => {
    const guess = over(plus(sinceYear0(), 2), 365.2425);
    return minus(guess, graph.number(graph.op("Less", [sinceYear0(), daysBefore(guess)])));
  };
  const sinceMarch = () => minus(sinceYear0(), daysBefore(marchYear()));
  const marchMonth = () => over(plus(times(sinceMarch(), 5), 2), 153);
  const year = () => plus(marchYear(), over(marchMonth(), 10));
  const month = () => plus(rest(plus(marchMonth(), 2), 12), 1);
  const weekday = () => rest(plus(days(), 3), 7);
  return {
    days,
    year,
    month,
    quarter: () => over(plus(month(), 2), 3),
    day: () => plus(minus(sinceMarch(), over(plus(times(marchMonth(), 153), 2), 5)), 1),
    dayOfYear: () => minus(sinceYear0(), daysBefore(minus(year(), 1)), 305),
    weekday,
    /** A week belongs to the year of its Thursday. */
    weekOfYear: (): string =>
      over(plus(calendarOf(graph, times(minus(plus(days(), 3), weekday()), DAY)).dayOfYear(), 6), 7),
    /** From 1 on Sunday. */
    dayOfWeek: () => plus(rest(plus(days(), 4), 7), 1),
    hour: () => over(rest(seconds, DAY), 3600),
    hourWithFraction: () => graph.op("Div", [rest(seconds, DAY), 3600]),
    minute: () => over(rest(seconds, 3600), 60),
    second: () => over(rest(seconds, 60), 1),
  };
}

/** The start of a day. A month past 12 or a day past the month's end runs on into the next. */
export function secondsOf(graph: Graph, year: string, month: string, day: Operand): string {
  const { plus, minus, times, over, rest, daysBefore } = arithmeticOf(graph);
  const sinceMarch = minus(month, 3);
  const daysIntoYear = over(plus(times(rest(sinceMarch, 12), 153), 2), 5);
  return times(plus(daysBefore(plus(year, over(sinceMarch, 12))), daysIntoYear, day, -719_469), DAY);
}

/** A day that the month lacks becomes its last. */
export function addMonths(graph: Graph, seconds: string, count: Operand): string {
  const { plus, rest } = arithmeticOf(graph);
  const { year, month, day } = calendarOf(graph, seconds);
  const same = secondsOf(graph, year(), plus(month(), count), day());
  const last = secondsOf(graph, year(), plus(month(), count, 1), 0);
  return plus(graph.where(graph.op("Less", [last, same]), last, same), rest(seconds, DAY));
}
