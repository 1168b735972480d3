import type { Table, Texts } from "../../data/memory-columns.ts";
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import type { DATE_PARTS, Signal } from "./feature-spec.ts";
import { bucketsAt } from "./words.ts";

const DAY = 86_400;
const places = new WeakMap<object, Map<unknown, number>>();
const day = new Date();
const dayOf = (seconds: number) => (day.setTime(seconds * 1000), day);

const PARTS: Record<(typeof DATE_PARTS)[number], (seconds: number) => number> = {
  month: (seconds) => dayOf(seconds).getUTCMonth() + 1,
  day: (seconds) => dayOf(seconds).getUTCDate(),
  weekday: (seconds) => (((Math.floor(seconds / DAY) + 3) % 7) + 7) % 7,
  dayOfYear: (seconds) =>
    Math.floor((seconds - dayOf(Math.floor(seconds / DAY) * DAY).setUTCMonth(0, 1) / 1000) / DAY) + 1,
  hour: (seconds) => (seconds - Math.floor(seconds / DAY) * DAY) / 3600,
};

/** Each item's index in a list. It is cached, so the list must not change. */
export function placesIn(list: readonly unknown[]): ReadonlyMap<unknown, number> {
  if (!places.has(list)) places.set(list, new Map(list.map((item, at) => [item, at])));
  return places.get(list)!;
}

/** Each row's index in `levels`, or -1. Another spelling counts as the one of `known` that it matches. */
export function levelReader(
  { codes, values }: Texts,
  levels: readonly (string | null)[],
  known = levels,
): (row: number) => number {
  const [placeOf, match] = [placesIn(levels), categoryMatcher(known)];
  const UNKNOWN = -2;
  const byCode = new Int32Array(values.length + 1).fill(UNKNOWN);
  return (row) => {
    const code = codes[row];
    if (byCode[code + 1] === UNKNOWN)
      byCode[code + 1] = placeOf.get(code < 0 ? null : match(values[code])) ?? -1;
    return byCode[code + 1];
  };
}

export function signalReader(signal: Signal, table: Table): (row: number) => number {
  const numbers = (name: string) => table.get(name) as Float64Array;
  if (signal.kind === "sum" || signal.kind === "ratio") {
    const [left, right] = [numbers(signal.left), numbers(signal.right)];
    return signal.kind === "sum"
      ? (row) => left[row] + signal.factor * right[row]
      : (row) => left[row] / right[row];
  }
  const [own, texts] = [numbers(signal.column), table.get(signal.column) as Texts];
  switch (signal.kind) {
    case "number":
      return (row) => own[row];
    case "datePart": {
      const part = PARTS[signal.part];
      return (row) => part(own[row]);
    }
    case "lookup": {
      const levelOf = levelReader(texts, signal.levels);
      return (row) => {
        const level = levelOf(row);
        return level < 0 ? signal.other : signal.values[level];
      };
    }
    case "length":
      return (row) => (texts.codes[row] < 0 ? NaN : texts.values[texts.codes[row]].length);
    case "words": {
      const placeOf = placesIn(signal.buckets);
      return (row) => {
        const buckets = bucketsAt(texts, row);
        let sum = 0;
        for (const bucket of buckets) sum += placeOf.has(bucket) ? signal.values[placeOf.get(bucket)!] : 0;
        return sum / Math.sqrt(buckets.length || 1);
      };
    }
  }
}
