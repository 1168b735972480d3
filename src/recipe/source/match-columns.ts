// Guesses which of a file's columns is which of a table's.
import { median } from "../../core/numbers.ts";
import { kindOfName } from "../../profile/kinds.ts";
import type { Match } from "./source.ts";

/** A column, with a few of its distinct values as text. */
export interface SeenColumn {
  name: string;
  type: string;
  values?: string[];
}

export interface Guess extends Match {
  /** The names differ by more than case and punctuation, and no earlier file was matched so. */
  isGuess?: boolean;
}

/** Past this many pairs of unmatched columns, only their places are compared. */
const MOST_PAIRS = 100_000;

function wordsOf(name: string): string[] {
  const spaced = name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})/gu, " ");
  // A sign such as % or $ is a unit, and tells "margin %" from "margin $".
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+|[%#\p{Sc}]/gu) ?? [name];
}

/** A name without its case, accents and punctuation. */
export const plainName = (name: string): string => wordsOf(name).join("");

/** Whether one is the other with letters left out, as "qty" is "quantity". */
function abbreviates(a: string, b: string): boolean {
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  if (short[0] !== long[0] || short.length < 2 || /\d/.test(long)) return a === b;
  let found = 0;
  for (const letter of long) if (letter === short[found]) found++;
  return found >= short.length;
}

/** From 0 to 1. A word that each name has and the other lacks, as in "tip amount" and "fare amount", mostly means two things. */
function likeness(a: string[], b: string[]): number {
  const [few, many] = a.length <= b.length ? [a, [...b]] : [b, [...a]];
  const total = a.length + b.length;
  let [score, missed] = [0, 0];
  const take = (at: number) => at >= 0 && many.splice(at, 1).length > 0;
  const unequal = few.filter((word) => !take(many.indexOf(word)));
  score += few.length - unequal.length;
  for (const word of unequal) {
    if (take(many.findIndex((other) => abbreviates(word, other)))) score += 0.8;
    else missed++;
  }
  if (missed === 0) return 0.5 + score / total;
  const [short, long] = [a.join(""), b.join("")].toSorted((x, y) => x.length - y.length);
  if (short.length >= 6 && long.endsWith(short)) return 0.7;
  // Another first word before a long common end is a system's prefix, as in tpep_pickup_datetime and lpep_pickup_datetime.
  const [endA, endB] = [a.slice(1).join(""), b.slice(1).join("")];
  const isPrefix = a[0].length === b[0].length && a[0].length > 3 && a[0].slice(1) === b[0].slice(1);
  return endA === endB && endA.length >= 6 && isPrefix ? 0.7 : 0;
}

/** True where the values speak for one column, false where they speak against it, and otherwise undefined. */
function valuesAgree(a: SeenColumn, b: SeenColumn): boolean | undefined {
  const [ours, theirs, kind] = [a.values ?? [], b.values ?? [], kindOfName(a.type)];
  if (ours.length === 0 || theirs.length === 0) return undefined;
  if (kind !== kindOfName(b.type)) return false;
  if (kind === "text") {
    const shared = ours.filter((value) => theirs.includes(value)).length;
    return (shared > 1 && shared >= Math.min(ours.length, theirs.length) / 2) || undefined;
  }
  if (kind !== "number") return undefined;
  const [x, y] = [ours, theirs].map((values) => median(values.map(Number)));
  return x * y < 0 || Math.max(Math.abs(x), Math.abs(y)) > 5 * Math.min(Math.abs(x), Math.abs(y)) + 1
    ? false
    : undefined;
}

/** Enough for two columns in the same place. Text must share values, or a pattern of digits such as INV-0012. */
function looksAlike(a: SeenColumn, b: SeenColumn): boolean {
  if (!a.values?.length || !b.values?.length) return false;
  const [ours, theirs] = [a, b].map(({ values }) => values![0].replace(/\d+/g, "0"));
  return valuesAgree(a, b) ?? (kindOfName(a.type) !== "text" || (ours === theirs && ours.includes("0")));
}

/** Completes `fixed`. `earlier` are the matches of the table's other files, the latest first. A `from` of "" keeps a column unmatched. */
export function guessMatches(
  ours: readonly SeenColumn[],
  theirs: readonly SeenColumn[],
  fixed: readonly Match[] = [],
  earlier: readonly Match[] = [],
): Guess[] {
  const found = new Map<string, Guess>(fixed.map((match) => [match.column, match]));
  const taken = new Set(fixed.map(({ from }) => from));
  const free = () => [
    ours.filter(({ name }) => !found.has(name)),
    theirs.filter(({ name }) => !taken.has(name)),
  ];
  const pair = (column: string, from: string, isGuess?: true) => {
    if (found.has(column) || taken.has(from)) return;
    found.set(column, { column, from, ...(isGuess && { isGuess }) });
    taken.add(from);
  };
  const pairBy = (key: (name: string) => string, wanted = free()[0].map(({ name }) => [name, name])) => {
    const byKey = new Map<string, string[]>();
    for (const { name } of free()[1]) byKey.set(key(name), [...(byKey.get(key(name)) ?? []), name]);
    for (const [column, name] of wanted) {
      const alike = byKey.get(key(name));
      if (alike?.length === 1) pair(column, alike[0]);
    }
  };
  const known = new Set(ours.map(({ name }) => name));
  pairBy((name) => name.toLowerCase());
  pairBy(
    plainName,
    earlier.flatMap(({ column, from }) => (known.has(column) ? [[column, from]] : [])),
  );
  pairBy(plainName);

  const [left, right] = free();
  const places = new Map(theirs.map(({ name }, at) => [name, at]));
  if (left.length * right.length <= MOST_PAIRS) {
    const words = new Map([...left, ...right].map(({ name }) => [name, wordsOf(name)]));
    const scored = left.flatMap((own) =>
      right.flatMap((other) => {
        const [named, agree] = [
          likeness(words.get(own.name)!, words.get(other.name)!),
          valuesAgree(own, other),
        ];
        const isAlike = kindOfName(own.type) === kindOfName(other.type);
        const score = named + (agree ? 0.6 : 0) + (isAlike ? 0.05 : 0) - (agree === false ? 0.1 : 0);
        return score > 0.6 ? [{ column: own.name, from: other.name, score }] : [];
      }),
    );
    scored.sort((a, b) => b.score - a.score);
    for (const { column, from, score } of scored) {
      if (found.has(column) || taken.has(from)) continue;
      const isTied = scored.some(
        (rival) =>
          rival.score >= score &&
          (rival.column === column
            ? rival.from !== from && !taken.has(rival.from)
            : rival.from === from && !found.has(rival.column)),
      );
      if (!isTied) pair(column, from, true);
    }
  }

  // As many unmatched columns between the same neighbours on both sides are likely the same ones, renamed.
  const placeOf = (at: number, edge: number) =>
    at in ours ? places.get(found.get(ours[at].name)!.from) : edge;
  for (let start = 0, end = 0; start < ours.length; start = ++end) {
    while (end < ours.length && !found.has(ours[end].name)) end++;
    const [before, after] = [placeOf(start - 1, -1), placeOf(end, theirs.length)];
    if (before === undefined || after !== before + 1 + end - start) continue;
    const run = ours.slice(start, end).map((own, at) => [own, theirs[before + 1 + at]]);
    const isUnnamed = (own: SeenColumn, other: SeenColumn) =>
      [own, other].some(({ name }) => /^_c\d+$/.test(name));
    for (const [own, other] of run) {
      if (isUnnamed(own, other) || looksAlike(own, other)) pair(own.name, other.name, true);
    }
  }
  return ours.flatMap(({ name }) => (found.get(name)?.from ? found.get(name)! : []));
}
