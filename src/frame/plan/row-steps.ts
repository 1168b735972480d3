// Writes a run of selections and filters as one query. A SELECT for each would list every column again at each step.
import { BOOLEAN } from "../../data/types.ts";
import type { Computed } from "../expr/resolve.ts";
import { newFieldId } from "../expr/scope.ts";
import { handleOf } from "../handle.ts";
import { selectFrom, SQL, type Demand, type Query, type Stage } from "./fragment.ts";
import { fenced, newStage, readBy } from "./stage.ts";
import { selectFormulas, type Formula } from "./wide-select.ts";

/** A column, or a filter's condition, that needs nothing but its own row. */
export type RowValue = Formula & Pick<Computed, "uses" | "guards">;

/** One SELECT: columns to add, or conditions that must all hold. */
export interface Level {
  values: readonly RowValue[];
  isFilter?: boolean;
}

/** Up to this many steps are left as they were written. */
const MOST_UNMERGED = 12;
/** A stage ends at this many levels, or this many columns in all their lists. */
const STAGE_LEVELS = 60;
const STAGE_CELLS = 600;
/** The engine copies a column's formula into each filter on it, which doubles the copy at each step that reads a column twice. */
const MOST_COPIED_CHARACTERS = 20_000;
const MOST_PUSHED_COLUMNS = 100;

/** The same steps in as few levels as will do. No value moves ahead of a filter, which may keep it from failing. */
export function merged(steps: readonly Level[]): readonly Level[] {
  if (steps.length <= MOST_UNMERGED) return steps;
  // Filters take the even places, and columns the odd ones.
  const [levels, placeOf] = [[] as { values: RowValue[]; isFilter?: boolean }[], new Map<string, number>()];
  let lastFilter = 0;
  for (const { values, isFilter } of steps) {
    for (const value of values) {
      // A guard counts the rows that reach its level.
      let place = lastFilter + (isFilter && value.guards.length > 0 ? 2 : 0);
      for (const id of value.uses) place = Math.max(place, (placeOf.get(id) ?? -1) + 1);
      if (place % 2 === (isFilter ? 1 : 0)) place++;
      if (isFilter) lastFilter = place;
      else placeOf.set(value.id, place);
      (levels[place] ??= { values: [], isFilter }).values.push(value);
    }
  }
  return levels.filter(Boolean);
}

/** The `wanted` columns of `from` after the levels, as SELECTs inside each other. */
export function nested(levels: readonly Level[], wanted: Iterable<string>, from: Query, rows: number): Query {
  const needed = new Set(wanted);
  const passedBy = levels.toReversed().map(({ values, isFilter }) => {
    if (!isFilter) for (const { id } of values) needed.delete(id);
    const passed = [...needed];
    for (const { uses } of values) for (const id of uses) needed.add(id);
    return passed;
  });
  const copied = new Map<string, number>();
  return levels.reduce((below, { values, isFilter }) => {
    const [passed, guards] = [passedBy.pop()!, values.flatMap((value) => value.guards)];
    const input: Query =
      guards.length > 0 ? { kind: "guarded", input: below, guards: handleOf(guards) } : below;
    if (isFilter) return filtered(passed, input, values);
    const query = selectFormulas(passed, values, input, rows);
    if (levels.length <= 4 || values.every((value) => fitsCopied(value, copied))) return query;
    copied.clear();
    return fenced(query);
  }, from);
}

/** The `columns` of the rows that pass all the tests. */
export function filtered(
  columns: Iterable<string>,
  from: Query,
  tests: readonly Pick<RowValue, "sql" | "uses">[],
): Query {
  const isWide = tests.reduce((count, { uses }) => count + uses.size, 0) > MOST_PUSHED_COLUMNS;
  return SQL`${selectFrom(columns, isWide ? fenced(from) : from)} WHERE ${allTrue(tests)}`;
}

const allTrue = (tests: readonly { sql: string }[]) => tests.map(({ sql }) => sql).join(" AND ");

/** Notes how long a value is with the formulas of its columns written out, and says whether that is bearable. */
function fitsCopied({ id, sql }: RowValue, lengths: Map<string, number>): boolean {
  const added = (sql.match(/\bc\d+\b/g) ?? []).reduce((sum, used) => sum + (lengths.get(used) ?? 0), 0);
  lengths.set(id, sql.length + added);
  return added <= MOST_COPIED_CHARACTERS;
}

/**
 * As `nested`, for levels that are too many for one query. Each stage stores only the columns that it makes, and the
 * tables line up row for row, so no column is copied twice. `first` holds the input.
 */
export function staged(
  steps: readonly Level[],
  { columns: wanted, streaming }: Demand,
  first: Stage,
  reader: Stage | undefined,
  rows: number,
): Query {
  const { levels, kept } = withFiltersAsColumns(steps);
  const lastUse = new Map<string, number>();
  levels.forEach(({ values }, at) => values.forEach(({ uses }) => uses.forEach((id) => lastUse.set(id, at))));
  const last = [...wanted, ...(kept ? [kept] : [])];
  for (const id of last) lastUse.set(id, Infinity);

  const stageOf = new Map<string, Stage>();
  const tablesWith = (ids: readonly string[], by?: Stage): Query => {
    const stages = [...new Set(ids.map((id) => stageOf.get(id) ?? first))];
    const joined = (stages.length > 0 ? stages : [first]).map((stage) => readBy(by, stage));
    return ["FROM ", joined.map((stage, at) => [at > 0 ? " POSITIONAL JOIN " : "", stage])];
  };
  for (let start = 0, end = 0; start < levels.length; start = end) {
    const [made, read, live] = [new Set<string>(), new Set<string>(), new Set<string>()];
    for (let cells = 0; end < levels.length && end - start < STAGE_LEVELS && cells < STAGE_CELLS; end++) {
      for (const { id, uses } of levels[end].values) {
        for (const used of uses) {
          if (!made.has(used)) read.add(used);
          if (lastUse.get(used) === end) live.delete(used);
        }
        made.add(id);
        live.add(id);
      }
      cells += live.size + read.size;
    }
    const stage = newStage({ streaming });
    stage.input.push(nested(levels.slice(start, end), live, tablesWith([...read], stage), rows));
    for (const id of live) stageOf.set(id, stage);
  }
  return [selectFrom(wanted, tablesWith(last, reader)), kept ? ` WHERE ${kept}` : ""];
}

/** Stages must keep every row to line up. So a filter becomes a column, and what follows it is computed only where that holds. */
function withFiltersAsColumns(steps: readonly Level[]): { levels: Level[]; kept?: string } {
  let kept: string | undefined;
  const whereKept = (value: RowValue): RowValue =>
    kept === undefined
      ? value
      : {
          id: value.id,
          sql: `CASE WHEN ${kept} THEN ${value.sql} END`,
          uses: new Set([...value.uses, kept]),
          columnTypes: new Map([...value.columnTypes, [kept, BOOLEAN]]),
          guards: value.guards.map((guard) => ({ ...guard, failsWhen: `${kept} AND (${guard.failsWhen})` })),
        };
  const levels = steps.map(({ values, isFilter }) => {
    if (!isFilter) return { values: values.map(whereKept) };
    const test = whereKept({
      id: newFieldId(),
      sql: `(${allTrue(values)})`,
      uses: new Set(values.flatMap(({ uses }) => [...uses])),
      columnTypes: new Map(),
      guards: values.flatMap(({ guards }) => guards),
    });
    kept = test.id;
    return { values: [test] };
  });
  return { levels, kept };
}
