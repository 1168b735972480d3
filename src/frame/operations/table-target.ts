// The table that a statement writes to.
import { analysis, KindlingError } from "../../core/errors.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { findTable, viewNamed } from "../catalog.ts";
import { deltaKeys, isDelta, writeDelta } from "../delta-tables.ts";
import { descriptionFile, descriptionOf, isDescribable, type Description } from "../descriptions.ts";
import { cast, literal, type Expr } from "../expr/expression.ts";
import { sameName, type Field } from "../expr/scope.ts";
import { saveFrame } from "../io/save-frame.ts";
import { inDefaults } from "../plan/dialects.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { parseExpression } from "../sql/parse-expression.ts";
import type { ColumnDefinition, TableFiles, TableName } from "../sql/statement.ts";
import { Tokens } from "../sql/tokens.ts";
import { isSaved, partitionsOf, tablePath } from "../warehouse.ts";

export interface Target extends TableFiles {
  table: TableName;
  /** For messages. */
  label: string;
  plan: Plan;
  fields: readonly Field[];
  partitionBy: readonly string[];
  described?: Description;
  /** It reads files that are not its own, and that have no log. */
  isForeign: boolean;
  /** The files at `path`, and those in the table's folder in the warehouse, just before it was opened. */
  seen: readonly FileInfo[];
  seenInWarehouse: readonly FileInfo[];
}

export const labelOf = (table: TableName): string => ("name" in table ? table.name : table.path);

export async function openTarget(table: TableName, run: Run): Promise<Target> {
  const label = labelOf(table);
  const isTemporary = "name" in table && viewNamed(table.name, run.session) !== undefined;
  const isOwn = "name" in table && !isTemporary && (await isSaved(table.name, run));
  const folder = isOwn ? tablePath(table.name, run) : undefined;
  const listed = async (at?: string) => (at === undefined || isRemotePath(at) ? [] : run.files.list(at));
  const seenInWarehouse = await listed(folder);
  const described = folder === undefined ? undefined : await descriptionOf(folder, run);
  const files = "path" in table ? { path: table.path, format: table.format, options: {} } : described?.files;
  const seen = files ? await listed(files.path) : seenInWarehouse;
  const plan = isTemporary ? undefined : inDefaults(await findTable(table, run));
  if (!plan || described?.view)
    throw new KindlingError(
      `"${label}" is a view, which has no rows of its own to change. Change the table that it reads, or save it as a table first.`,
      analysis("EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE"),
    );
  const path = files?.path ?? folder!;
  const format = (await isDelta(path, run)) ? "delta" : (files?.format ?? "parquet");
  const declared = described?.partitionBy.length ? described.partitionBy : undefined;
  const partitionBy =
    format === "delta" ? await deltaKeys(path, run) : (declared ?? (await partitionsOf(path, run)));
  const { fields } = await run.analyze(plan);
  const [options, isForeign] = [files?.options ?? {}, files !== undefined && format !== "delta"];
  return {
    table,
    label,
    plan,
    fields,
    path,
    format,
    options,
    partitionBy,
    described,
    isForeign,
    seen,
    seenInWarehouse,
  };
}

/** Rewriting another's files would lose whatever of them the table does not read. */
export function requireOwnRows({ isForeign, label, path }: Target, statement: string): void {
  if (!isForeign) return;
  throw new KindlingError(
    `${statement} cannot change "${label}", which reads the files at "${path}". Copy its rows with CREATE TABLE … AS SELECT, and change the copy.`,
    analysis("UNSUPPORTED_FEATURE.TABLE_OPERATION"),
  );
}

/** The columns with their defaults. */
export function definitionsOf({ fields, described }: Target): ColumnDefinition[] {
  return fields.map(({ name, type, metadata }) => ({
    name,
    type,
    metadata,
    initial: described?.columns.find((column) => sameName(column.name, name))?.initial,
  }));
}

/** What a column holds where a statement gives it no value. */
export function initialValue({ initial, type }: ColumnDefinition): Expr {
  return cast(initial === undefined ? literal(null) : parseExpression(new Tokens(initial)), type);
}

export const isDefault = (value: Expr): boolean =>
  value.kind === "column" && value.path.length === 1 && sameName(value.path[0], "default");

export interface Writing {
  mode: "append" | "overwrite";
  /** It only adds rows, whatever the table holds, so it may follow another writer's change. */
  isBlindAppend?: boolean;
  /** For a Delta table's history. */
  operation?: string;
  keepsOtherPartitions?: boolean;
  /** The table's columns and partitions from now on, if they change. */
  columns?: readonly ColumnDefinition[];
  partitionBy?: readonly string[];
}

/**
 * One atomic step, which starts only once all the rows are computed. So `rows` may read the table itself. It fails if
 * another writer has changed the table since it was opened.
 */
export async function writeRows(target: Target, rows: Plan, writing: Writing, run: Run): Promise<void> {
  const { path, format, described, table } = target;
  const { mode, keepsOtherPartitions, partitionBy = target.partitionBy } = writing;
  const columns = writing.columns ?? definitionsOf(target);
  const seen = writing.isBlindAppend ? undefined : target.seen;
  if (format === "delta") {
    const options = { overwriteSchema: String(writing.columns !== undefined) };
    const write = { mode, partitionBy, options, operation: writing.operation };
    await writeDelta(rows, path, { ...write, keepsOtherPartitions: Boolean(keepsOtherPartitions) }, run);
  } else if (target.isForeign) {
    const { saveAsSpark } = await import("../io/save-as-spark.ts");
    const options = {
      ...target.options,
      partitionOverwriteMode: keepsOtherPartitions ? "dynamic" : "static",
    };
    await saveAsSpark(rows, { format, path, mode, partitionBy, options, seen }, run);
  } else {
    // Its folders may all go, and with them the partition columns' names.
    const isNeeded = described || writing.columns || (partitionBy.length > 0 && columns.every(isDescribable));
    const beside = isNeeded ? descriptionFile({ ...described, columns, partitionBy }) : undefined;
    await saveFrame(
      rows,
      path,
      { format: "parquet", mode, partitionBy, keepsOtherPartitions, beside, seen },
      run,
    );
  }
  await reopen(table, run);
}

/** Lets the frames, views and caches over a table follow a change. The change is made, so Stop does not cancel this. */
export async function reopen(table: TableName, run: Run): Promise<void> {
  await run.session.aside((own) => findTable(table, own.quiet()));
}
