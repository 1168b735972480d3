// Writes rows as the Parquet files of a Delta table, each with its statistics.
import { KindlingError } from "../../core/errors.ts";
import type { Add } from "../../data/delta/actions.ts";
import { converted, sqlTypeOf, type DeltaField, type DeltaType } from "../../data/delta/schema.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import { partitionFolder } from "../../data/partition-folders.ts";
import { quoteName } from "../../data/sql-text.ts";
import { isFloating, isNumeric, VOID, type SqlType } from "../../data/types.ts";
import { partName } from "../../data/write-parts.ts";
import { toTextSql } from "../expr/to-text.ts";
import { withVectorsStored } from "../io/stored-vectors.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import type { Transaction } from "./commit.ts";

const MOST_FILE_ROWS = 2 ** 20;
const MOST_FILE_VALUES = 2 ** 24;
const MOST_FILES = 10_000;
/** As in Delta Lake. */
const COLUMNS_WITH_STATISTICS = 32;
/** A longer text gets no bound, which is always allowed. */
const LONGEST_BOUND = 32;

interface Column {
  field: DeltaField;
  type: SqlType;
  id: string;
}

const CONVERSION = {
  nameOf: ({ name }: DeltaField) => name,
  // The schemas have been compared already.
  check() {},
};

/** `fields` are the table's, and must hold the plan's columns. */
export async function writeDataFiles(
  plan: Plan,
  fields: readonly DeltaField[],
  partitionBy: readonly string[],
  transaction: Transaction,
  run: Run,
): Promise<{ added: Add[]; rows: number }> {
  const columns = fields
    .filter(({ type }) => type !== "void")
    .map((field, at): Column => ({ field, type: sqlTypeOf(field.type), id: `c${at}` }));
  const keys = partitionBy.map((name) => columns.find(({ field }) => field.name === name)!);
  const stored = columns.filter((column) => !keys.includes(column));
  const table = await intoFiles(plan, columns, keys, run);
  await requireNoNulls(table, columns, run);

  const measured = stored
    .slice(0, COLUMNS_WITH_STATISTICS)
    .filter(({ field }) => typeof field.type === "string");
  const list = [...keys.map(({ id }) => `any_value(${id}_text)`), ...measured.flatMap(statisticsSql)];
  const files = await run.queries.values<[number, number, ...(string | null)[]]>(
    `SELECT ${["file", "count(*)", ...list].join(", ")} FROM ${table} GROUP BY file ORDER BY file LIMIT ${MOST_FILES + 1}`,
  );
  if (files.length > MOST_FILES)
    throw new KindlingError(
      "That would make more than 10,000 files. Partition by a column with fewer distinct values.",
    );

  const values = stored.map(
    ({ field, type, id }) =>
      `${converted(id, type, field.type, { ...CONVERSION, marksUtc: true })} AS ${quoteName(field.name)}`,
  );
  const sparkSchema = JSON.stringify({ type: "struct", fields: stored.map(({ field }) => field) });
  const [added, modificationTime] = [[] as Add[], Date.now()];
  for (const [file, rows, ...texts] of files) {
    const ipc = await run.queries.ipc(`SELECT ${values.join(", ")} FROM ${table} WHERE file = ${file}`);
    const bytes = await run.codec.encode(ipc, { "org.apache.spark.sql.parquet.row.metadata": sparkSchema });
    const parts = [
      ...keys.map(({ field }, at) => partitionFolder(field.name, texts[at])),
      partName(added.length, `-${crypto.randomUUID()}-c000.snappy.parquet`),
    ];
    added.push({
      path: parts.map((part) => encodeURIComponent(part).replaceAll("%3D", "=")).join("/"),
      partitionValues: Object.fromEntries(keys.map(({ field }, at) => [field.name, texts[at]])),
      size: bytes.length,
      modificationTime,
      stats: statisticsText(rows, measured, texts.slice(keys.length)),
    });
    await transaction.write(parts.join("/"), bytes);
    run.report({ fraction: added.length / files.length });
  }
  return { added, rows: files.reduce((sum, [, rows]) => sum + rows, 0) };
}

/** A scratch table with the table's types, in the order of the files, with each row's `file` and each key's text. */
async function intoFiles(plan: Plan, columns: Column[], keys: Column[], run: Run): Promise<string> {
  const { sql, fields } = await run.select(await withVectorsStored(plan, run));
  const values = columns.map(({ field, id }) => {
    const at = indexOfColumn(fields, field.name);
    return `${converted(`a${at}`, fields[at]?.type ?? VOID, field.type, CONVERSION)} AS ${id}`;
  });
  const placed = `SELECT ${values.join(", ")}, row_number() OVER () - 1 AS place FROM (${sql})`;
  const size = Math.min(MOST_FILE_ROWS, Math.ceil(MOST_FILE_VALUES / columns.length));
  if (keys.length === 0) return run.scratchTable(`SELECT *, place // ${size} AS file FROM (${placed})`);
  // A timestamp's text must not depend on the session's zone.
  const textOf = ({ id, type, field }: Column) =>
    field.type === "timestamp"
      ? `strftime(${id}, '%Y-%m-%dT%H:%M:%S.%fZ')`
      : type.kind === "timestamp"
        ? `${id}::VARCHAR`
        : toTextSql(id, type, "plain");
  const texts = keys.map((key) => `nullif(${textOf(key)}, '') AS ${key.id}_text`).join(", ");
  const list = keys.map(({ id }) => `${id}_text`).join(", ");
  const pieces = `SELECT *, (row_number() OVER (PARTITION BY ${list} ORDER BY place) - 1) // ${size} AS piece FROM (SELECT *, ${texts} FROM (${placed}))`;
  return run.scratchTable(
    `SELECT *, dense_rank() OVER (ORDER BY ${list}, piece) AS file FROM (${pieces}) ORDER BY file, place`,
  );
}

/** For each part of a value that the schema says is never null: its name, and SQL that is true where it is. */
function nullTests(
  value: string,
  type: DeltaType,
  nullable: unknown,
  name: string,
  depth = 0,
): [string, string][] {
  const own: [string, string][] = nullable === false ? [[name, `${value} IS NULL`]] : [];
  if (typeof type === "string" || type.type === "udt") return own;
  if (type.type === "struct") {
    const inner = type.fields.flatMap((field) =>
      nullTests(
        `(${value}).${quoteName(field.name)}`,
        field.type,
        field.nullable,
        `${name}.${field.name}`,
        depth,
      ),
    );
    return [
      ...own,
      ...inner.map(([part, test]): [string, string] => [part, `(${value} IS NOT NULL AND ${test})`]),
    ];
  }
  const [items, item] = [type.type === "map" ? `map_values(${value})` : value, `item${depth}`];
  const inner =
    type.type === "map"
      ? nullTests(item, type.valueType, type.valueContainsNull, `${name}.value`, depth + 1)
      : nullTests(item, type.elementType, type.containsNull, `${name}.element`, depth + 1);
  return [
    ...own,
    ...inner.map(([part, test]): [string, string] => [
      part,
      `len(list_filter(${items}, ${item} -> ${test})) > 0`,
    ]),
  ];
}

async function requireNoNulls(table: string, columns: Column[], { queries }: Run): Promise<void> {
  const tests = columns.flatMap(({ id, field }) => nullTests(id, field.type, field.nullable, field.name));
  if (tests.length === 0) return;
  const [found] = await queries.values<boolean[]>(
    `SELECT ${tests.map(([, test]) => `bool_or(${test})`).join(", ")} FROM ${table}`,
  );
  const [name] = tests[found.indexOf(true)] ?? [];
  if (name === undefined) return;
  throw new KindlingError(
    `"${name}" is NOT NULL in the Delta table, but some rows to write are null there. Fill them in, or filter them out.`,
    {
      kind: "execution",
      condition: "DELTA_NOT_NULL_CONSTRAINT_VIOLATED",
    },
  );
}

/** The lowest value, the highest and the number of nulls, as text. */
function statisticsSql({ id, type }: Column): string[] {
  const bounds = ["min", "max"].map((end) => {
    const bound = `${end}(${id})`;
    if (type.kind === "string") return `CASE WHEN length(${bound}) <= ${LONGEST_BOUND} THEN ${bound} END`;
    // JSON has no NaN and no infinity.
    if (isFloating(type)) return `CASE WHEN isfinite(${bound}) THEN ${bound}::DOUBLE::VARCHAR END`;
    if (isNumeric(type)) return `regexp_replace(${bound}::VARCHAR, '^(-?)\\.', '\\10.')`;
    if (type.kind !== "date" && type.kind !== "timestamp") return "NULL::VARCHAR";
    // Rounded outwards, to the millisecond.
    const time = type.kind === "timestamp" && end === "max" ? `${bound} + INTERVAL 999 MICROSECOND` : bound;
    const pattern = type.kind === "date" ? "%Y-%m-%d" : "%Y-%m-%dT%H:%M:%S.%g";
    return `CASE WHEN year(${time}) BETWEEN 1 AND 9999 THEN strftime(${time}, '${pattern}') END`;
  });
  return [...bounds, `(count(*) - count(${id}))::VARCHAR`];
}

/** Written by hand, since a double would round a long or a decimal. */
function statisticsText(rows: number, columns: readonly Column[], texts: readonly (string | null)[]): string {
  const parts = ["minValues", "maxValues", "nullCount"].map((name, part) => {
    const entries = columns.flatMap(({ field, type }, at) => {
      const text = texts[3 * at + part];
      if (text === null) return [];
      const value =
        part === 2 || isNumeric(type) ? text : JSON.stringify(field.type === "timestamp" ? `${text}Z` : text);
      return `${JSON.stringify(field.name)}:${value}`;
    });
    return `"${name}":{${entries.join(",")}}`;
  });
  return `{"numRecords":${rows},${parts.join(",")}}`;
}
