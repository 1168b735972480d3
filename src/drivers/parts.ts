// Divides the change among the causes. These figures come from every row, and the parts add up to the whole.
import { KindlingError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { sqlName } from "../recipe/spark-text.ts";
import type { Condition } from "./dimensions.ts";
import type { Measure } from "./measure.ts";
import { type Findings, OF_CHANGE } from "./search.ts";
import type { Sides } from "./sides.ts";
import { filtered, groupedSql, numberSql } from "./spark-sql.ts";

/** One side of some rows. `weighted` is the same if the side had had the other's days. */
export interface Totals {
  rows: number;
  total: number;
  weighted: { rows: number; total: number };
}

export interface Part extends Condition {
  kind: "calendar" | "extremes" | "cause" | "rest";
  before: Totals;
  after: Totals;
  /** From how many rows it has, or in a mean from its share of them. */
  mix: number;
  /** From its own mean. */
  rate: number;
  /** Whether some rows that fit its label are in an earlier cause. */
  overlaps: boolean;
  cause?: Findings["causes"][number];
}

export interface Division {
  before: Totals;
  after: Totals;
  parts: Part[];
  /** For each side, the rows that lack the measure's column. */
  missing: number[];
}

/** The rows that agree in all of these. `members` has a bit for each cause. */
interface Cell {
  side: number;
  members: number;
  isExtreme: boolean;
  weight: number;
  rows: number;
  total: number;
}

const MOST_EXTREMES = 10;
/** Extreme rows get a part of their own from this share of the change, and so does the calendar in a mean. */
const NOTABLE = 0.15;

export const valueOf = ({ rows, total }: Totals["weighted"], { isMean }: Measure) =>
  isMean ? total / rows : total;

function totalsOf(cells: readonly Cell[], side: number): Totals {
  const own = cells.filter((cell) => cell.side === side);
  const add = (weigh: (cell: Cell) => number) => ({
    rows: sum(own.map((cell) => weigh(cell) * cell.rows)),
    total: sum(own.map((cell) => weigh(cell) * cell.total)),
  });
  return { ...add(() => 1), weighted: add(({ weight }) => weight) };
}

/** Each side's weights are the means of the two sides', which leaves no joint term over. */
function split(own: readonly Cell[], rest: readonly Cell[], all: readonly Cell[], measure: Measure) {
  const [before, after] = [totalsOf(own, 0), totalsOf(own, 1)];
  const meansOf = (cells: readonly Cell[]) => {
    const [first, last] = [0, 1]
      .map((side) => totalsOf(cells, side).weighted)
      .map(({ rows, total }) => total / rows);
    return Number.isNaN(first) ? [last || 0, last || 0] : [first, Number.isNaN(last) ? first : last];
  };
  const [means, usual] = [meansOf(own), meansOf(rest)];
  const sizes = [before, after].map(({ weighted }, side) =>
    measure.isMean ? weighted.rows / totalsOf(all, side).weighted.rows : weighted.rows,
  );
  // In a mean, rows that come push others out, so what counts is how they differ from the rest.
  const level = (sum(means) - (measure.isMean ? sum(usual) : 0)) / 2;
  const [mix, rate] = [(sizes[1] - sizes[0]) * level, ((means[1] - means[0]) * sum(sizes)) / 2];
  const [restBefore, restAfter] = [0, 1].map((side) => totalsOf(rest, side).weighted.total);
  const even = measure.isMean
    ? ((usual[1] - usual[0]) * sum(sizes)) / 2
    : restBefore * restAfter > 0
      ? before.weighted.total * (restAfter / restBefore - 1)
      : 0;
  return { before, after, mix, rate, even };
}

/**
 * The causes from the one that departs most from the rest. One stays ahead of another that would swallow it. The search
 * drew the tails in, so what proves slight in the true figures is dropped.
 */
function ranked(cells: readonly Cell[], causes: Findings["causes"], measure: Measure): number[] {
  const rest = cells.filter(({ members }) => members === 0);
  const rowsWith = (bits: number) =>
    sum(cells.map(({ members, rows }) => ((members & bits) === bits ? rows : 0)));
  const excess = causes.map(({ kinds }, at) => {
    const own = cells.filter(({ members }) => (members & -members) === 1 << at);
    const { mix, rate, even } = split(own, rest, cells, measure);
    const isOfMix = measure.isMean && kinds.every((kind) => kind === "mix");
    const whole = Math.abs(mix + rate - even);
    // What its rate adds is then noise, and must not carry it.
    return !isOfMix ? whole : whole > 4 * Math.abs(mix) ? 0 : Math.min(whole, Math.abs(mix));
  });
  const [before, after] = [0, 1].map((side) => valueOf(totalsOf(cells, side).weighted, measure));
  const order: number[] = [];
  for (const at of excess.keys()) {
    if (excess[at] < OF_CHANGE * Math.abs(after - before)) continue;
    const staysAhead = (other: number) =>
      excess[other] >= excess[at] || rowsWith((1 << other) | (1 << at)) > rowsWith(1 << other) / 2;
    order.splice(order.findLastIndex(staysAhead) + 1, 0, at);
  }
  return order;
}

export async function divide(
  input: Plan,
  measure: Measure,
  { by, pair, calendar }: Sides,
  { causes, isReal }: Findings,
  ordinary: readonly [number, number],
  run: Run,
): Promise<Division> {
  const conditions = causes.map(({ cuts }): Condition => {
    const own = cuts.map(({ dimension, from, to }) => dimension.describe(from, to));
    return {
      label: own.map(({ label }) => label).join(" and "),
      where: own.map(({ where }) => where).join(" and "),
    };
  });
  const isExtreme = `${measure.sql} not between ${numberSql(ordinary[0])} and ${numberSql(ordinary[1])}`;
  const members = [
    `if(${isExtreme}, 1, 0)`,
    ...conditions.map(({ where }, at) => `if(${where}, ${2 << at}, 0)`),
  ];
  const keys = [
    `if(${pair[1].where}, 1, 0)`,
    members.join(" + "),
    ...(calendar ? [`weekday(${sqlName(by.name)})`] : []),
  ];
  const both = filtered(input, `${pair[0].where} or ${pair[1].where}`);
  const sql = await groupedSql(both, keys, [`count(${measure.sql})`, `sum(${measure.sql})`], run);
  const found = await run.queries.values<number[]>(`FROM (${sql}) ORDER BY ALL`);
  let cells = found.map((row): Cell => {
    const [side, bits, weekday] = row;
    const weight = calendar && side === 0 ? calendar.weights[weekday] : 1;
    return {
      side,
      members: bits >> 1,
      isExtreme: bits % 2 === 1,
      weight,
      rows: row.at(-2)!,
      total: row.at(-1) ?? 0,
    };
  });
  cells = cells.filter(({ rows }) => rows > 0);
  if (cells.some(({ total }) => !Number.isFinite(total)))
    throw new KindlingError(
      `The values of "${measure.column!.name}" are too large to add up. Filter the largest out.`,
    );

  const changeOf = (some: readonly Cell[]) =>
    valueOf(totalsOf(some, 1), measure) - valueOf(totalsOf(some, 0), measure);
  const [change, usual] = [changeOf(cells), cells.filter((cell) => !cell.isExtreme)];
  const extremeRows = sum(cells.map((cell) => (cell.isExtreme ? cell.rows : 0)));
  const hasExtremes =
    extremeRows <= MOST_EXTREMES && Math.abs(change - changeOf(usual)) > NOTABLE * Math.abs(change);
  cells = cells.map((cell) =>
    cell.isExtreme && hasExtremes ? { ...cell, weight: 1 } : { ...cell, isExtreme: false },
  );
  const ofCalendar = valueOf(totalsOf(cells, 0).weighted, measure) - valueOf(totalsOf(cells, 0), measure);
  const hasCalendar =
    calendar &&
    !calendar.isFixedSize &&
    (!measure.isMean || (isReal && Math.abs(ofCalendar) > NOTABLE * Math.abs(change)));
  if (!hasCalendar) cells = cells.map((cell) => ({ ...cell, weight: 1 }));

  const [before, after] = [totalsOf(cells, 0), totalsOf(cells, 1)];
  let left = cells.filter((cell) => !cell.isExtreme);
  const order = ranked(left, causes, measure);
  const rest = left.filter((cell) => order.every((at) => (cell.members & (1 << at)) === 0));
  const parts: Part[] = [];
  const earlier: string[] = [];
  const add = (kind: Part["kind"], own: readonly Cell[], condition: Condition, more?: Partial<Part>) =>
    parts.push({ kind, ...condition, ...split(own, rest, cells, measure), overlaps: false, ...more });
  const outside = (wheres: string[]) => wheres.map((where) => `(${where}) is not true`);

  if (hasCalendar) add("calendar", cells, { label: "Calendar", where: "true" }, { mix: ofCalendar, rate: 0 });
  if (hasExtremes)
    add(
      "extremes",
      cells.filter((cell) => cell.isExtreme),
      { label: "Extreme rows", where: isExtreme },
    );
  const start = hasExtremes ? [isExtreme] : [];
  for (const at of order) {
    const isMember = (cell: Cell) => (cell.members & (1 << at)) !== 0;
    const overlaps = cells.some((cell) => isMember(cell) && !cell.isExtreme && !left.includes(cell));
    const { label, where } = conditions[at];
    const own = [where, ...outside([...start, ...(overlaps ? earlier : [])])].join(" and ");
    add("cause", left.filter(isMember), { label, where: own }, { overlaps, cause: causes[at] });
    left = left.filter((cell) => !isMember(cell));
    earlier.push(where);
  }
  const label = earlier.length > 0 ? "All other rows" : parts.length > 0 ? "Everything else" : "All rows";
  add("rest", rest, { label, where: outside([...start, ...earlier]).join(" and ") || "true" });
  return { before, after, parts, missing: [pair[0].rows - before.rows, pair[1].rows - after.rows] };
}
