import { allocateWords, type Job } from "../job.ts";

/** Some ratings, a column at a time. */
export interface RatingBatch {
  users: Int32Array;
  items: Int32Array;
  ratings: Float32Array;
}

/** The ratings of each user, or of each item, in shared memory. */
export interface RatingsBy {
  /** They rise. */
  ids: Int32Array;
  starts: Uint32Array;
  /** For each rating, its row on the other side and then its value's bits. */
  entries: Uint32Array;
}

/** Ids that span up to this many more than there are ratings are looked up in an array. */
const SPARE_IDS = 2 ** 22;

/** Replaces each id by its place among the distinct ones, which it returns with how often each occurs. */
async function renumber(
  job: Job,
  columns: Int32Array[],
  rows: number,
): Promise<{ ids: Int32Array; counts: ArrayLike<number> }> {
  let [least, most] = [2 ** 31 - 1, -(2 ** 31)];
  for (const column of columns) [least, most] = widened(column, least, most);
  if (most - least > rows + SPARE_IDS) {
    const places = new Map<number, number>();
    for (const column of columns) {
      for (const id of column) places.set(id, 0);
      await job.checkpoint();
    }
    const ids = Int32Array.from(places.keys()).sort();
    ids.forEach((id, place) => places.set(id, place));
    for (const column of columns) {
      column.set(column.map((id) => places.get(id)!));
      await job.checkpoint();
    }
    const counts = new Int32Array(ids.length);
    for (const column of columns) count(column, counts, 0);
    return { ids, counts };
  }
  const [places, ids, counts] = [new Int32Array(most - least + 1), [] as number[], [] as number[]];
  for (const column of columns) count(column, places, -least);
  for (let at = 0; at < places.length; at++) {
    if (places[at] === 0) continue;
    counts.push(places[at]);
    places[at] = ids.push(least + at) - 1;
  }
  for (const column of columns) lookUp(column, places, least);
  return { ids: Int32Array.from(ids), counts };
}

function widened(ids: Int32Array, least: number, most: number): [number, number] {
  for (let at = 0; at < ids.length; at++) {
    if (ids[at] < least) least = ids[at];
    if (ids[at] > most) most = ids[at];
  }
  return [least, most];
}

function count(ids: Int32Array, counts: Int32Array, offset: number): void {
  for (let at = 0; at < ids.length; at++) counts[ids[at] + offset]++;
}

function lookUp(ids: Int32Array, places: Int32Array, least: number): void {
  for (let at = 0; at < ids.length; at++) ids[at] = places[ids[at] - least];
}

function deal(own: Int32Array, other: Int32Array, ratings: Float32Array, next: Int32Array, out: Uint32Array) {
  const bits = new Int32Array(ratings.buffer, ratings.byteOffset, ratings.length);
  for (let at = 0; at < own.length; at++) {
    const place = 2 * next[own[at]]++;
    out[place] = other[at];
    out[place + 1] = bits[at];
  }
}

/** The ratings by user, and by item. It overwrites the batches' ids. */
export async function groupRatings(job: Job, batches: RatingBatch[], rows: number): Promise<RatingsBy[]> {
  const sides = [batches.map(({ users }) => users), batches.map(({ items }) => items)];
  const idsBySide = [await renumber(job, sides[0], rows), await renumber(job, sides[1], rows)];
  const grouped: RatingsBy[] = [];
  for (const [side, { ids, counts }] of idsBySide.entries()) {
    const next = new Int32Array(ids.length + 1);
    for (let row = 0; row < ids.length; row++) next[row + 1] = next[row] + counts[row];
    const [starts, entries] = [allocateWords(job, next.length), allocateWords(job, 2 * rows)];
    starts.set(next);
    for (const [at, { ratings }] of batches.entries()) {
      deal(sides[side][at], sides[1 - side][at], ratings, next, entries);
      await job.checkpoint();
    }
    grouped.push({ ids, starts, entries });
  }
  return grouped;
}
