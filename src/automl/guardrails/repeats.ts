// Rows that are copies of one another.
import { avalanche } from "../../compute/murmur.ts";
import type { Problem } from "../problem.ts";
import { rowsWhere, spaced } from "../rows.ts";
import { isTexts, type Column } from "../table.ts";

const SAMPLE_ROWS = 2000;
/** Fewer kinds of row than this cannot be dealt into folds. */
const LEAST_DISTINCT_ROWS = 10;
/** Matches for each row, below which keeping chance matches together costs nothing. */
const HARMLESS_MATCHES = 0.05;
/** Copies outnumber the matches that chance explains at least this many times. */
const EXCESS = 3;
/** Copies agree on the label. Where more sets of equal inputs than this share disagree, the inputs are just coarse. */
const MOST_DISAGREEING = 0.2;

/** For each of `rows`, the first of them that equals it in every column. */
export function originalsOf(columns: readonly Column[], rows: Uint32Array): Uint32Array {
  const lists = columns.map((column) => (isTexts(column) ? column.codes : column));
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
  const some = spaced(rows, SAMPLE_ROWS);
  let matches = rows.length;
  for (const column of columns) {
    const list = isTexts(column) ? column.codes : column;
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

type Rows = Pick<Problem, "inputs" | "table" | "target" | "rows" | "everyColumn">;

/**
 * For each row of the table, the first that looks the same to a model, whatever their ids. Undefined if none repeats,
 * or if rows are alike only because their columns have few values: new rows will then match old ones just as often.
 */
export function copiesIn({ inputs, table, target, rows, everyColumn }: Rows): Uint32Array | undefined {
  const read = inputs.map(({ name }) => table.get(name)!);
  const seen = originalsOf(read, rows);
  if (seen.every((original, at) => original === rows[at])) return undefined;
  const hasText = inputs.some(({ role }) => role === "text");
  const byRow = (originals: Uint32Array, columns: readonly Column[]) => {
    const sets = setsOf(originals, rows, target.labels);
    const chance = hasText ? 0 : matchesByChance(columns, rows);
    const areCopies =
      sets.matches > 0 &&
      sets.count >= LEAST_DISTINCT_ROWS &&
      (chance <= HARMLESS_MATCHES || sets.matches > EXCESS * chance);
    return areCopies ? sets : undefined;
  };
  const ofInputs = byRow(seen, read);
  const isRare = ofInputs !== undefined && ofInputs.count >= (1 - HARMLESS_MATCHES) * rows.length;
  if (ofInputs && (isRare || ofInputs.disagreeing <= MOST_DISAGREEING)) return ofInputs.originalOf;
  // An amount or an id tells copies from chance matches where the inputs cannot.
  const telling = target.classes.length === 0 ? [[...read, target.labels], everyColumn] : [everyColumn];
  for (const columns of telling) {
    const originals = originalsOf(columns, rows);
    const isFiner = columns.length > read.length + Number(target.classes.length > 0);
    const sets = isFiner && byRow(originals, columns);
    if (sets) return sets.originalOf;
  }
  return undefined;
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
