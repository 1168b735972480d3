// Whether an answer is the expected one, in whatever form it comes. It needs no engine.
import { countOf, listNames } from "../core/errors.ts";
import type { Answer, Value } from "./answer-schema.ts";
import { compareKeys, isNamed, isSame, isSingle, type Rules, shown, sortKeyOf } from "./values.ts";

export { type Rules, slackOf } from "./values.ts";

interface Grid {
  width: number;
  rows: Value[][];
  names?: string[];
}

/** How far from its place in the sorted rows a rounded row is looked for. */
const REACH = 64;
/** Columns with equal values can be paired in many ways. Only so many steps are spent on that. */
const MOST_PAIRINGS = 200;
const MOST_COLUMNS = 500;

/** What is wrong with `answer`, or nothing when it is right. It never gives the expected values away. */
export function differenceOf(answer: Answer, expected: Answer, rules: Rules = {}): string | undefined {
  if ("isCut" in answer && answer.isCut) return "Your answer has far more rows than it should.";
  const given = gridsOf(answer);
  if ("value" in expected && isSingle(expected.value)) return singleDifference(given, expected.value, rules);
  // Only a dictionary can be meant in several ways: as a row, as pairs or as columns.
  const wanted =
    "value" in expected && isNamed(expected.value) ? namedGrids(expected.value) : [gridsOf(expected)[0]];
  const pairs = wanted.flatMap((theirs) => given.map((own) => [own, theirs] as const));
  const differences = pairs.map(([own, theirs]) => gridDifference(own, theirs, rules));
  if (differences.includes(undefined)) return undefined;
  if ("value" in answer && isSingle(answer.value))
    return `That is a single value, ${shown(answer.value)}. The answer should be ${wanted[0].width === 1 ? "a list" : "a table"}.`;
  return differences[
    Math.max(
      0,
      pairs.findIndex(([own, theirs]) => own.width === theirs.width),
    )
  ];
}

/** Each way to read an answer as a table, the likeliest first. */
function gridsOf(answer: Answer): Grid[] {
  const grid =
    "value" in answer
      ? gridOf(answer.value)
      : { width: answer.columns.length, rows: answer.rows, names: answer.columns };
  const grids = "value" in answer && isNamed(answer.value) ? namedGrids(answer.value) : [grid];
  if (grid.rows.length === 1 && grid.width > 1) grids.push(columnOf(grid.rows[0]));
  if ("value" in answer && Array.isArray(answer.value))
    grids.push(columnOf(answer.value), { width: answer.value.length, rows: [answer.value] });
  return grids;
}

function namedGrids(value: { [name: string]: Value }): Grid[] {
  const [row, lists] = [gridOf(value), Object.values(value)];
  const grids = [row, { width: 2, rows: Object.entries(value) }];
  if (lists.length === 0 || !areListsOfOneLength(lists)) return grids;
  return [...grids, { ...row, rows: lists[0].map((_, at) => lists.map((list) => list[at])) }];
}

const columnOf = (values: Value[]): Grid => ({ width: 1, rows: values.map((value) => [value]) });

function areListsOfOneLength(values: Value[]): values is Value[][] {
  return values.every((list) => Array.isArray(list) && list.length === (values[0] as Value[]).length);
}

function gridOf(value: Value): Grid {
  const members = Array.isArray(value) ? value : [value];
  if (members.length === 0) return columnOf([]);
  if (areListsOfOneLength(members)) return { width: members[0].length, rows: members };
  if (!members.every(isNamed)) return columnOf(members);
  const names = Object.keys(members[0]);
  const isAlike = (row: object) =>
    Object.keys(row).length === names.length && names.every((name) => Object.hasOwn(row, name));
  if (!members.every(isAlike)) return columnOf(members);
  return { width: names.length, names, rows: members.map((row) => names.map((name) => row[name])) };
}

function singleDifference(
  [{ rows, width, names }]: Grid[],
  expected: Value,
  rules: Rules,
): string | undefined {
  const wanted = typeof expected === "number" ? "one number" : "one value";
  if (rows.length !== 1)
    return `That is ${names ? "a table" : "a list"} of ${countOf(rows.length, names ? "row" : "item")}. The answer should be ${wanted}${rows.length === expected ? ": count them" : ""}.`;
  const [row] = rows;
  // Rounding must leave something of the number.
  const isRight = (cell: Value) =>
    isSame(cell, expected, rules) && (cell !== 0 || Math.abs(Number(expected)) <= (rules.tolerance ?? 1e-12));
  if ((width === 1 || rules.extraColumns) && row.some(isRight)) return undefined;
  if (width !== 1)
    return `That is a row of ${countOf(width, "value")}${rules.extraColumns ? ", and none is the answer" : ""}. The answer should be ${wanted}.`;
  const [given] = row;
  if (typeof expected !== "number") return `${shown(given)} is not the answer.`;
  if (typeof given !== "number")
    return `The answer should be a number, but it is ${typeof given === "string" ? "the text " : ""}${shown(given)}.`;
  if (Math.abs(expected) <= 1 && given !== 0 && isSame(given, 100 * expected, {}))
    return "That looks like a percentage. Give it as a share, from 0 to 1.";
  return `${shown(given)} is too ${given > expected ? "high" : "low"}.`;
}

const placeOf = ({ names = [] }: Grid, name: string) =>
  names.findIndex((own) => own.toLowerCase() === name.toLowerCase());

function gridDifference(given: Grid, expected: Grid, rules: Rules): string | undefined {
  const [count, wantedCount] = [given.rows.length, expected.rows.length];
  if (count === 0 && wantedCount === 0 && !(rules.names && given.names)) return undefined;
  if (given.width > Math.max(MOST_COLUMNS, expected.width))
    return "Your answer has far more columns than it should.";
  const byName = expected.names?.map((name) => placeOf(given, name));
  const missing = expected.names?.filter((_, at) => byName![at] < 0) ?? [];
  if (rules.names && missing.length > 0) return `Your answer has no column named ${listNames(missing, 6)}.`;
  if (count !== wantedCount)
    return `Your answer has ${countOf(count, "row")}, and should have ${count > wantedCount ? "fewer" : "more"}.`;
  if (given.width < expected.width || (given.width > expected.width && !rules.extraColumns))
    return `Your answer has ${countOf(given.width, "column")}, and should have ${expected.width}.`;

  const sortedColumns = ({ width, rows }: Grid) =>
    Array.from({ length: width }, (_, at) =>
      sorted(
        rows.map((row) => [row[at]]),
        [0],
      ),
    );
  const [own, theirs] = [sortedColumns(given), sortedColumns(expected)];
  const isNamedAlike = byName !== undefined && missing.length === 0 && new Set(byName).size === byName.length;
  const candidates = theirs.map((column, at) => {
    const places = isNamedAlike ? [byName[at]] : [...own.keys()];
    return places.filter((place) => !strayRow(own[place], column, rules));
  });
  const unmatched = candidates.findIndex((places) => places.length === 0);
  if (unmatched >= 0) {
    const named = byName?.[unmatched] ?? -1;
    const unused = [...own.keys()].filter((place) => !candidates.some((places) => places.includes(place)));
    const place = named >= 0 ? named : unused.length === 1 ? unused[0] : undefined;
    if (place === undefined)
      return `The number of rows is right, but no column has the values that ${expected.names ? `"${expected.names[unmatched]}" should have` : "are asked for"}.`;
    const [stray] = strayRow(own[place], theirs[unmatched], rules) ?? own[place][0];
    const isText =
      typeof stray === "string" &&
      typeof theirs[unmatched].at(0)![0] === "number" &&
      stray.trim() !== "" &&
      !Number.isNaN(Number(stray));
    const where = given.names ? `The column "${given.names[place]}"` : "Your answer";
    return isText
      ? `${where} holds text where it should hold numbers.`
      : `${where} does not have the right values. Look at ${shown(stray)}, for one.`;
  }

  // Rounding can change the order of rows, so exact columns sort them first.
  const isExact = (at: number) =>
    expected.rows.every((row) => typeof row[at] !== "number" || Number.isInteger(row[at]));
  const exact = theirs.map((_, at) => Number(isExact(at)));
  const order = [...theirs.keys()].toSorted((a, b) => exact[b] - exact[a]);
  const wanted = sorted(expected.rows, order);
  let difference = "The columns have the right values, but not in the right rows.";
  for (const places of pairings(candidates)) {
    const rows = given.rows.map((row) => places.map((place) => row[place]));
    if (rows.every((row, at) => isSameRow(row, expected.rows[at], rules))) return undefined;
    if (strayRow(sorted(rows, order), wanted, rules)) continue;
    if (!rules.ordered) return undefined;
    difference = "These are the right rows, but in the wrong order.";
  }
  return difference;
}

/** The ways to give each expected column one of its candidates. */
function* pairings(
  candidates: number[][],
  taken: number[] = [],
  budget = { steps: MOST_PAIRINGS + candidates.length },
): Generator<number[]> {
  if (taken.length === candidates.length) return yield taken;
  for (const place of candidates[taken.length])
    if (!taken.includes(place) && budget.steps-- > 0) yield* pairings(candidates, [...taken, place], budget);
}

function sorted(rows: Value[][], order: number[]): Value[][] {
  const keyed = rows.map((row) => ({ row, keys: order.map((at) => sortKeyOf(row[at])) }));
  keyed.sort((a, b) => a.keys.reduce<number>((sign, key, at) => sign || compareKeys(key, b.keys[at]), 0));
  return keyed.map(({ row }) => row);
}

const isSameRow = (given: Value[], expected: Value[], rules: Rules) =>
  given.every((cell, at) => isSame(cell, expected[at], rules));

/** The first of the sorted rows `given` that has no partner among the sorted rows `expected`. */
function strayRow(given: Value[][], expected: Value[][], rules: Rules): Value[] | undefined {
  const near: Value[][] = [];
  let next = 0;
  return given.find((row) => {
    while (near.length < REACH && next < expected.length) near.push(expected[next++]);
    const at = near.findIndex((other) => isSameRow(row, other, rules));
    if (at >= 0) near.splice(at, 1);
    return at < 0;
  });
}
