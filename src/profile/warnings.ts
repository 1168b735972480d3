import { countOf } from "../core/errors.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import type { ColumnProfile, Warning } from "./types.ts";
import { columnsQuery } from "./values.ts";

/** With fewer rows, all-distinct values do not suggest an id. */
const LEAST_ID_ROWS = 20;
/** Whole rows are compared, so every column must be in memory at once. */
const MOST_COMPARED_VALUES = 150_000_000;
const MOST_COMPARED_ROWS = 20_000_000;
const ID_NAME = /(^|[^a-z])(id|key|uuid|guid|index|no|number)$/i;

/** What an analyst should know before trusting the columns. */
export async function findWarnings(
  plan: Plan,
  rows: number,
  columns: readonly ColumnProfile[],
  run: Run,
): Promise<Warning[]> {
  const unreadable = columns.flatMap(({ name, unreadable: text }): Warning[] =>
    text ? [{ kind: "unreadable", column: name, text }] : [],
  );
  if (rows < 2) return unreadable;
  return [
    ...unreadable,
    ...(unreadable.length > 0 ? [] : await repeatedRows(plan, rows, columns, run)),
    ...(await duplicateColumns(plan, rows, columns, run)),
    ...columns.flatMap((column) => columnWarning(column, rows) ?? []),
  ];
}

function columnWarning(column: ColumnProfile, rows: number): Warning | undefined {
  const { name, nulls, distinct } = column;
  const about = (kind: Warning["kind"], text: string): Warning => ({
    kind,
    column: name,
    text: `"${name}" ${text}.`,
  });
  if (nulls === rows) return about("empty", "is missing in every row");
  if (distinct === 1 && rows - nulls > 1)
    return about("constant", `has the same value in every row${nulls > 0 ? " that has one" : ""}`);
  if (!isIdLike(column, rows - nulls)) return undefined;
  const extent = distinct === rows ? "every row" : "nearly every row";
  return about("id-like", `looks like an id: ${extent} has a value of its own`);
}

function isIdLike({ name, type, kind, distinct, min, max }: ColumnProfile, present: number): boolean {
  if (present < LEAST_ID_ROWS || distinct < 0.99 * present) return false;
  if (kind === "text") return true;
  if (!/int$|,0\)$/.test(type)) return false;
  // Prices and populations are often distinct too, but ids are dense or have an id-like name.
  return Number(max) - Number(min) < 2 * present || ID_NAME.test(name.replace(/([a-z])([A-Z])/g, "$1 $2"));
}

async function duplicateColumns(
  plan: Plan,
  rows: number,
  columns: readonly ColumnProfile[],
  run: Run,
): Promise<Warning[]> {
  const originals = new Map<string, number[]>();
  const warnings: Warning[] = [];
  for (const [place, column] of columns.entries()) {
    const { name, kind, type, nulls, distinct, min, max, histogram, top } = column;
    if (column.unreadable || nulls === rows || (distinct === 1 && nulls === 0)) continue;
    // Only columns whose figures all agree are compared row by row.
    const figures = JSON.stringify([kind === "other" ? type : kind, nulls, min, max, histogram, top]);
    const earlier = originals.get(figures) ?? [];
    const twin = await firstEqualColumn(plan, place, earlier, run);
    if (twin === undefined) originals.set(figures, [...earlier, place]);
    else {
      const text = `"${name}" is a copy of "${columns[twin].name}".`;
      warnings.push({ kind: "duplicate-column", column: name, text });
    }
  }
  return warnings;
}

async function firstEqualColumn(
  plan: Plan,
  place: number,
  others: number[],
  run: Run,
): Promise<number | undefined> {
  if (others.length === 0) return undefined;
  const equal = others.map((_, at) => `bool_and(a0 IS NOT DISTINCT FROM a${at + 1})`);
  const [found] = await run.queries.values<boolean[]>(
    `SELECT ${equal.join(", ")} FROM (${await columnsQuery(plan, [place, ...others], run)})`,
  );
  return others[found.indexOf(true)];
}

async function repeatedRows(
  plan: Plan,
  rows: number,
  columns: readonly ColumnProfile[],
  run: Run,
): Promise<Warning[]> {
  if (columns.length === 0 || columns.some(({ distinct, estimated }) => distinct === rows && !estimated))
    return [];
  if (rows > MOST_COMPARED_ROWS || rows * columns.length > MOST_COMPARED_VALUES) {
    const text = "The table is too large to check for repeated rows. Filter it first to check a part.";
    return [{ kind: "unchecked", text }];
  }
  const { sql } = await run.select(plan);
  const all = columns.map((_, at) => `a${at}`).join(", ");
  // Hashes find the few candidates cheaply. Only those are compared in full.
  const shared = await run.scratchTable(
    `SELECT hash(${all}) AS print FROM (${sql}) GROUP BY 1 HAVING count(*) > 1`,
  );
  if ((await run.queries.rowCount(`FROM ${shared}`)) === 0) return [];
  const [[repeats]] = await run.queries.values<[number]>(
    `SELECT coalesce(sum(n - 1), 0)::BIGINT FROM (
       SELECT count(*) AS n FROM (${sql}) WHERE hash(${all}) IN (FROM ${shared}) GROUP BY ${all})`,
  );
  if (repeats === 0) return [];
  const text = `${countOf(repeats, "row")} ${repeats === 1 ? "repeats" : "repeat"} an earlier row exactly.`;
  return [{ kind: "repeated-rows", text }];
}
