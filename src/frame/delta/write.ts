import { analysis, countOf, KindlingError, listNames } from "../../core/errors.ts";
import type { Add, Metadata } from "../../data/delta/actions.ts";
import { partitionValue } from "../../data/delta/data-file.ts";
import { LOG, TableFolder } from "../../data/delta/log.ts";
import { columnOf, hasNtz, sqlTypeOf, type DeltaField } from "../../data/delta/schema.ts";
import { SnapshotSource } from "../../data/delta/snapshot-source.ts";
import { findSnapshot, type Snapshot } from "../../data/delta/snapshot.ts";
import { SparkOptions } from "../../data/spark/options.ts";
import { engineType, quoteText } from "../../data/sql-text.ts";
import { typeName, type NamedType } from "../../data/types.ts";
import type { SaveMode } from "../../data/write-parts.ts";
import { baseName } from "../../workspace/paths.ts";
import { requireLocal } from "../../workspace/remote/address.ts";
import { call, literal } from "../expr/expression.ts";
import { parseExpressionText } from "../expression-text.ts";
import { requireDistinct } from "../io/scan-files.ts";
import { chosen } from "../operations/missing-values.ts";
import { scan, type Plan } from "../plan/plan.ts";
import { defineExpr } from "../rules.ts";
import type { Run } from "../run.ts";
import { keepsOtherPartitions, settingOf } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import { conflict, requireAllowed, Transaction } from "./commit.ts";
import { writeDataFiles } from "./data-files.ts";
import { LiveTable } from "./live-table.ts";
import { fieldOf, mergedFields } from "./table-schema.ts";

/** The table properties under `delta.` that ask nothing of a writer beyond what this one does. */
const KNOWN_PROPERTY =
  /^delta\.(appendOnly|(log|deletedFile)RetentionDuration|autoOptimize\..*|checkpointInterval|dataSkipping.*|targetFileSize|tuneFileSizesForRewrites)$/i;
const PLAIN = { minReaderVersion: 1, minWriterVersion: 2 };
const WITH_NTZ = {
  minReaderVersion: 3,
  minWriterVersion: 7,
  readerFeatures: ["timestampNtz"],
  writerFeatures: ["timestampNtz", "appendOnly", "invariants"],
};
const CONSTRAINT = "delta.constraints.";
const MODE_NAMES: Record<string, string> = { append: "Append", overwrite: "Overwrite", ignore: "Ignore" };

export interface DeltaWrite {
  mode: SaveMode;
  /** Empty for those that the table has. */
  partitionBy?: readonly string[];
  /** Delta Lake's, such as `mergeSchema`, `overwriteSchema` and `replaceWhere`. */
  options?: Readonly<Record<string, string>>;
  /** Overwriting replaces only the partitions that get rows. By default, the option and the setting decide. */
  keepsOtherPartitions?: boolean;
  /** For the history. With `"CREATE TABLE"`, columns that cannot be null stay so. */
  operation?: string;
  properties?: Readonly<Record<string, string>>;
}

/** One commit. Columns are matched by name, and `rows` may read the table itself. */
export async function saveDelta(rows: Plan, path: string, write: DeltaWrite, run: Run): Promise<void> {
  const { mode, operation = "WRITE" } = write;
  const folder = new TableFolder(requireLocal(path), run.files);
  const options = optionsOf(write);
  const { fields: arriving } = await run.analyze(rows);
  requireDistinct(arriving);
  const base = await findSnapshot(folder, run);
  if (!(await mayWrite(folder, base, mode))) return;
  const [overwrites, changesRows] = [mode === "overwrite", options.flag("dataChange", true)];
  if (base) requireAllowed(base, operation, overwrites && changesRows && base.files.size > 0);
  const isRead = [...LiveTable.readBy(rows)].some(({ snapshot }) => {
    // The rows must come from the version that they replace.
    if (snapshot.metadata.id !== base?.metadata.id || snapshot.folder.name !== folder.name) return false;
    if (snapshot.version === base.version) return true;
    throw conflict(folder);
  });

  const { fields, metadata } = tableAfter(base, arriving, write, options, folder, run);
  const needsNtz = hasNtz({ type: "struct", fields });
  if (base && needsNtz && !base.protocol.readerFeatures.includes("timestampNtz"))
    throw new KindlingError(
      `The Delta table "${folder.name}" lacks the feature "timestampNtz". Cast such columns to timestamp, or write a new table.`,
      analysis("DELTA_FEATURES_REQUIRE_MANUAL_ENABLEMENT"),
    );
  const isSameTable = JSON.stringify(metadata) === JSON.stringify(base?.metadata);
  const predicate = overwrites ? options.text("replaceWhere") : undefined;
  const isDynamic =
    overwrites &&
    predicate === undefined &&
    metadata.partitionColumns.length > 0 &&
    (write.keepsOtherPartitions ??
      (operation === "WRITE" &&
        keepsOtherPartitions(sqlState(run.session), options.text("partitionOverwriteMode"))));
  if (base && (isDynamic || predicate !== undefined) && options.flag("overwriteSchema"))
    throw new KindlingError(
      "overwriteSchema replaces every row, so it cannot go with replaceWhere or a dynamic partitionOverwriteMode. Leave one out.",
      { kind: "argument" },
    );
  const conditions = Object.entries(metadata.configuration).filter(([key]) => key.startsWith(CONSTRAINT));
  if (predicate !== undefined) conditions.push(["replaceWhere", predicate]);

  const transaction = new Transaction(folder, base, run);
  await transaction.perform(async () => {
    const store = (plan: Plan) => writeDataFiles(plan, fields, metadata.partitionColumns, transaction, run);
    const written = await store(
      conditions.reduce((plan, [name, text]) => requiring(plan, name, text ?? ""), rows),
    );
    let removed = base && overwrites ? [...base.files.values()] : [];
    if (base && isDynamic) removed = await inSamePartitions(removed, written.added, base.partitions, run);
    const others =
      base && predicate !== undefined
        ? (await store(failing(scan(await SnapshotSource.open(base, run)), predicate))).added
        : [];
    return {
      operation,
      parameters:
        operation === "WRITE"
          ? {
              mode: MODE_NAMES[mode] ?? "ErrorIfExists",
              partitionBy: JSON.stringify(write.partitionBy ?? []),
              predicate,
            }
          : {},
      metrics: {
        numFiles: written.added.length,
        numOutputRows: written.rows,
        numOutputBytes: written.added.reduce((bytes, { size }) => bytes + size, 0),
      },
      first: [
        ...(base ? [] : [{ protocol: needsNtz ? WITH_NTZ : PLAIN }]),
        ...(isSameTable ? [] : [{ metaData: { ...metadata, format: { provider: "parquet", options: {} } } }]),
      ],
      added: [...others, ...written.added],
      removed,
      isBlindAppend: !overwrites && !isRead && (isSameTable || !base),
      changesRows,
      userMetadata:
        options.text("userMetadata") ??
        settingOf(sqlState(run.session), "spark.databricks.delta.commitInfo.userMetadata"),
    };
  });
}

const holds = (text: string) => call("coalesce", parseExpressionText(text), literal(false));
const failing = (input: Plan, text: string): Plan => ({
  kind: "filter",
  input,
  condition: call("not", holds(text)),
});

const required = defineExpr("deltaCondition", ([test], scope, name: string, text: string) => ({
  ...test,
  constant: undefined,
  sql: scope.guarded("true", {
    failsWhen: `NOT (${test.sql})`,
    example: "NULL",
    explain: (rows) =>
      `${name} asks that ${text}, which is not so in ${countOf(rows, "row")}. Nothing was written.`,
  }),
}));

function requiring(input: Plan, name: string, text: string): Plan {
  return { kind: "filter", input, condition: required([holds(text)], name, text) };
}

function optionsOf({ options: given = {} }: DeltaWrite): SparkOptions {
  const options = new SparkOptions(given);
  for (const name of ["txnAppId", "txnVersion"])
    options.allowOnly(name, /^$/, "Check the table's history before you write again.");
  for (const name of Object.keys(given).filter((own) => /^delta\./i.test(own)))
    options.allowOnly(name, /^(false|none)$/i, "Give a table its properties with TBLPROPERTIES.");
  return options;
}

async function mayWrite(folder: TableFolder, base: Snapshot | undefined, mode: SaveMode): Promise<boolean> {
  const { files, name } = folder;
  if (base && mode.startsWith("error"))
    throw new KindlingError(
      `The Delta table "${name}" already exists. Save to another path, or write with mode("append") or mode("overwrite").`,
      analysis("DELTA_PATH_EXISTS"),
    );
  if (base) return mode !== "ignore";
  const listed = await files.list(folder.pathOf(""));
  // A table that is being made, or whose making was cut short, has a log with no commit.
  const isBegun = listed.some(({ path }) => path.includes(`${LOG}/.`));
  const foreign =
    (await files.stat(name)) ?? (!isBegun && listed.find(({ path }) => !/^[_.]/.test(baseName(path))));
  if (!foreign || mode === "ignore") return !foreign;
  throw new KindlingError(
    `"${name}" is no Delta table, but holds other files, such as "${foreign.path}". Save to another path, or remove them first.`,
    analysis("DELTA_MISSING_TRANSACTION_LOG"),
  );
}

function tableAfter(
  base: Snapshot | undefined,
  arriving: readonly NamedType[],
  { mode, operation, partitionBy = [], properties = {} }: DeltaWrite,
  options: SparkOptions,
  { name }: TableFolder,
  run: Run,
): { fields: DeltaField[]; metadata: Metadata } {
  const kept = mode === "overwrite" && options.flag("overwriteSchema") ? undefined : base;
  const always = settingOf(sqlState(run.session), "spark.databricks.delta.schema.autoMerge.enabled");
  const fields = kept
    ? mergedFields(kept.fields, arriving, options.flag("mergeSchema", /^true$/i.test(always ?? "")), name)
    : arriving.map((column) => fieldOf(column, operation !== "CREATE TABLE" || column.nullable !== false));
  const own = kept?.partitions.map((field) => field.name);
  const keys = chosen(
    fields.map((field) => ({ ...columnOf(field), id: field.name })),
    partitionBy.length > 0 ? partitionBy : (own ?? []),
  );
  const partitionColumns = keys.map((key) => key.name);
  if (own && String(own) !== String(partitionColumns))
    throw new KindlingError(
      `The Delta table "${name}" is partitioned by ${listNames(own) || "no column"}, not by ${listNames(partitionColumns)}. ` +
        'Leave out partitionBy, or overwrite with option("overwriteSchema", "true").',
      analysis("DELTA_METADATA_MISMATCH"),
    );
  const wrong = keys.find(({ type }) => ["array", "map", "struct", "binary"].includes(type.kind));
  if (wrong)
    throw new KindlingError(
      `Column "${wrong.name}" is ${typeName(wrong.type)}, which a folder's name cannot hold. Partition by another.`,
      analysis("DELTA_INVALID_PARTITION_COLUMN_TYPE"),
    );
  if (keys.length >= fields.length)
    throw new KindlingError("There are no columns to save. Select at least one that is no partition column.");
  const unknown = Object.entries(properties).filter(
    ([key, value]) => /^delta\./i.test(key) && !KNOWN_PROPERTY.test(key) && !/^(false|none)$/i.test(value),
  );
  if (unknown.length > 0)
    throw new KindlingError(
      `Kindling cannot write a Delta table with ${listNames(unknown.map(([key]) => key))}. Leave out the property.`,
      { kind: "unsupported", condition: "DELTA_UNSUPPORTED_FEATURES_FOR_WRITE" },
    );

  const isSame = JSON.stringify(fields) === JSON.stringify(base?.fields);
  const metadata = {
    ...(base?.metadata ?? { id: crypto.randomUUID(), createdTime: Date.now() }),
    schemaString: isSame ? base!.metadata.schemaString : JSON.stringify({ type: "struct", fields }),
    partitionColumns: kept?.metadata.partitionColumns ?? partitionColumns,
    configuration: { ...base?.metadata.configuration, ...properties },
  };
  return { fields, metadata };
}

/** The files in the partitions that get new ones. The engine compares the values, since writers spell them differently. */
async function inSamePartitions(
  old: Add[],
  added: Add[],
  partitions: DeltaField[],
  run: Run,
): Promise<Add[]> {
  const all = [...old, ...added];
  const keys = all.map((): unknown[] => []);
  for (const field of partitions) {
    const type = sqlTypeOf(field.type);
    const texts = all.map((add) => partitionValue(add, field.name, type));
    const list = Array.from(new Set(texts), (text) => (text === null ? "NULL" : quoteText(text))).join(", ");
    const spellings = new Map(
      await run.queries.values<[string | null, string | null]>(
        `SELECT text, CAST(text AS ${engineType(type)})::VARCHAR FROM unnest([${list}]::VARCHAR[]) AS own(text)`,
      ),
    );
    for (const [at, text] of texts.entries()) keys[at].push(spellings.get(text));
  }
  const replaced = new Set(keys.slice(old.length).map((key) => JSON.stringify(key)));
  return old.filter((_, at) => replaced.has(JSON.stringify(keys[at])));
}
