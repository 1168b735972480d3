import { tableFromIPC } from "apache-arrow";
import { countOf, KindlingError } from "../../core/errors.ts";
import { underSession } from "../../data/dialect.ts";
import {
  intervalMeasure,
  mapLeafTypes,
  sameType,
  STRING,
  type NamedType,
  type SqlType,
} from "../../data/types.ts";
import { alias, cast, columnAt } from "../expr/expression.ts";
import type { Field } from "../expr/scope.ts";
import { toTextSql } from "../expr/to-text.ts";
import { aboutRows } from "../plan/compile.ts";
import { requireRowsFit } from "../plan/known-rows.ts";
import { select, type Plan } from "../plan/plan.ts";
import { selectEach } from "../plan/wide-select.ts";
import type { Row, Value } from "../row.ts";
import { definePlan } from "../rules.ts";
import type { Run } from "../run.ts";
import { valueReader } from "./read-values.ts";
import { collectedWidth } from "./read-vectors.ts";

/** More than this would risk the thread's heap, and with it the notebook's variables. */
const MOST_COLLECTED_VALUES = 30_000_000;
const BATCH_ROWS = 65_536;

export function firstRows(plan: Plan, count: number, offset = 0): Plan {
  return { kind: "limit", input: plan, count, offset };
}

/**
 * The engine keeps an interval as a bare count, which would mislead in a row or a file. `keepsCounts` is for a file
 * that records what the count means.
 */
export const withIntervalsAsText = definePlan("intervalsAsText", (plan, fields, keepsCounts?: boolean) => {
  const isText = (leaf: SqlType) =>
    leaf.kind === "interval" && (!keepsCounts || intervalMeasure(leaf) === "both");
  const items = fields.map(({ name, type }, at) => {
    const stored = mapLeafTypes(type, (leaf) => (isText(leaf) ? STRING : leaf));
    return sameType(type, stored) ? columnAt(at) : alias(cast(columnAt(at), stored), name);
  });
  return items.every(({ kind }) => kind === "position") ? plan : select(plan, items);
});

export async function* readRows(sql: string, types: readonly SqlType[], run: Run): AsyncGenerator<Value[][]> {
  for await (const ipc of run.queries.batches(sql, BATCH_ROWS)) {
    for (const { data, numRows } of tableFromIPC(ipc).batches) {
      if (numRows === 0) continue;
      const readers = types.map((type, at) => valueReader(data.children[at], type));
      yield Array.from({ length: numRows }, (_, row) => readers.map((read) => read(row)));
    }
  }
}

/** How many of a plan's rows may be collected. One that is known to have more is refused. */
export async function mostCollectedRows(plan: Plan, run: Run): Promise<number> {
  const { fields } = await run.analyze(plan);
  const width = fields.reduce(
    (sum, { type }) => sum + (type.kind === "vector" ? 4 + collectedWidth(type) : 1),
    2,
  );
  const mostRows = Math.floor(MOST_COLLECTED_VALUES / width);
  requireRowsFit(plan, mostRows, "collect", "To look at them all, use display().");
  return mostRows;
}

export async function collectRows(rowsWanted: Plan, run: Run): Promise<Row[]> {
  const plan = withIntervalsAsText(rowsWanted);
  const { fields } = await run.analyze(plan);
  const firstIds = new Map(fields.toReversed().map(({ name, id }) => [name, id]));
  const repeated = fields.find(({ name, id }) => firstIds.get(name) !== id);
  if (repeated) {
    throw new KindlingError(
      `A row cannot hold two columns named "${repeated.name}". Give them distinct names with toDF or alias.`,
    );
  }
  const mostRows = await mostCollectedRows(plan, run);
  const { sql } = await run.select(plan);
  const rows: Row[] = [];
  // Copying it is quicker than building each row, and makes even a column named __proto__ a plain property.
  const blank: Record<string, Value> = Object.fromEntries(fields.map(({ name }) => [name, null]));
  const types = fields.map(({ type }) => type);
  for await (const batch of readRows(`${sql} LIMIT ${mostRows + 1}`, types, run)) {
    for (const values of batch) {
      const row = { ...blank };
      for (let at = 0; at < values.length; at++) row[fields[at].name] = values[at];
      rows.push(row);
    }
  }
  if (rows.length <= mostRows) return rows;
  throw tooManyToCollect(mostRows);
}

export function tooManyToCollect(mostRows: number): KindlingError {
  return new KindlingError(
    `There is not enough memory to collect more than ${countOf(mostRows, "row")} of these columns. ` +
      `Aggregate, filter or limit the rows first, look at them with display(), or write them to a file.`,
  );
}

/** Reads columns `a0`, `a1`, … of about `count` rows as the text that Spark shows. A vector is written out after it is read. */
export async function readShownText(
  from: string,
  columns: readonly NamedType[],
  count: number,
  run: Run,
): Promise<(string | null)[][]> {
  const numbered = columns.map(({ type }, at) => ({ id: `a${at}`, type }));
  const sql = selectEach(
    numbered,
    ({ id, type }) => (type.kind === "vector" ? id : underSession(() => toTextSql(id, type, "show"))),
    from,
    count,
  );
  const rows: (string | null)[][] = [];
  const types = columns.map(({ type }) => (type.kind === "vector" ? type : STRING));
  for await (const batch of readRows(sql, types, run)) {
    for (const values of batch) rows.push(values.map((value) => (value === null ? null : String(value))));
  }
  return rows;
}

export async function collectText(
  plan: Plan,
  run: Run,
): Promise<{ fields: readonly Field[]; rows: (string | null)[][] }> {
  const [{ fields, small }, { sql }] = [await run.analyze(plan), await run.select(plan)];
  return { fields, rows: await readShownText(sql, fields, aboutRows({ small }, {}), run) };
}
