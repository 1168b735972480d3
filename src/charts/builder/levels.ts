// Which groups a chart draws, in which order, and what it says of the rest.
import { countOf } from "../../core/errors.ts";
import { exact } from "../numbers.ts";
import { isRepeating, isWeekend, MONTHS, periodsIn, timeLabel, WEEKDAYS } from "./periods.ts";
import {
  adds,
  AXES,
  type Axis,
  type Cell,
  type ChartRequest,
  type Dimension,
  type DrawOptions,
  hasPeriods,
  isContinuous,
  isFar,
  type Key,
  labelOf,
  type Measure,
  REST,
} from "./request.ts";
import { BEYOND_THE_AXIS, type ChartSettings } from "./settings.ts";

/** The groups along one axis, in order. A period with no rows keeps its place. */
export interface Levels {
  dimension: Dimension;
  keys: Key[];
  labels: Map<Key, string>;
  places: Map<Key, number>;
}

export interface Arranged<Group extends Cell = Cell> {
  request: ChartRequest;
  options: DrawOptions;
  levels: Partial<Record<Axis, Levels>>;
  /** Those that are drawn, in the order of their levels. */
  cells: Group[];
  /** Those that were given, before any was left out. */
  given: readonly Group[];
  /** Whether only the top groups of `x` are drawn. */
  isCut: boolean;
  notes: (string | false)[];
}

/** Up to the first number all are drawn. Of more, only the second number are. */
const SHOWN = { bar: [60, 30], box: [30, 20] };

export const total = <T>(items: readonly T[], of: (item: T) => number) =>
  items.reduce((sum, item) => sum + of(item), 0);

export function grouped<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

const isBySize = ({ order }: ChartSettings) => order === "largest" || order === "smallest";

/** Whether the groups of `x` are a list that may be sorted and cut, rather than an axis. */
export function isRanked({ settings, dimensions: { x } }: ChartRequest): boolean {
  if (!x || x.scale === "names") return x !== undefined;
  if (!["bar", "box", "pie"].includes(settings.type)) return false;
  return settings.limit !== undefined || (isBySize(settings) && !hasPeriods(x));
}

/** The most groups of `x` that may be drawn. */
export function mostShown(request: ChartRequest): number {
  const { type, limit } = request.settings;
  return (type === "bar" || type === "box") && isRanked(request) ? (limit ?? SHOWN[type][0]) : Infinity;
}

/** What decides which groups stay. The largest means would often be those of a stray row or two. */
export function keptBy({ settings, measure, dimensions: { x } }: ChartRequest) {
  if (isBySize(settings)) return settings.order as "largest" | "smallest";
  return adds(measure) || measure.aggregate === "distinct" || x?.isSummary ? "size" : "rows";
}

/** One figure for some cells. It is exact for all but a median and distinct values, which it only ranks. */
export function combined({ aggregate }: Measure, cells: readonly Cell[]): number {
  const known = cells.filter(({ value }) => value !== null);
  if (known.length === 0) return NaN;
  if (aggregate === "min" || aggregate === "max")
    return known.map(({ value }) => value!).reduce((a, b) => Math[aggregate](a, b));
  if (["count", "sum", "distinct"].includes(aggregate)) return total(known, ({ value }) => value!);
  const counted = total(known, (cell) => cell.counted);
  return total(known, (cell) => cell.value! * (cell.counted / counted));
}

const collator = new Intl.Collator("en-US", { numeric: true });
const CALENDAR_NAME =
  /^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?$|^(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t(ember)?)?|oct(ober)?|(nov|dec)(ember)?)$/i;
const CALENDAR = [...WEEKDAYS, ...MONTHS].map((name) => name.toLowerCase());

const areCalendarNames = (keys: readonly Key[]) =>
  keys.every((key) => key === null || CALENDAR_NAME.test(String(key)));

/** Numbers by size, weekdays and months by the calendar, and other text as a dictionary has it. */
export function inNameOrder(keys: readonly Key[]): Key[] {
  const isCalendar = areCalendarNames(keys);
  const place = (key: string) => CALENDAR.indexOf(key.slice(0, 3).toLowerCase());
  const compare = (a: Key, b: Key) => {
    if (typeof a !== "string" || typeof b !== "string") return a! < b! ? -1 : Number(a! > b!);
    return (isCalendar ? place(a) - place(b) : collator.compare(a, b)) || (a < b ? -1 : 1);
  };
  const last = [REST, null].filter((key) => keys.includes(key));
  return [...keys.filter((key) => key !== null && key !== REST).sort(compare), ...last];
}

function byScore(keys: readonly Key[], score: (key: Key) => number): Key[] {
  const scores = new Map(keys.map((key) => [key, score(key)]));
  const of = (key: Key) => (Number.isNaN(scores.get(key)) ? -Infinity : scores.get(key)!);
  return keys.toSorted((a, b) => of(b) - of(a) || 0);
}

/** The keys of `x` that are drawn, of those that the cells have. */
export function shownKeys(request: ChartRequest, cells: readonly Cell[], omitted = 0): Key[] {
  const groups = grouped(cells, ({ x = null }) => x);
  const { type, limit } = request.settings;
  if (groups.size + omitted <= mostShown(request)) return [...groups.keys()];
  const by = keptBy(request);
  const score = (key: Key) => {
    const own = groups.get(key)!;
    if (by === "rows") return total(own, ({ counted }) => counted);
    const value = combined(request.measure, own);
    return by === "size" ? Math.abs(value) : by === "largest" ? value : -value;
  };
  return byScore(inNameOrder([...groups.keys()]), score).slice(0, limit ?? SHOWN[type as "bar" | "box"][1]);
}

/** The keys of an axis, with those that lie between them and have no rows. */
function filled(dimension: Dimension, keys: readonly Key[]): Key[] {
  const { edges, step, unit, skipsWeekends } = dimension;
  const known = keys.filter((key): key is number => typeof key === "number" && !isFar(key));
  const [low, high] = [known[0], known.at(-1)!];
  let between: number[] = [];
  if (hasPeriods(dimension))
    between = periodsIn(dimension.unit, { low, high }).filter((day) => !(skipsWeekends && isWeekend(day)));
  else if (edges) between = edges.filter((edge) => edge >= low && edge <= high);
  else if (step || isRepeating(unit)) for (let at = low; at <= high; at += step ?? 1) between.push(at);
  return inNameOrder([...new Set([...keys, ...between])]);
}

function ordered(request: ChartRequest, axis: Axis, cells: readonly Cell[], isCut: boolean): Key[] {
  const { settings, measure } = request;
  const dimension = request.dimensions[axis]!;
  const groups = grouped(cells, (cell) => cell[axis] ?? null);
  const keys = inNameOrder([...groups.keys()]);
  const isSplit = axis === "color" || axis === "facet";
  if (!isSplit && !(axis === "x" ? isRanked(request) : dimension.scale === "names"))
    return settings.type === "pie" ? keys : filled(dimension, keys);
  const isTrend = settings.type === "line" || settings.type === "area";
  // The top few of a table are read as a ranking.
  const usual = dimension.keys && !isCut ? "table" : isTrend || areCalendarNames(keys) ? "name" : "largest";
  const order = isSplit ? "name" : (settings.order ?? usual);
  if (order === "name") return keys;
  const places = new Map(dimension.keys?.map((key, at) => [key, -at]));
  const sign = order === "smallest" ? -1 : 1;
  return byScore(keys, (key) => {
    if (key === REST) return NaN;
    return order === "table" ? (places.get(key) ?? NaN) : sign * combined(measure, groups.get(key)!);
  });
}

/** A value may equal one of our labels, such as "(missing)". A no-break space keeps the two apart. */
function levelsOf(request: ChartRequest, axis: Axis, keys: Key[]): Levels {
  const dimension = request.dimensions[axis]!;
  const [taken, labels] = [new Set<string>(), new Map<Key, string>()];
  for (const key of new Set([...keys, ...(dimension.keys ?? [])])) {
    let label = labelOf(dimension, key, axis === "x" ? request.settings.xFormat : undefined);
    while (taken.has(label)) label += "\u00a0";
    taken.add(label);
    labels.set(key, label);
  }
  return { dimension, keys, labels, places: new Map(keys.map((key, at) => [key, at])) };
}

export function farNote(rows: number, dimension?: Dimension): string | false {
  const { near, holds } = dimension ?? {};
  const last = near && near.high - (near.high % 86_400_000 === 0 ? 86_400_000 : 1);
  const which =
    near && holds === "times" && !isFar(near.low) && !isFar(near.high)
      ? `dated outside ${timeLabel(near.low)} to ${timeLabel(Math.max(near.low, last!))}`
      : "with far values";
  return rows > 0 && `${BEYOND_THE_AXIS} ${countOf(rows, "row")} ${which}.`;
}

export function missingNote(rows: number, column: string | undefined): string | false {
  return rows > 0 && `Left out: ${countOf(rows, "row")} with no value for ${column}.`;
}

const KEPT_WORDS = { largest: "largest", size: "largest", smallest: "smallest", rows: "most common" };

/** Chooses and orders the cells to draw. Every row that is not drawn is accounted for in a note. */
export function arrange<Group extends Cell>(
  request: ChartRequest,
  all: readonly Group[],
  options: DrawOptions,
): Arranged<Group> {
  const { settings, dimensions, measure } = request;
  const axes = AXES.filter((axis) => dimensions[axis]);
  const notes: (string | false)[] = [];
  let cells = [...all];
  const drop = (test: (cell: Group) => boolean) => {
    const rows = total(cells.filter(test), (cell) => cell.rows);
    if (rows > 0) cells = cells.filter((cell) => !test(cell));
    return rows;
  };
  for (const axis of axes) {
    const dimension = dimensions[axis]!;
    const { column, only, values, by } = dimension;
    if (axis === "color" || (axis === "x" && settings.type === "pie")) continue;
    const rest = drop((cell) => cell[axis] === REST);
    if (rest > 0) {
      const shown = `the table's ${only!.length} most common of ${countOf(values!, "value")} of ${column}`;
      notes.push(`Showing ${shown}. Left out: ${countOf(rest, "row")}.`);
    }
    if (by !== "range" || isContinuous(dimension))
      notes.push(
        farNote(
          drop((cell) => isFar(cell[axis])),
          dimension,
        ),
      );
    if (isContinuous(dimension))
      notes.push(
        missingNote(
          drop((cell) => cell[axis] === null),
          column,
        ),
      );
  }

  const { omitted = { values: 0, rows: 0 } } = options;
  const values = new Set(cells.map(({ x = null }) => x)).size + omitted.values;
  const shown = new Set(shownKeys(request, cells, omitted.values));
  if (shown.size < values) {
    const rows = drop(({ x = null }) => !shown.has(x)) + omitted.rows;
    const which = `${exact(shown.size)} ${KEPT_WORDS[keptBy(request)]} of ${countOf(values, "value")}`;
    notes.unshift(`Showing the ${which} of ${dimensions.x!.column}. Left out: ${countOf(rows, "row")}.`);
  }
  if (settings.type !== "histogram")
    notes.push(
      missingNote(
        total(cells, ({ rows, counted }) => rows - counted),
        measure.column,
      ),
    );

  const levels = Object.fromEntries(
    axes.map((axis) => [axis, levelsOf(request, axis, ordered(request, axis, cells, shown.size < values))]),
  );
  const place = (cell: Cell, axis: Axis) => levels[axis].places.get(cell[axis] ?? null)!;
  cells = cells.filter(({ value }) => Number.isFinite(value));
  cells.sort((a, b) => axes.reduce((order, axis) => order || place(a, axis) - place(b, axis), 0));
  return { request, options, levels, cells, given: all, isCut: shown.size < values, notes };
}
