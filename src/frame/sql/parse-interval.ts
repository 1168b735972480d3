import {
  INTERVAL_UNITS,
  intervalMeasure,
  intervalOf,
  type IntervalType,
  type IntervalUnit,
} from "../../data/types.ts";
import type { Literal } from "../expr/expression.ts";
import { SEPARATORS, UNIT_SIZES, unitsOf } from "../expr/intervals.ts";
import type { Tokens } from "./tokens.ts";

/** Each unit that can be written: the one that it counts as, and its size. */
const WRITTEN_UNITS = new Map<string, [IntervalUnit, bigint]>([
  ...INTERVAL_UNITS.map((unit): [string, [IntervalUnit, bigint]] => [unit, [unit, UNIT_SIZES[unit]]]),
  ["week", ["day", 7n * UNIT_SIZES.day]],
  ["millisecond", ["second", 1000n]],
  ["microsecond", ["second", 1n]],
]);

const unitNamed = (word: string) => WRITTEN_UNITS.get(word.toLowerCase().replace(/s$/, ""));
const isUnit = (word: string): word is IntervalUnit => INTERVAL_UNITS.includes(word as IntervalUnit);
const EXAMPLE = "Write it as INTERVAL 2 HOURS 30 MINUTES, or INTERVAL '1 02:30' DAY TO MINUTE";

type Interval = Literal & { value: bigint; type: IntervalType };

/** Only seconds may have a fraction. */
function amount(digits: string, size: bigint): bigint | undefined {
  const [, sign, whole, fraction = ""] = /^\s*([-+]?)\s*(\d+)(?:\.(\d*))?\s*$/.exec(digits) ?? [];
  if (!whole || (fraction && size !== UNIT_SIZES.second)) return undefined;
  return (sign === "-" ? -1n : 1n) * (BigInt(whole) * size + BigInt(fraction.padEnd(6, "0").slice(0, 6)));
}

/** Text such as `2 hours 30 minutes`. Undefined when it is no interval, or mixes months with days. */
export function intervalFromText(text: string): Interval | undefined {
  const words = text
    .trim()
    .replace(/^interval\s+/i, "")
    .replace(/([-+])\s+/g, "$1")
    .split(/\s+/);
  const units = new Set<IntervalUnit>();
  let value = 0n;
  for (let at = 0; at < words.length; at += 2) {
    const [unit, size] = unitNamed(words[at + 1] ?? "") ?? [];
    const part = size && amount(words[at], size);
    if (!unit || part === undefined) return undefined;
    units.add(unit);
    value += part;
  }
  const ordered = INTERVAL_UNITS.filter((unit) => units.has(unit));
  const measures = new Set(ordered.map((unit) => intervalMeasure(intervalOf(unit))));
  return measures.size > 1
    ? undefined
    : { kind: "literal", value, type: intervalOf(ordered[0], ordered.at(-1)) };
}

/** Text such as `1 02:30`, whose units are known. */
function fromFields(text: string, type: IntervalType): Interval | undefined {
  const units = unitsOf(type);
  const shape = units.map((unit, at) => `${at > 0 ? SEPARATORS[unit] : ""}([\\d.]+)`).join("");
  const [, sign, ...digits] = new RegExp(`^([-+]?)${shape}$`).exec(text.trim()) ?? [];
  const parts = units.map((unit, at) => amount(digits[at] ?? "", UNIT_SIZES[unit]));
  if (parts.some((part, at) => part === undefined || (at > 0 && part >= UNIT_SIZES[units[at - 1]])))
    return undefined;
  const size = (parts as bigint[]).reduce((sum, part) => sum + part);
  return { kind: "literal", value: sign === "-" ? -size : size, type };
}

/** `DAY`, or `DAY TO SECOND`. */
export function parseIntervalType(tokens: Tokens): IntervalType {
  const unit = () => {
    const word = tokens.keyword();
    if (!isUnit(word)) throw tokens.expected("YEAR, MONTH, DAY, HOUR, MINUTE or SECOND");
    tokens.next();
    return word;
  };
  const { offset } = tokens.peek();
  const from = unit();
  const type = intervalOf(from, tokens.accept("to") ? unit() : from);
  const isUsable =
    unitsOf(type).length > 0 && intervalMeasure(intervalOf(from)) === intervalMeasure(intervalOf(type.to));
  if (isUsable) return type;
  throw tokens.error("An interval goes from YEAR to MONTH, or within DAY to SECOND", offset);
}

const signLength = (tokens: Tokens, ahead: number) => (/^[-+]$/.test(tokens.keyword(ahead)) ? 1 : 0);

function startsPart(tokens: Tokens, ahead = 0): boolean {
  const at = ahead + signLength(tokens, ahead);
  return ["text", "number"].includes(tokens.peek(at).kind) && unitNamed(tokens.keyword(at + 1)) !== undefined;
}

export function startsInterval(tokens: Tokens): boolean {
  return (
    tokens.keyword() === "interval" &&
    (["text", "number"].includes(tokens.peek(1).kind) || startsPart(tokens, 1))
  );
}

export function parseInterval(tokens: Tokens): Interval {
  const { offset } = tokens.next();
  const parts: string[] = [];
  let interval: Interval | undefined;
  while (startsPart(tokens)) {
    const isNegative = !tokens.accept("+") && tokens.accept("-");
    const digits = tokens.next().value.trim();
    const signed = isNegative ? `-${digits}`.replace("--", "") : digits;
    if (parts.length === 0 && tokens.keyword(1) === "to") {
      interval = fromFields(signed, parseIntervalType(tokens));
      if (interval) return interval;
      throw tokens.error(`"${digits}" does not fit this interval's units. ${EXAMPLE}`, offset);
    }
    parts.push(`${signed} ${tokens.next().value}`);
  }
  interval = intervalFromText(parts.length > 0 ? parts.join(" ") : tokens.next().value);
  if (interval) return interval;
  throw tokens.error(
    `This is no interval. ${EXAMPLE}, and add years or months apart from days or times`,
    offset,
  );
}
