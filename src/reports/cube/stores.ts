// What answers a query under filters: the rows themselves, their partial figures, or answers worked out beforehand.
import { measured, partId, partsOf } from "./measures.ts";
import { type Answer, answerOf, type Query, type Wanted, wantedPlaces } from "./query.ts";
import { allPlaces, grouped, newCodes, type Places, placesByGroup, type Rows } from "./rows.ts";

/** A query's answer for each choice of one value or all, in each filter, that any row passes. */
export interface Answers {
  filters: string[];
  /** For each filter, a code for each answer, or `ALL`. */
  choices: Float64Array[];
  /** The answers, one after another. */
  joined: Answer;
  /** How many groups each has, and how long its `rest` is. */
  lengths: Float64Array;
  restLengths: Float64Array;
}

export type Store = Rows | Answers;
export type Ask = (query: Query, wanted: Wanted) => Answer;

const ALL = -1;
const MOST_REMEMBERED = { places: 3, answers: 100 };

/** Forgets the entry that was used longest ago. */
function remembered<T>(known: Map<string, T>, most: number, key: string, make: () => T): T {
  const value = known.get(key) ?? make();
  known.delete(key);
  known.set(key, value);
  if (known.size > most) known.delete(known.keys().next().value!);
  return value;
}

export function askerOf(store: Store): Ask {
  return "joined" in store ? askerOfAnswers(store) : askerOfRows(store);
}

function askerOfRows(rows: Rows): Ask {
  const [all, places, answers] = [
    allPlaces(rows.length),
    new Map<string, Places>(),
    new Map<string, Answer>(),
  ];
  const placesOf = (wanted: Wanted) =>
    remembered(places, MOST_REMEMBERED.places, JSON.stringify(wanted), () => wantedPlaces(rows, all, wanted));
  return (query, wanted) => {
    const answer = () => answerOf(rows, placesOf(wanted), query);
    const isAsLargeAsTheRows = query.list?.pick === "all";
    return isAsLargeAsTheRows
      ? answer()
      : remembered(answers, MOST_REMEMBERED.answers, JSON.stringify([query, wanted]), answer);
  };
}

function askerOfAnswers({ filters, choices, joined, lengths, restLengths }: Answers): Ask {
  const places = new Map<string, { start: number; restStart: number; at: number }>();
  let [start, restStart] = [0, 0];
  for (let at = 0; at < lengths.length; at++) {
    places.set(choices.map((codes) => codes[at]).join(), { start, restStart, at });
    start += lengths[at];
    restStart += restLengths[at];
  }
  return (_, wanted) => {
    const place = places.get(filters.map((id) => (wanted[id] ? wanted[id].join("+") : ALL)).join());
    const part = (column: Float64Array) =>
      place ? column.subarray(place.start, place.start + lengths[place.at]) : new Float64Array();
    return {
      codes: joined.codes.map(part),
      rows: part(joined.rows),
      figures: joined.figures.map(part),
      rest: joined.rest.subarray(place?.restStart ?? 0, place ? place.restStart + restLengths[place.at] : 0),
    };
  };
}

/** Whether its figures can be had from those of smaller groups, as sums and means can, and medians cannot. */
export function addsUp({ measures, list }: Query): boolean {
  return !list && measures.every(partsOf);
}

/** The rows summed up for each combination of the filters' values and the query's groups. */
export function partsFor(rows: Rows, filters: readonly string[], query: Query): Rows {
  const ids = [...new Set([...filters, ...query.by])];
  const groups = grouped(
    allPlaces(rows.length),
    ids.map((id) => rows.fields[id]),
  );
  const parts = query.measures.flatMap((measure) => partsOf(measure)!);
  const figures = measured(rows, groups, parts);
  const fields = ids.map((id) => {
    const { codes, size } = rows.fields[id];
    const own = newCodes(groups.members.length, size);
    groups.members.forEach((row, group) => (own[group] = codes[row]));
    return [id, { codes: own, size }];
  });
  return {
    length: groups.sizes.length,
    weights: groups.sizes,
    fields: Object.fromEntries(fields),
    values: Object.fromEntries(parts.map((part, at) => [partId(part), figures[at]])),
  };
}

/** Undefined as soon as they would have more than `most` groups. `pause` is awaited between answers. */
export async function answersFor(
  rows: Rows,
  filters: string[],
  query: Query,
  most: number,
  pause: () => Promise<void>,
): Promise<Answers | undefined> {
  const found: { choice: number[]; answer: Answer }[] = [];
  let groups = 0;
  const visit = async (places: Places, choice: number[]): Promise<void> => {
    if (groups > most) return;
    if (choice.length === filters.length) {
      const answer = answerOf(rows, places, query);
      found.push({ choice, answer });
      groups += answer.rows.length + filters.length;
      return pause();
    }
    const field = rows.fields[filters[choice.length]];
    await visit(places, [...choice, ALL]);
    for (const own of placesByGroup(grouped(places, [field])))
      await visit(own, [...choice, field.codes[own[0]]]);
  };
  await visit(allPlaces(rows.length), []);
  if (groups > most) return undefined;
  const join = (columnOf: (answer: Answer) => Float64Array) => {
    const whole = new Float64Array(found.reduce((sum, { answer }) => sum + columnOf(answer).length, 0));
    found.reduce(
      (start, { answer }) => (whole.set(columnOf(answer), start), start + columnOf(answer).length),
      0,
    );
    return whole;
  };
  return {
    filters,
    choices: filters.map((_, at) => Float64Array.from(found, ({ choice }) => choice[at])),
    joined: {
      codes: query.by.map((_, at) => join(({ codes }) => codes[at])),
      rows: join((answer) => answer.rows),
      figures: query.measures.map((_, at) => join(({ figures }) => figures[at])),
      rest: join(({ rest }) => rest),
    },
    lengths: Float64Array.from(found, ({ answer }) => answer.rows.length),
    restLengths: Float64Array.from(found, ({ answer }) => answer.rest.length),
  };
}
