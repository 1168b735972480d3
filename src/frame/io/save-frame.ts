import { analysis, KindlingError } from "../../core/errors.ts";
import { underSession } from "../../data/dialect.ts";
import { partitionFolder } from "../../data/partition-folders.ts";
import { typeName, type NamedType } from "../../data/types.ts";
import { saveParts, type Part, type SaveMode } from "../../data/write-parts.ts";
import type { FileContent, FileInfo } from "../../workspace/file-store.ts";
import { joinPath } from "../../workspace/paths.ts";
import { requireLocal } from "../../workspace/remote/address.ts";
import { sameName, type Field } from "../expr/scope.ts";
import { toTextSql } from "../expr/to-text.ts";
import type { FileFormat } from "../formats/format.ts";
import { formatNamed, type WriteFormat } from "../formats/formats.ts";
import { inSessionZone } from "../formats/output-times.ts";
import { chosen } from "../operations/missing-values.ts";
import { requireRowsFit } from "../plan/known-rows.ts";
import type { Plan } from "../plan/plan.ts";
import { withIntervalsAsText } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { scanFiles } from "./scan-files.ts";
import { withVectorsStored } from "./stored-vectors.ts";

export interface SaveSettings {
  format: WriteFormat;
  mode: SaveMode;
  partitionBy?: readonly string[];
  header?: boolean;
  sep?: string;
  /** Overwriting replaces only the partitions that get rows. */
  keepsOtherPartitions?: boolean;
  /** A file to put beside the parts, such as a table's description. With it, a table in partitions may be empty. */
  beside?: FileContent;
  /** The folder's files when the rows were read from it. If they have changed since, the write fails. */
  seen?: readonly FileInfo[];
  /** Spark's own way, with this writer. It also appends any columns, and takes an empty table for partitions. */
  asSpark?: FileFormat["write"];
  /** For Delta, such as `mergeSchema`. */
  options?: Readonly<Record<string, string>>;
}

const IN_PARTS = 'Or write the rows in several filtered steps, with mode("append").';
const MAX_PARTITIONS = 10_000;

const isNested = ({ type }: NamedType) => ["vector", "array", "map", "struct", "binary"].includes(type.kind);

/** @internal */
export async function saveFrame(rows: Plan, path: string, settings: SaveSettings, run: Run): Promise<void> {
  if (settings.format === "delta")
    return (await import("../delta/delta.ts")).saveDelta(rows, path, settings, run);
  await requireNoDelta(path, run);
  const format = formatNamed(settings.format)!;
  const { asSpark } = settings;
  const { ending, maxValues, parts: encodeParts } = asSpark ?? format.write!;
  // Spark's schema in a Parquet footer gives an interval's unit. Other formats get text.
  const plan = withIntervalsAsText(rows, format.storesTypes);
  const { fields } = await run.analyze(plan);
  const keys = chosen(fields, settings.partitionBy ?? []);
  const stored = fields.filter((field) => !keys.includes(field));
  checkColumns(fields, keys, stored, format);

  const mode =
    settings.keepsOtherPartitions && keys.length > 0 && settings.mode === "overwrite"
      ? "overwritePartitions"
      : settings.mode;
  const check = async () => {
    if (settings.mode === "append" && format.storesTypes && !asSpark)
      await requireSameColumns(stored, keys, path, settings.format, run);
  };
  const { beside, seen } = settings;
  await saveParts(run.files, { path, mode, ending, beside, seen, check }, async () => {
    const mostRows = Math.floor(maxValues / fields.length);
    requireRowsFit(plan, mostRows, "write", IN_PARTS);
    const { sql, fields: written } = await run.select(await withVectorsStored(plan, run));
    const nameOf = (field: Field) => `a${fields.indexOf(field)}`;
    const columns = stored.map((field) => ({ ...written[fields.indexOf(field)], id: nameOf(field) }));
    const encode = (from: string) => {
      const table = { from, columns, schema: stored };
      const isAsStored = asSpark || format.storesTypes;
      return encodeParts(isAsStored ? table : inSessionZone(table, format.name === "xlsx"), run, settings);
    };
    if (keys.length === 0) return (await encode(`(${sql})`)).map((bytes) => ({ folder: "", bytes }));

    const texts = keys.map(
      (key) => `nullif(${underSession(() => toTextSql(nameOf(key), key.type, "plain"))}, '')`,
    );
    const placed = `SELECT *, ${texts.map((text, at) => `${text} AS key${at}`).join(", ")}, row_number() OVER () AS place FROM (${sql})`;
    const keyList = keys.map((_, at) => `key${at}`).join(", ");
    const table = await run.scratchTable(
      `SELECT *, dense_rank() OVER (ORDER BY ${keyList}) AS part FROM (${placed}) ORDER BY part, place`,
    );
    const groups = await run.queries.values<[number, ...(string | null)[]]>(
      `SELECT DISTINCT part, ${keyList} FROM ${table} ORDER BY part LIMIT ${MAX_PARTITIONS + 1}`,
    );
    if (groups.length > MAX_PARTITIONS)
      throw new KindlingError(
        "That would make more than 10,000 folders. Partition by a column with fewer distinct values.",
      );
    if (groups.length === 0 && !asSpark && !settings.beside)
      throw new KindlingError(
        "There are no rows to put in partitions. Check the filters, or save without partitionBy.",
      );
    const parts: Part[] = [];
    for (const [part, ...values] of groups) {
      const folder = keys.map(({ name }, at) => partitionFolder(name, values[at])).join("/");
      parts.push(...(await encode(`${table} WHERE part = ${part}`)).map((bytes) => ({ folder, bytes })));
      run.report({ fraction: part / groups.length });
    }
    return parts;
  });
}

/** Its log would not know of the new files. */
async function requireNoDelta(path: string, { files }: Run): Promise<void> {
  if ((await files.list(joinPath(requireLocal(path), "_delta_log"))).length === 0) return;
  throw new KindlingError(
    `"${path}" is a Delta table. Write to it with format("delta"), or save to another path.`,
    analysis("DELTA_INVALID_FORMAT"),
  );
}

function checkColumns(
  fields: readonly Field[],
  keys: readonly Field[],
  stored: readonly Field[],
  format: FileFormat,
): void {
  if (stored.length === 0)
    throw new KindlingError("There are no columns to save. Select at least one that is no partition column.");
  const repeated = fields.find((field, at) =>
    fields.slice(0, at).some(({ name }) => sameName(name, field.name)),
  );
  if (repeated)
    throw new KindlingError(
      `More than one column is named "${repeated.name}". Give them distinct names with toDF or alias.`,
      analysis("COLUMN_ALREADY_EXISTS"),
    );
  const wrong = [...keys, ...(format.write?.isFlat ? stored : [])].find(isNested);
  if (!wrong) return;
  const place = keys.includes(wrong) ? "a folder's name" : format.label;
  throw new KindlingError(
    `Column "${wrong.name}" is ${typeName(wrong.type)}, which ${place} cannot hold. Leave it out, or save it in a Parquet file.`,
    analysis("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE"),
  );
}

/** Parts with other columns would leave a folder that reads with holes, or not at all. */
async function requireSameColumns(
  stored: readonly Field[],
  keys: readonly Field[],
  path: string,
  format: WriteFormat,
  run: Run,
): Promise<void> {
  const [part] = (await run.files.list(path)).filter((file) => formatNamed(format)!.endings!.test(file.path));
  if (!part) return;
  const columnsIn = async (where: string) =>
    (await run.analyze(await scanFiles([where], { format }, run))).fields;
  const [inFiles, all] = [await columnsIn(part.path), await columnsIn(path)];
  const describe = (columns: readonly NamedType[], partitions: readonly NamedType[]) =>
    [
      ...columns.map(({ name, type }) => `${name}: ${typeName(type)}`).toSorted(),
      ...partitions.map(({ name }) => `partition ${name}`),
    ].join(", ");
  const [saved, added] = [describe(inFiles, all.slice(inFiles.length)), describe(stored, keys)];
  if (sameName(saved, added)) return;
  throw new KindlingError(
    `"${path}" has the columns (${saved}), but the rows to append have (${added}). Select and cast them to match.`,
  );
}
