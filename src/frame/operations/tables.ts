// Makes and drops saved tables and databases.
import { analysis, KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { typeName, type NamedType } from "../../data/types.ts";
import { requireReplaceable, type SaveMode } from "../../data/write-parts.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { findTable } from "../catalog.ts";
import { localSource } from "../io/local-rows.ts";
import { saveFrame } from "../io/save-frame.ts";
import { scan, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { StructType } from "../schema.ts";
import { DEFAULT_DATABASE, GLOBAL_DATABASE, sqlState } from "../sql-state.ts";
import type { Statement } from "../sql/statement.ts";
import {
  checkName,
  databaseNames,
  databasePath,
  descriptionFile,
  descriptionOf,
  isDescribable,
  isSaved,
  markDatabase,
  requireDatabase,
  savedTableNames,
  splitName,
  tablePath,
} from "../warehouse.ts";
import { insertRows } from "./insert.ts";
import { chosen } from "./missing-values.ts";

/** Whether the mode lets the write go on. */
async function mayWrite(name: string, mode: SaveMode, run: Run): Promise<boolean> {
  await requireDatabase(splitName(name, sqlState(run.session).database)[0], run);
  if (mode === "overwrite" || mode === "append" || !(await isSaved(name, run))) return true;
  if (mode === "ignore") return false;
  throw new KindlingError(
    `The table "${name}" already exists. Choose another name, drop it first, or write with mode("overwrite") or mode("append").`,
    analysis("TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
  );
}

/** Appended rows are matched by name, and take the table's types and partitions. */
export async function saveTable(
  plan: Plan,
  name: string,
  mode: SaveMode,
  partitionBy: readonly string[],
  run: Run,
): Promise<void> {
  if (!(await mayWrite(name, mode, run))) return;
  const path = tablePath(name, run);
  const { fields } = await run.analyze(plan);
  if (
    mode === "append" &&
    (await isSaved(name, run)) &&
    (partitionBy.length === 0 || (await descriptionOf(path, run)))
  ) {
    const table = splitName(name, sqlState(run.session).database).join(".");
    const own = (await run.analyze(await findTable({ name: table }, run))).fields;
    // INSERT would leave missing columns null.
    if (own.length === fields.length)
      return insertRows(
        { kind: "insert", name: table, plan, columns: fields.map((field) => field.name), overwrites: false },
        run,
      );
    const listed = (columns: readonly NamedType[]) =>
      columns.map((field) => `${field.name}: ${typeName(field.type)}`).join(", ");
    throw new KindlingError(
      `"${name}" has the columns (${listed(own)}), but the rows to append have (${listed(fields)}). Select and cast them to match.`,
      { kind: "analysis" },
    );
  }
  await saveFrame(plan, path, { format: "parquet", mode, partitionBy }, run);
}

export async function createTable(
  { name, plan, columns = [], partitionBy = [], files, whenExists }: Statement & { kind: "createTable" },
  run: Run,
): Promise<void> {
  if (plan) return saveTable(plan, name, whenExists, partitionBy, run);
  requireThat(columns.every(isDescribable), "The columns of a new table", "of SQL's types", "a vector");
  if (!(await mayWrite(name, whenExists, run))) return;
  const path = tablePath(name, run);
  if (files) {
    // Its address would be stored, with any token in it.
    if (isRemotePath(files.path))
      throw new KindlingError("A saved table cannot read a URL. Write CREATE TEMP VIEW instead.");
    const { options, ...place } = files;
    await findTable(
      { ...place, asSpark: { options, columns: columns.length > 0 ? columns : undefined } },
      run,
    );
    await requireReplaceable(run.files, path);
    return run.files.writeFolder(path, [descriptionFile(columns, [], files)]);
  }
  const empty = scan(localSource([], StructType.of(columns)));
  const { fields } = await run.analyze(empty);
  const keys = chosen(fields, partitionBy);
  const beside = descriptionFile([...fields.filter((field) => !keys.includes(field)), ...keys], partitionBy);
  await saveFrame(empty, path, { format: "parquet", mode: "overwrite", partitionBy, beside }, run);
}

export async function createDatabase(
  { name, ifNeeded }: Statement & { kind: "createDatabase" | "dropDatabase" },
  run: Run,
): Promise<void> {
  const database = checkName(name);
  if (![GLOBAL_DATABASE, ...(await databaseNames(run))].includes(database))
    return markDatabase(database, run);
  if (!ifNeeded)
    throw new KindlingError(
      `The database "${name}" already exists. Add IF NOT EXISTS, or choose another name.`,
      analysis("SCHEMA_ALREADY_EXISTS"),
    );
}

export async function dropDatabase(
  { name, ifNeeded, cascades }: Statement & { kind: "createDatabase" | "dropDatabase" },
  run: Run,
): Promise<void> {
  const database = checkName(name);
  if (database === DEFAULT_DATABASE)
    throw new KindlingError(
      'The database "default" cannot be dropped. Drop its tables instead.',
      analysis("UNSUPPORTED_FEATURE.DROP_DATABASE"),
    );
  if (ifNeeded && !(await databaseNames(run)).includes(database)) return;
  await requireDatabase(database, run);
  if (!cascades && (await savedTableNames(database, run)).length > 0)
    throw new KindlingError(
      `The database "${name}" has tables. To drop them too, add CASCADE.`,
      analysis("SCHEMA_NOT_EMPTY"),
    );
  await run.files.remove(databasePath(database));
}
