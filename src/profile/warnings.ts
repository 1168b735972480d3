import { countOf } from "../core/errors.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { duplicateColumns } from "./duplicate-columns.ts";
import type { ColumnProfile, Warning } from "./types.ts";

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
