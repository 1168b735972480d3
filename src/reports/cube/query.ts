// What a tile asks of some rows, and how that is answered.
import type { Range } from "../../charts/builder/request.ts";
import { boxOf, type Measure, measured, rowCounts, select, valuesByGroup } from "./measures.ts";
import { gathered, grouped, type Groups, narrowed, type Places, placesByGroup, type Rows } from "./rows.ts";

export interface Order {
  /** A place among the query's fields or its measures. With neither, groups are ranked by their rows. */
  field?: number;
  measure?: number;
  /** `farthest` is from zero. Missing figures come last, and ties stay in the order of their keys. */
  first: "largest" | "smallest" | "farthest";
}

export interface Query {
  /** The ids of the fields to group by. */
  by: string[];
  measures: Measure[];
  /** The fields whose chosen values do not narrow it. */
  ignores?: string[];
  /** Keeps the first groups of the leading `fields`. If those are all the fields, the answer is in this order. */
  top?: Order & { most: number; fields: number; measuresRest?: boolean };
  /** Asks for single rows, each with its keys and the values of its measures. With `all`, `rows` holds their places. */
  list?:
    | { pick: "all" }
    | { pick: "first"; most: number; order?: Order }
    | { pick: "outliers"; most: number; near?: Range };
}

/** A column for each field and measure, with an entry for each group. */
export interface Answer {
  codes: Float64Array[];
  rows: Float64Array;
  figures: Float64Array[];
  /** What `top` or `list` left out, if anything: how many groups, how many rows, and any figures of those together. */
  rest: Float64Array;
}

export function answerOf(rows: Rows, places: Places, query: Query): Answer {
  return query.list
    ? listed(rows, places, query)
    : query.top
      ? topOf(rows, places, query)
      : tally(rows, places, query);
}

const groupsOf = (rows: Rows, places: Places, by: readonly string[]): Groups =>
  grouped(
    places,
    by.map((id) => rows.fields[id]),
  );

function tally(
  rows: Rows,
  places: Places,
  { by, measures }: Query,
  groups = groupsOf(rows, places, by),
): Answer {
  return {
    codes: by.map((id) => gathered(rows.fields[id].codes, groups.members)),
    rows: rowCounts(rows, groups),
    figures: measured(rows, groups, measures),
    rest: new Float64Array(),
  };
}

/** The places of the `most` first scores, in order. */
export function firstOf(scores: Float64Array, { first }: Order, most: number): Uint32Array {
  const costs = scores.map((score) => {
    if (Number.isNaN(score)) return Infinity;
    return first === "smallest" ? score : first === "largest" ? -score : -Math.abs(score);
  });
  const cut = most < costs.length ? select(costs.slice(), most - 1) : Infinity;
  const [before, tied]: number[][] = [[], []];
  costs.forEach((cost, at) => {
    if (cost < cut) before.push(at);
    else if (cost === cut && tied.length < most) tied.push(at);
  });
  before.sort((a, b) => costs[a] - costs[b]);
  return Uint32Array.from([...before, ...tied].slice(0, most));
}

function scoresOf({ codes, rows, figures }: Answer, { field, measure }: Order): Float64Array {
  return field !== undefined ? codes[field] : measure !== undefined ? figures[measure] : rows;
}

function topOf(rows: Rows, places: Places, query: Query): Answer {
  const top = query.top!;
  const leading = { ...query, by: query.by.slice(0, top.fields) };
  const groups = groupsOf(rows, places, leading.by);
  const all = tally(rows, places, leading, groups);
  const kept = firstOf(scoresOf(all, top), top, top.most);
  const isKept = new Uint8Array(all.rows.length);
  for (const group of kept) isKept[group] = 1;
  const placesWhere = (wanted: number) => placesIn(groups, isKept, wanted);
  const inOrder = (column: Float64Array) => gathered(column, kept);
  const answer =
    top.fields < query.by.length
      ? tally(rows, placesWhere(1), query)
      : { ...all, codes: all.codes.map(inOrder), rows: inOrder(all.rows), figures: all.figures.map(inOrder) };
  if (kept.length === isKept.length) return answer;
  const restRows = all.rows.reduce((sum, count, group) => sum + (isKept[group] ? 0 : count), 0);
  const figures = top.measuresRest ? tally(rows, placesWhere(0), { ...query, by: [] }).figures : [];
  return {
    ...answer,
    rest: Float64Array.of(isKept.length - kept.length, restRows, ...figures.map(([figure]) => figure)),
  };
}

function placesIn({ places, of }: Groups, marks: Uint8Array, wanted: number): Places {
  const found = new Uint32Array(places.length);
  let count = 0;
  for (let at = 0; at < of.length; at++) if (marks[of[at]] === wanted) found[count++] = places[at];
  return found.subarray(0, count);
}

function listed(rows: Rows, places: Places, query: Query): Answer {
  const list = query.list!;
  const columns = query.measures.map(({ of }) => rows.values[of]);
  const keys = query.by.map((id) => rows.fields[id].codes);
  let kept = list.pick === "first" ? places.subarray(0, list.most) : places;
  if (list.pick === "first" && list.order) {
    const { field, measure } = list.order;
    const scores = gathered(field === undefined ? columns[measure!] : keys[field], places);
    kept = firstOf(scores, list.order, list.most).map((at) => places[at]);
  } else if (list.pick === "outliers") kept = outliersOf(groupsOf(rows, places, query.by), columns[0], list);
  const left = places.length - kept.length;
  return {
    codes: keys.map((codes) => gathered(codes, kept)),
    rows: list.pick === "all" ? new Float64Array(kept) : new Float64Array(kept.length).fill(1),
    figures: columns.map((values) => gathered(values, kept)),
    rest: left > 0 ? Float64Array.of(left, left) : new Float64Array(),
  };
}

const MOST_OUTLIERS_A_BOX = 40;

/** Rows beyond their box's whiskers, evenly spaced by rank from the lowest to the highest. */
function outliersOf(
  groups: Groups,
  values: Float64Array,
  { most, near }: { most: number; near?: Range },
): Places {
  const isNear = (value: number) => !near || (value >= near.low && value <= near.high);
  const each = Math.max(2, Math.min(MOST_OUTLIERS_A_BOX, Math.floor(most / groups.sizes.length)));
  const lists = valuesByGroup(groups, values);
  const found = placesByGroup(groups).flatMap((places, group) => {
    if (lists[group].length === 0) return [];
    const { low, high } = boxOf(lists[group]);
    const beyond = places.filter((row) => (values[row] < low || values[row] > high) && isNear(values[row]));
    beyond.sort((a, b) => values[a] - values[b]);
    const count = Math.min(each, beyond.length);
    return Array.from(
      { length: count },
      (_, at) => beyond[Math.round((at * (beyond.length - 1)) / (count - 1 || 1))],
    );
  });
  return Uint32Array.from(found);
}

/** The codes that are wanted of each field, by its id. */
export type Wanted = Readonly<Record<string, readonly number[]>>;

export function wantedPlaces(rows: Rows, all: Places, wanted: Wanted): Places {
  // The field that keeps the smallest share of its keys goes first, and leaves the others the fewest rows.
  const share = (id: string) => wanted[id].length / rows.fields[id].size;
  return Object.keys(wanted)
    .toSorted((a, b) => share(a) - share(b))
    .reduce((places, id) => {
      const isWanted = new Uint8Array(rows.fields[id].size);
      for (const code of wanted[id]) isWanted[code] = 1;
      return narrowed(places, rows.fields[id].codes, isWanted);
    }, all);
}
