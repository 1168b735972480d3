// Numbers and dates from text. ONNX can only tell whether a whole text matches a regular expression, so each bit of each
// digit is found by a match of its own.
import { INTEGER_BITS, isInteger, type SqlType } from "../../data/types.ts";
import { Unsupported } from "../scoring/terms.ts";
import {
  anyCase,
  ISO_LAYOUTS,
  layoutOf,
  shapeOf,
  type Layout,
  type TimeField,
  type Unit,
} from "../scoring/time-layouts.ts";
import { DAY, DECIMAL_TEXT, TRUTHS } from "../scoring/values.ts";
import { addMonths, calendarOf, secondsOf } from "./calendar.ts";
import type { Graph, Operand } from "./graph.ts";

type Weighted = [regex: string, weight: number];

/** For each bit, the digits that have it. */
const BITS = ["13579", "2367", "4567", "89"];
const BLANKS = String.raw`[ \t-\r]*`;
const NEVER = String.raw`\b\B`;
const upTo = (count: number) => [...Array(count).keys()];

/** The sum of the weights of the expressions that a text matches. */
function weigh(graph: Graph, text: string, parts: readonly Weighted[]): string {
  const flags = graph.number(graph.concat(parts.map(([regex]) => graph.matches(text, regex))));
  return graph.op("MatMul", [
    flags,
    graph.doubles(
      parts.map(([, weight]) => weight),
      [parts.length, 1],
    ),
  ]);
}

const bitsOf = (weight: number, around: (digits: string) => string): Weighted[] =>
  BITS.map((digits, bit) => [around(digits), weight * 2 ** bit]);

/** The absolute value of the number in a text. Its first 15 digits are exact, and the next 6 affect the rounding. */
function sizeIn(graph: Graph, text: string, marks: string, shift: Operand = 0): string {
  const op = (type: string, ...operands: Operand[]) => graph.op(type, operands);
  const [digit, other] = ["[0-9０-９]", "[^0-9０-９]"];
  const among = (digits: string) =>
    `[${digits}${digits.replace(/./g, (own) => "０１２３４５６７８９"[Number(own)])}]`;
  const digitsFrom = (first: number, count: number) =>
    weigh(
      graph,
      text,
      upTo(count).flatMap((at) =>
        bitsOf(
          10 ** (count - 1 - at),
          (own) => `(?s)${other}*(?:${digit}[^0-9０-９eE]*){${first + at}}${among(own)}.*`,
        ),
      ),
    );
  const unit = `(?:${digit}[^0-9０-９eE${marks}]*)`;
  const beforeMark = weigh(
    graph,
    text,
    [1, 2, 4, 8, 16, 32].map((size) => [
      `(?s)[^0-9０-９${marks}]*(?:${unit}{${2 * size}})*${unit}{${size},${2 * size - 1}}(?:[eE${marks}].*)?`,
      size,
    ]),
  );
  const exponent = weigh(
    graph,
    text,
    upTo(3).flatMap((at) =>
      bitsOf(10 ** at, (own) => `(?s).*${digit}.*[eE].*${among(own)}${digit}{${at}}${other}*`),
    ),
  );
  const isSmall = graph.matches(text, `(?s).*[eE][-－−–]${digit}.*`);
  const power = op("Add", op("Add", beforeMark, shift), graph.where(isSmall, op("Neg", exponent), exponent));
  // Small powers of ten are exact and their inverses are not, so a division gives the nearest double.
  const part = (digits: string, places: number) => {
    const own = op("Sub", power, places);
    const factor = op("Pow", 10, op("Abs", own));
    const value = graph.where(op("Less", own, 0), op("Div", digits, factor), op("Mul", digits, factor));
    return graph.where(op("Equal", digits, 0), 0, value);
  };
  return op("Add", part(digitsFrom(0, 15), 15), part(digitsFrom(15, 6), 21));
}

function signed(graph: Graph, size: string, isNegative: string): string {
  return graph.where(isNegative, graph.op("Neg", [size]), size);
}

function wholeIn(graph: Graph, value: string, type: SqlType): string {
  if (!isInteger(type)) return value;
  const [own, limit] = [graph.truncated(value), 2 ** (INTEGER_BITS[type.kind] - 1)];
  return graph.where(graph.within(own, -limit, limit, "Less"), own, NaN);
}

/** As `numberSql` reads it from `plainNumberSql`: `1.234,5`, `$5`, `(12)`, `50%`. */
export function speltNumber(graph: Graph, text: string, mark: "." | ",", type: SqlType): string {
  const [marks, groups] = mark === "." ? [".．", ",，"] : [",，", ".．"];
  const [d, lead, minus, plus] = ["[0-9０-９]", "[1-9１-９]", "[-－−–]", "[+＋]"];
  const space = String.raw`[ \x{a0}\x{202f}\x{2009}\t]`;
  const gap = String.raw`(?:[A-Z]{1,2}\$|\p{Sc}|[%％]|${space})*`;
  const grouped = `${lead}${d}{0,2}(?:(?:[${groups}]${d}{3})+|(?:${space}${d}{3})+|(?:['’]${d}{3})+)`;
  const indian = `${lead}${d}?(?:[${groups}]${d}${d})+[${groups}]${d}{3}`;
  const exponent = `[eE](?:${minus}|${plus})?${d}+`;
  const body = `(?:(?:${grouped}|${indian}|${d}+)(?:[${marks}]${d}*)?|[${marks}]${d}+)(?:${exponent})?`;
  const is = (regex: string) => graph.matches(text, regex);
  const fits = is(
    String.raw`${gap}(?:(?:${minus}|${plus})?${gap}${body}|${body}${gap}${minus}|\(${gap}${body}${gap}\))${gap}`,
  );
  const isShare = is(".*[%％].*");
  const isNumber = graph.op("And", [fits, graph.not(graph.op("And", [isShare, is(`.*${exponent}.*`)]))]);
  const isInfinite = is(`${space}*(?:${minus}|${plus})?(?i:inf(?:inity)?)${space}*`);
  const size = sizeIn(graph, text, marks, graph.where(isShare, -2, 0));
  const known = graph.where(isNumber, size, graph.where(isInfinite, Infinity, NaN));
  return wholeIn(
    graph,
    signed(graph, known, is(String.raw`[^0-9０-９]*(?:${minus}|\().*|.*${minus}${space}*`)),
    type,
  );
}

function fieldValue(graph: Graph, text: string, field: TimeField, around: (shape: string) => string): string {
  if ("words" in field) {
    const bits = [1, 2, 4, 8].filter((bit) => bit <= field.words.length);
    const having = (bit: number) => field.words.filter((_, at) => (at + 1) & bit).join("|");
    return weigh(
      graph,
      text,
      bits.map((bit) => [around(`(?:${having(bit)})`), bit]),
    );
  }
  const [least, most] = field.digits;
  const isFraction = field.unit === "fraction";
  const parts = upTo(Math.min(most, 6)).flatMap((at) => {
    const [fixed, free] = [`\\d{${at}}`, `\\d{${Math.max(0, least - 1 - at)},${most - 1 - at}}`];
    return bitsOf(10 ** (isFraction ? 5 - at : at), (own) =>
      around(isFraction ? `${fixed}[${own}]${free}` : `${free}[${own}]${fixed}`),
    );
  });
  return weigh(graph, text, parts);
}

/** Seconds since 1970, or NaN. It follows `timeReader`. */
function timeIn(graph: Graph, text: string, layout: Layout): string {
  const widths = layout.map((piece) =>
    typeof piece === "string" || "words" in piece ? " " : piece.digits[0] < piece.digits[1] ? "?" : "",
  );
  if (widths.join("").includes("??")) throw new Unsupported("a date pattern whose numbers run together");
  const op = (type: string, ...operands: Operand[]) => graph.op(type, operands);
  const sum = (...terms: Operand[]) => terms.reduce((a, b) => op("Add", a, b)) as string;
  const regex = (asked?: TimeField, shape = "") =>
    layout
      .map((piece) => (piece === asked ? shape : typeof piece === "string" ? piece : shapeOf(piece)))
      .join("");
  const read = (unit: Unit, otherwise: Operand): string => {
    const field = layout.find((piece) => typeof piece !== "string" && piece.unit === unit) as
      TimeField | undefined;
    if (!field) return typeof otherwise === "number" ? graph.filled(otherwise) : otherwise;
    const value = fieldValue(graph, text, field, (shape) => regex(field, shape));
    // Text that lacks an optional field matches whatever stands in its place.
    return graph.where(graph.matches(text, regex(field, NEVER)), otherwise, value);
  };
  const year = read("year", sum(read("shortYear", -30), 2000));
  const [month, day, clockHour] = [read("month", 1), read("day", 1), read("clockHour", 12)];
  const hour = read(
    "hour",
    sum(graph.op("Mod", [clockHour, 12], { fmod: 1 }), op("Mul", read("half", 1), 12), -12),
  );
  const [minute, second] = [read("minute", 0), read("second", 0)];
  const zone = sum(op("Mul", read("zoneHour", 0), 3600), op("Mul", read("zoneMinute", 0), 60));
  const date = secondsOf(graph, year, month, day);
  const isReal = [
    graph.matches(text, regex()),
    op("Equal", calendarOf(graph, date).month(), month),
    op("Equal", calendarOf(graph, date).day(), day),
    graph.within(clockHour, 1, 12),
    op("Less", hour, 24),
    op("Less", minute, 60),
    op("Less", second, 60),
  ].reduce((a, b) => op("And", a, b));
  const behind = signed(graph, zone, op("Equal", read("zoneSign", 1), 1));
  const seconds = sum(
    date,
    op("Mul", hour, 3600),
    op("Mul", minute, 60),
    second,
    behind,
    op("Div", read("fraction", 0), 1e6),
  );
  return graph.where(isReal, seconds, NaN);
}

function requireLayout(pattern: string): Layout {
  const layout = layoutOf(pattern);
  if (layout) return layout;
  throw new Unsupported(`the date pattern "${pattern}"`);
}

export const timeByPattern = (graph: Graph, text: string, pattern: string): string =>
  timeIn(graph, text, requireLayout(pattern));

/** The layout with room for what `plainTimeSql` takes out, such as weekdays. */
function untidied(layout: Layout): Layout {
  const [utc, spaces] = ["(?i: ?(?:utc|gmt))?", String.raw`[ \t-\r\x{a0}]*`];
  const pieces = layout.flatMap((piece): Layout => {
    if (typeof piece === "string") return piece === "(?:Z|" ? [utc, piece] : [piece];
    if (piece.unit === "day") return [piece, String.raw`(?i:(?:st|nd|rd|th)\b)?`];
    if (piece.unit === "half")
      return [
        { unit: "half", words: ["a", "p"].map((own) => String.raw`${anyCase(own)}(?:[Mm]|\.[Mm]\.?)`) },
      ];
    return "words" in piece && piece.unit === "month" ? [piece, String.raw`[A-Za-z]*\.?`] : [piece];
  });
  return [`(?i:${BLANKS}(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?${spaces}`, ...pieces, utc + spaces];
}

/** As `timeSql` reads it from `plainTimeSql`. */
export function speltTime(graph: Graph, text: string, patterns: readonly string[], type: SqlType): string {
  const tries = patterns.map((pattern) => {
    const time = timeIn(graph, text, untidied(requireLayout(pattern)));
    if (pattern.includes("yyyy")) return time;
    return graph.where(
      graph.op("Greater", [calendarOf(graph, time).year(), 2068]),
      addMonths(graph, time, -1200),
      time,
    );
  });
  const iso = timeIn(graph, text, untidied(ISO_LAYOUTS[type.kind as "date" | "timestamp"]));
  const withMonth = graph.where(graph.matches(text, String.raw`(?s).*\d{4}-\d.*`), iso, NaN);
  const time = tries.reduceRight(
    (rest, first) => graph.where(graph.op("IsNaN", [first]), rest, first),
    withMonth,
  );
  return type.kind === "date" ? graph.op("Mul", [calendarOf(graph, time).days(), DAY]) : time;
}

/** Spark's cast of text. A float or a decimal is still to be rounded. */
export function fromText(graph: Graph, text: string, type: SqlType, strict?: boolean): string {
  const is = (regex: string) => graph.matches(text, `${BLANKS}(?:${regex})${BLANKS}`);
  if (type.kind === "date" || type.kind === "timestamp")
    return timeIn(graph, text, [BLANKS, ...ISO_LAYOUTS[type.kind], BLANKS]);
  if (type.kind === "boolean")
    return graph.where(is(`(?i:${TRUTHS.true})`), 1, graph.where(is(`(?i:${TRUTHS.false})`), 0, NaN));
  const whole = strict ? String.raw`[-+]?\d+` : String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d*)`;
  const shape = isInteger(type) ? whole : type.kind === "decimal" ? DECIMAL_TEXT : `${DECIMAL_TEXT}[dDfF]?`;
  const other =
    type.kind === "decimal" ? NaN : graph.where(is("[-+]?(?i:inf(?:inity)?[df]?)"), Infinity, NaN);
  const size = graph.where(is(shape), sizeIn(graph, text, "."), other);
  return wholeIn(graph, signed(graph, size, is("-.*")), type);
}
