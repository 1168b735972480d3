// Dates such as 01/02/2025 and numbers such as 1.234 read two ways. This weighs the evidence from outside the value.
import type { Convention, Question } from "../reading.ts";
import type { ColumnSurvey } from "./column-survey.ts";
import { parseNumber, type DecimalMark } from "./numbers.ts";
import { parseTime } from "./times.ts";

/** What the rest of a file, and the user, say about how it is written. */
export interface FileContext {
  sep?: string;
  /** The decimal mark that other columns prove. */
  decimal?: DecimalMark;
  /** The currency signs on its numbers. */
  currencies: ReadonlySet<string>;
  /** It has dates such as 31.01.2025. */
  hasPointDates: boolean;
  locale?: string;
}

export interface Verdict<T> {
  value: T;
  /** Completes "It was read so, because …". */
  reason?: string;
  isCertain: boolean;
}

type Clue<T> = Verdict<T> | false | undefined;

/** Takes the first certain clue, or else the first of any. The verdict is uncertain if two certain clues disagree. */
function weigh<T>(clues: Clue<T>[], usual: T): Verdict<T> {
  const found = clues.filter((clue) => clue !== false && clue !== undefined);
  const certain = found.filter(({ isCertain }) => isCertain);
  const [first = { value: usual, isCertain: false }] = [...certain, ...found];
  return { ...first, isCertain: first.isCertain && certain.every(({ value }) => value === first.value) };
}

/** How a locale writes dates and numbers. Nothing for one that puts the year first, or that is not known. */
export function conventionOf(locale: string | undefined): Convention {
  if (!locale || Intl.NumberFormat.supportedLocalesOf(locale).length === 0) return {};
  const [first] = new Intl.DateTimeFormat(locale).formatToParts(0).filter(({ type }) => type !== "literal");
  const mark = new Intl.NumberFormat(locale).formatToParts(0.5).find(({ type }) => type === "decimal");
  return {
    dayFirst: first.type === "year" ? undefined : first.type === "day",
    decimal: mark?.value === "," ? "," : ".",
  };
}

function clue<T>(value: T | undefined, reason: string, isCertain: boolean): Clue<T> {
  return value !== undefined && { value, reason, isCertain };
}

export function weighDayFirst({ times, earlier }: ColumnSurvey, around: FileContext): Verdict<boolean> {
  const doubtful = times.doubtful!;
  const order = times.order.hint();
  const currency = ["€", "£"].find((sign) => around.currencies.has(sign));
  const hasSlashes = doubtful.includes("/");
  return weigh(
    [
      clue(earlier?.dayFirst, `${earlier?.source} was written so`, true),
      /^\d+\./.test(doubtful) && clue(true, "dates with points are written so", true),
      order?.isCertain && clue(order.dayFirst, "its dates then run in order", true),
      around.decimal === "," && clue(true, "the file has decimal commas", true),
      around.sep === ";" && clue(true, "the file has semicolons", order?.dayFirst === true),
      order && clue(order.dayFirst, "its dates then run in order", false),
      currency !== undefined && clue(true, `the file has amounts in ${currency}`, false),
      hasSlashes && clue(conventionOf(around.locale).dayFirst, `that is usual in ${around.locale}`, false),
    ],
    !hasSlashes,
  );
}

export function weighDecimal({ numbers, earlier }: ColumnSurvey, around: FileContext): Verdict<DecimalMark> {
  const hasPoint = numbers.doubtful!.includes(".");
  const asThousands = hasPoint ? "," : ".";
  const { sep, currencies, hasPointDates, locale } = around;
  // A comma-separated file would have to quote every number with a decimal comma, which is rare.
  if (sep === "," && hasPoint && !earlier?.decimal) return { value: ".", isCertain: true };
  return weigh<DecimalMark>(
    [
      clue(earlier?.decimal, `${earlier?.source} was written so`, true),
      numbers.hasAmbiguousTrailingZero &&
        numbers.hasSmallWhole &&
        clue(asThousands, "its numbers below 1000 have no decimals", true),
      numbers.readings["."].units.size > 0 &&
        !numbers.readings["."].units.has("%") &&
        clue(asThousands, "money seldom has three decimals", false),
      sep === ";" && clue(",", "the file has semicolons", hasPointDates),
      hasPointDates && clue(",", "the file has dates with points", false),
      (sep === "," || currencies.has("$") || currencies.has("£")) && { value: ".", isCertain: false },
      clue(conventionOf(locale).decimal, `that is usual in ${locale}`, false),
    ],
    ".",
  );
}

const LONG_DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "UTC" });

export function dateQuestion(
  column: string,
  text: string,
  dayFirst: boolean,
  notice: string,
): Required<Question> {
  const time = parseTime(text)!;
  return {
    text: `Which date is ${text} in the column "${column}"?`,
    notice,
    answers: [dayFirst, !dayFirst].map((value) => ({
      label: LONG_DATE.format((value ? time.dayFirst : time.monthFirst) * 86_400_000),
      choices: { dayFirst: value },
    })),
  };
}

export function numberQuestion(
  column: string,
  text: string,
  decimal: DecimalMark,
  notice: string,
): Required<Question> {
  const marks: DecimalMark[] = decimal === "." ? [".", ","] : [",", "."];
  return {
    text: `Which number is ${text} in the column "${column}"?`,
    notice,
    answers: marks.map((mark) => {
      const value = Number(parseNumber(text, mark)!.digits);
      const label = text.includes(mark) ? `${value} (with decimals)` : `${value} (in thousands)`;
      return { label, choices: { decimal: mark } };
    }),
  };
}
