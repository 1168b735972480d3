// A table in memory, as the columns that a report reads. The screen and the exported page compute on the same form.
// A loop over rows has a function to itself: one that shares variables with a closure runs at half the speed.

/** For each row, the place of its key among the field's keys, which ascend. */
export type Codes = Uint8Array | Uint16Array | Uint32Array;

export interface Field {
  codes: Codes;
  /** How many keys it has. */
  size: number;
}

export interface Rows {
  length: number;
  fields: Record<string, Field>;
  /** NaN stands for a missing value. */
  values: Record<string, Float64Array>;
  /** Where each row sums up several of the table's: how many. `values` then holds their partial figures. */
  weights?: Float64Array;
}

/** The places of some rows, ascending. */
export type Places = Uint32Array;

export function newCodes(length: number, size: number): Codes {
  return size <= 2 ** 8
    ? new Uint8Array(length)
    : size <= 2 ** 16
      ? new Uint16Array(length)
      : new Uint32Array(length);
}

export function allPlaces(length: number): Places {
  const places = new Uint32Array(length);
  for (let at = 0; at < length; at++) places[at] = at;
  return places;
}

/** Those of the places whose code has a 1 in `wanted`. */
export function narrowed(places: Places, codes: Codes, wanted: Uint8Array): Places {
  const kept = new Uint32Array(places.length + 1);
  let count = 0;
  const isAll = places.length === codes.length;
  // With no branch on the codes, which the processor could not predict.
  for (let at = 0; at < places.length; at++) {
    const row = isAll ? at : places[at];
    kept[count] = row;
    count += wanted[codes[row]];
  }
  return kept.subarray(0, count);
}

/** Some rows, in groups that are numbered in the order of their keys. */
export interface Groups {
  places: Places;
  /** The group of each place. */
  of: Uint32Array;
  sizes: Float64Array;
  /** A row of each group. */
  members: Uint32Array;
}

export function grouped(places: Places, fields: readonly Field[]): Groups {
  const of = new Uint32Array(places.length);
  if (fields.length === 0 && places.length > 0)
    return { places, of, sizes: Float64Array.of(places.length), members: places.subarray(0, 1) };
  let slots = 1;
  for (const field of fields) {
    const isDense = slots * field.size <= 4096 + 2 * places.length;
    slots = (isDense ? splitDense : splitSparse)(of, places, field, slots);
  }
  return withoutGaps(places, of, slots);
}

function splitDense(of: Uint32Array, places: Places, { codes, size }: Field, slots: number): number {
  for (let at = 0; at < of.length; at++) of[at] = of[at] * size + codes[places[at]];
  return slots * size;
}

/** For more combinations than rows: numbers only those that occur. */
function splitSparse(of: Uint32Array, places: Places, { codes, size }: Field): number {
  const pairs = new Float64Array(of.length);
  for (let at = 0; at < of.length; at++) pairs[at] = of[at] * size + codes[places[at]];
  const sorted = pairs.toSorted();
  let count = 0;
  for (const pair of sorted) if (count === 0 || pair !== sorted[count - 1]) sorted[count++] = pair;
  for (let at = 0; at < of.length; at++) {
    let low = 0;
    for (let high = count - 1; low < high;) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < pairs[at]) low = middle + 1;
      else high = middle;
    }
    of[at] = low;
  }
  return count;
}

function tallySlots(places: Places, of: Uint32Array, sizes: Uint32Array, members: Uint32Array): void {
  for (let at = 0; at < of.length; at++) if (sizes[of[at]]++ === 0) members[of[at]] = places[at];
}

function renumber(of: Uint32Array, numbers: Uint32Array): void {
  for (let at = 0; at < of.length; at++) of[at] = numbers[of[at]];
}

function withoutGaps(places: Places, of: Uint32Array, slots: number): Groups {
  const [sizes, members, numbers] = [0, 1, 2].map(() => new Uint32Array(slots));
  tallySlots(places, of, sizes, members);
  let count = 0;
  for (let slot = 0; slot < slots; slot++) {
    if (sizes[slot] === 0) continue;
    sizes[count] = sizes[slot];
    members[count] = members[slot];
    numbers[slot] = count++;
  }
  if (count < slots) renumber(of, numbers);
  return { places, of, sizes: new Float64Array(sizes.subarray(0, count)), members: members.slice(0, count) };
}

/** Where each group starts when the groups lie one after another. */
export function startsOf(sizes: Float64Array): Uint32Array {
  const starts = new Uint32Array(sizes.length);
  for (let group = 1; group < sizes.length; group++) starts[group] = starts[group - 1] + sizes[group - 1];
  return starts;
}

/** The places of each group. */
export function placesByGroup({ places, of, sizes }: Groups): Places[] {
  const [ends, sorted] = [startsOf(sizes), new Uint32Array(places.length)];
  for (let at = 0; at < of.length; at++) sorted[ends[of[at]]++] = places[at];
  return Array.from(ends, (end, group) => sorted.subarray(end - sizes[group], end));
}

/** A column's values at some places. */
export function gathered(column: ArrayLike<number>, places: Uint32Array): Float64Array {
  const found = new Float64Array(places.length);
  for (let at = 0; at < places.length; at++) found[at] = column[places[at]];
  return found;
}
