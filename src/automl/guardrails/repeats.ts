// Rows that are copies of one another.
import { avalanche } from "../../compute/murmur.ts";
import { codesOf, type Column } from "../../data/memory-columns.ts";
import { rowsWhere, evenlySpaced } from "../../data/row-lists.ts";
import type { Examples } from "../features/fit-features.ts";

const SAMPLE_ROWS = 2000;
/** Fewer distinct rows than this cannot be divided into folds. */
const LEAST_DISTINCT_ROWS = 10;
/** Below this many chance matches per row, treating them as copies does no harm. */
const HARMLESS_MATCHES = 0.05;
/** Matches count as copies if there are this many times as many as chance explains. */
const EXCESS = 3;
/** True copies have the same label. If more than this share of the sets of equal rows do not, the inputs are just coarse. */
const MOST_DISAGREEING = 0.2;

/** For each of `rows`, the first of them that equals it in every column. */
export function originalsOf(columns: readonly Column[], rows: Uint32Array): Uint32Array {
  const lists = columns.map(codesOf);
  const hashes = new Int32Array(rows.length);
  for (const list of lists) {
    const words = new Int32Array(list.buffer, list.byteOffset, list.byteLength / 4);
    const isDouble = list instanceof Float64Array;
    for (let at = 0; at < rows.length; at++) {
      const word = isDouble ? avalanche(words[2 * rows[at]]) ^ words[2 * rows[at] + 1] : words[rows[at]];
      hashes[at] = avalanche(hashes[at] + word + 1);
    }
  }
  const mask = 2 ** Math.ceil(Math.log2(2 * rows.length + 1)) - 1;
  const firsts = new Int32Array(mask + 1).fill(-1);
  const originals = rows.slice();
  const areEqual = (at: number, other: number) =>
    hashes[other] === hashes[at] && lists.every((list) => Object.is(list[rows[at]], list[rows[other]]));
  for (let at = 0; at < rows.length; at++) {
    let place = hashes[at] & mask;
    while (firsts[place] >= 0 && !areEqual(at, firsts[place])) place = (place + 1) & mask;
    if (firsts[place] < 0) firsts[place] = at;
    else originals[at] = rows[firsts[place]];
  }
  return originals;
}

/** The rows that equal no earlier one in every column. */
export function firstOfEqualRows(columns: readonly Column[], rows: Uint32Array): Uint32Array {
  const originals = originalsOf(columns, rows);
  return rowsWhere(rows, (row, at) => originals[at] === row);
}

/** How many others a row would equal if the columns were independent. */
function matchesByChance(columns: readonly Column[], rows: Uint32Array): number {
  const some = evenlySpaced(rows, SAMPLE_ROWS);
  let matches = rows.length;
  for (const column of columns) {
    const list = codesOf(column);
    const counts = new Map<number, number>();
    for (const row of some) counts.set(list[row], (counts.get(list[row]) ?? 0) + 1);
    matches *= [...counts.values()].reduce((sum, count) => sum + (count / some.length) ** 2, 0);
  }
  return matches;
}

/** Whether the columns have so few values that rows must repeat, as answers to a short survey do. */
export function repeatByChance(columns: readonly Column[], rows: Uint32Array): boolean {
  return matchesByChance(columns, rows) > HARMLESS_MATCHES;
}

/**
 * For each row of the table, the first that has the same inputs, whatever their ids. Undefined if none repeats, or if
 * rows are equal only because their columns have few values: new rows will then match old ones just as often.
 * `readEveryColumn` also gives the label and the unused columns, and is only called if the inputs cannot decide.
 */
export async function copiesIn(
  { inputs, table, target }: Omit<Examples, "innerFolds">,
  rows: Uint32Array,
  readEveryColumn: () => Promise<Column[]>,
): Promise<Uint32Array | undefined> {
  const read = inputs.map(({ name }) => table.get(name)!);
  const seen = originalsOf(read, rows);
  if (seen.every((original, at) => original === rows[at])) return undefined;
  const hasText = inputs.some(({ role }) => role === "text");
  const copiesBy = (columns: readonly Column[], originals = originalsOf(columns, rows)) => {
    const sets = setsOf(originals, rows, target.labels);
    const chance = hasText ? 0 : matchesByChance(columns, rows);
    const areCopies =
      sets.matches > 0 &&
      sets.count >= LEAST_DISTINCT_ROWS &&
      (chance <= HARMLESS_MATCHES || sets.matches > EXCESS * chance);
    return areCopies ? sets : undefined;
  };
  const byInputs = copiesBy(read, seen);
  const isRare = byInputs !== undefined && byInputs.count >= (1 - HARMLESS_MATCHES) * rows.length;
  if (byInputs && (isRare || byInputs.disagreeing <= MOST_DISAGREEING)) return byInputs.originalOf;
  // A numeric label or an unused id can tell copies from chance matches. A class cannot.
  const byLabel = target.classes.length === 0 && copiesBy([...read, target.labels]);
  if (byLabel) return byLabel.originalOf;
  const everyColumn = await readEveryColumn();
  const hasMore = everyColumn.length > read.length + Number(target.classes.length > 0);
  return hasMore ? copiesBy(everyColumn)?.originalOf : undefined;
}

/** Of the sets of equal rows: how many there are, how many others a row equals, and what share of those with several rows has several labels. */
function setsOf(originals: Uint32Array, rows: Uint32Array, labels: Float64Array) {
  const [originalOf, sizes] = [0, 1].map(() => new Uint32Array(labels.length));
  const disagrees = new Uint8Array(labels.length);
  let [count, pairs, repeated, disagreeing] = [0, 0, 0, 0];
  for (let at = 0; at < rows.length; at++) {
    const first = (originalOf[rows[at]] = originals[at]);
    const before = sizes[first]++;
    count += Number(before === 0);
    repeated += Number(before === 1);
    pairs += before;
    if (labels[rows[at]] !== labels[first] && !disagrees[first]) disagreeing += disagrees[first] = 1;
  }
  return {
    originalOf,
    count,
    matches: (2 * pairs) / rows.length,
    disagreeing: disagreeing / (repeated || 1),
  };
}
