// Spark SQL that reads dates and times as the file reader does: `31.01.2025`, `Fri, Jan 31st 25 2:30 p.m.`.
import { USUAL_FIRST_YEAR } from "../data/cells/times.ts";
import { timePattern } from "./infer-time-pattern.ts";
import { sqlText } from "./spark-text.ts";

const MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec";
const TIDYING = [
  [String.raw`(?i)^\s*(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | ?(?:utc|gmt)`, ""],
  [String.raw`(?i)(\d)(?:st|nd|rd|th)\b|(${MONTH})[a-z]*\.?|([ap])\.(m)\.?`, "$1$2$3$4"],
  [String.raw`^[\s\u00a0]+|[\s\u00a0]+$`, ""],
];
const CLOCK = /(T|,? +| at )\d\d?:\d\d(:\d\d([.,]\d{1,9})?)?( ?[AP]M)?( ?(?:Z|[-+]\d\d(?::?\d\d)?))?$/i;
const ISO = String.raw`^\d{4}-\d\d?(-\d\d?([ T]|$)|$)`;

/** Two numbers that may each be the day or the month, then a year. */
export const EITHER_ORDER = String.raw`^(\d\d?)[-/.](\d\d?)[-/.]\d\d`;

/** A date that ends in a year of two digits. */
export const SHORT_YEAR = String.raw`^(?:\d\d?[-/. ]+\d\d?[-/. ]|\d\d?[-/. ]*[A-Za-z]{3}[-/, ]*|[A-Za-z]{3}[-/ ]\d\d?[-/, ]+)(\d\d)(?:$|[ ,T])`;

/** The text without what Spark's patterns cannot read, such as weekdays. The functions below take this. */
export function plainTimeSql(text: string): string {
  return TIDYING.reduce((sql, [from, to]) => `regexp_replace(${sql}, ${sqlText(from)}, '${to}')`, text);
}

/** Spark's pattern for times written like `example`. Undefined for other text, and for ISO 8601, which a cast reads. */
export function patternOf(example: string, dayFirst: boolean): string | undefined {
  if (/^\d{4}-\d\d?-\d\d?([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?$/.test(example))
    return undefined;
  const date = new RegExp(
    String.raw`^(\d{4}|\d\d?|${MONTH})([-/., 年년]*)(\d\d?|${MONTH})([-/., 月월]*)(\d{4}|\d\d?)[日일]?$`,
    "i",
  ).exec(example.replace(CLOCK, ""));
  if (!date) return undefined;
  const [, first, gap, second, otherGap, third] = date;
  const isName = (part: string) => /\D/.test(part);
  if (isName(first) ? isName(second) || !otherGap : !isName(second) && !(gap && otherGap)) return undefined;
  if (first.length === 4 ? third.length > 2 : third.length < 2) return undefined;
  // Stored steps have "X" for a zone of "Z", as for an offset without a colon.
  return timePattern(example.replace(/Z$/i, "+00"), dayFirst);
}

/** Null where the text fits neither a pattern nor ISO 8601. */
export function timeSql(
  text: string,
  patterns: readonly string[],
  to: "date" | "timestamp",
  firstYear = USUAL_FIRST_YEAR,
): string {
  const tries = patterns.map((pattern) => {
    const time = `to_${to}(${text}, ${sqlText(pattern)})`;
    // Spark puts every year of two digits after 1999.
    return pattern.includes("yyyy")
      ? time
      : `if(year(${time}) > ${firstYear + 99}, cast(${time} - interval 100 years as ${to}), ${time})`;
  });
  const iso = `if(${text} rlike ${sqlText(ISO)}, cast(${text} as ${to}), null)`;
  return tries.length > 0 ? `coalesce(${[...tries, iso].join(", ")})` : iso;
}
