// The figures as they are shown. They share their decimals, and are rounded so that they still add up.
import { sum } from "../core/numbers.ts";
import type { Measure } from "./measure.ts";
import { type Division, valueOf } from "./parts.ts";

/** All in the measure's units, but a share in percent. */
export interface Figures {
  before: number;
  after: number;
  change: number;
  parts: { change: number; mix: number; rate: number }[];
  /** Formats a value of the measure, given as it is computed. */
  level(value: number): string;
  /** These format a figure: as a level, as a change, and as a change without its unit. */
  plain(figure: number): string;
  signed(figure: number): string;
  bare(figure: number): string;
}

const MOST_DECIMALS = 12;
const DUST = 1e-11;

/** Whole numbers near the values that add up to `total`, by the largest remainders. A zero stays one. */
export function roundedToSum(values: readonly number[], total: number): number[] {
  const rounded = values.map(Math.round);
  const movable = [...values.keys()].filter((at) => values[at] !== 0);
  const short = total - sum(rounded);
  const way = Math.sign(short);
  const order = movable.toSorted((a, b) => way * (values[b] - rounded[b] - (values[a] - rounded[a])));
  // Past 2^53 a whole number is no longer exact, and the shortfall can be large.
  const each = Math.floor(Math.abs(short) / order.length);
  for (const [rank, at] of order.entries())
    rounded[at] += way * (each + +(rank < Math.abs(short) % order.length));
  return rounded;
}

export function figuresOf({ before, after, parts }: Division, measure: Measure): Figures {
  const [unit, suffix] = measure.kind === "share" ? [100, "%"] : [1, ""];
  const ends = [before, after].map((side) => unit * valueOf(side, measure));
  const changes = parts.map(({ mix, rate }) => unit * (mix + rate));
  const size = Math.max(...ends.map(Math.abs));
  const largest = Math.max(...changes.map(Math.abs));
  const place = (value: number) => Math.floor(Math.log10(value));
  // Three digits of the largest part, but only one if it is slight, and none of the dust that adding leaves.
  const usual = (unit > 1 ? 1 : 2) - place(Math.max(largest, size / 1000) || 100);
  const wanted = Math.max(+(unit > 1), usual, largest > DUST * size ? -place(largest) : 0);
  const decimals = !measure.isMean && ends.every(Number.isInteger) ? 0 : Math.min(MOST_DECIMALS, wanted);
  const scale = 10 ** decimals;
  const [first, last] = ends.map((end) => Math.round(end * scale));
  const format = new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  const digits = (figure: number, plus: string) => {
    const text = format.format(Math.abs(figure));
    return /[1-9]/.test(text) ? (figure < 0 ? "−" : plus) + text : text;
  };
  return {
    before: first / scale,
    after: last / scale,
    change: (last - first) / scale,
    parts: roundedToSum(
      changes.map((change) => change * scale),
      last - first,
    ).map((change, at) => {
      const [mix, rate] = roundedToSum(
        [parts[at].mix, parts[at].rate].map((own) => unit * own * scale),
        change,
      );
      return { change: change / scale, mix: mix / scale, rate: rate / scale };
    }),
    level: (value) =>
      Number.isNaN(value) ? "–" : digits(Math.round(unit * value * scale) / scale, "") + suffix,
    plain: (figure) => digits(figure, "") + suffix,
    signed: (figure) => digits(figure, "+") + (suffix && " points"),
    bare: (figure) => digits(figure, "+"),
  };
}
