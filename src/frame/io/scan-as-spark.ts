// Reads files by Spark's own rules: nothing is detected, skipped or remembered. `scan-files.ts` is the reader that detects.
import { analysis, KindlingError } from "../../core/errors.ts";
import type { Input } from "../../data/input.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import { allNullable } from "../../data/nullability.ts";
import { partitionColumns } from "../../data/partition-folders.ts";
import { withFileNames, withPartitionColumns } from "../../data/partitions.ts";
import type { DataAccess, FileSource, Source } from "../../data/source.ts";
import { sparkCsv } from "../../data/spark/csv.ts";
import { SparkCsvRanges } from "../../data/spark/csv-ranges.ts";
import { findInputs } from "../../data/spark/find-inputs.ts";
import { sparkJson } from "../../data/spark/json.ts";
import { SparkOptions } from "../../data/spark/options.ts";
import { openRecords, type RecordFile } from "../../data/spark/record-source.ts";
import { recordTexts } from "../../data/spark/record-texts.ts";
import { sparkText } from "../../data/spark/text.ts";
import { mapLeafTypes, STRING, type NamedType } from "../../data/types.ts";
import { formatOf } from "../formats/detect.ts";
import { formatNamed } from "../formats/formats.ts";
import { relationsIn } from "../plan/analyze.ts";
import { asRead } from "../plan/layout.ts";
import { scan, sourceOf, type Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import type { Run } from "../run.ts";
import { settingOf } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import { withDeclaredTypes } from "./declared-types.ts";
import { unlessDelta } from "./open-source.ts";
import { requireDistinct, scanFiles } from "./scan-files.ts";
import { withVectorsRestored } from "./stored-vectors.ts";

const TEXT_FORMATS = { csv: sparkCsv, json: sparkJson, text: sparkText };
const RECORDS_IN_BLOCK = 10_000;

export interface SparkRead {
  format: keyof typeof TEXT_FORMATS | "parquet" | "libsvm" | "delta";
  /** No format was named, so a Delta table is read as one. */
  isDefault?: boolean;
  paths: readonly string[];
  /** In place of files: the records of CSV or JSON, as an RDD holds them. */
  records?: readonly string[];
  options?: Readonly<Record<string, string>>;
  columns?: readonly NamedType[];
  /** The workspace's address, for `input_file_name()`. */
  root?: string;
}

const filesOf = new WeakMap<Source, string[]>();

/** The files that `scanAsSpark` opened for a plan. */
export function filesReadBy(relation: Relation): string[] {
  const scans = Array.from(relationsIn(relation), ({ plan }) => (plan.kind === "scan" ? plan : [])).flat();
  return [...new Set(scans.flatMap((plan) => filesOf.get(sourceOf(plan)) ?? []))];
}

export async function scanAsSpark(read: SparkRead, run: Run): Promise<Plan> {
  const { format, paths, records } = read;
  const declared = read.columns?.map(allNullable);
  const options = new SparkOptions(read.options);
  if (read.isDefault) {
    const as = (own: SparkRead["format"]) => () =>
      scanAsSpark({ ...read, format: own, isDefault: false }, run);
    return unlessDelta(paths, run, as(format), as("delta"));
  }
  if (format === "delta") {
    for (const name of ["readChangeFeed", "readChangeData"])
      options.allowOnly(
        name,
        /^false$/i,
        "Read two versions with versionAsOf, and compare them with exceptAll.",
      );
    const [versionAsOf, timestampAsOf] = [options.text("versionAsOf"), options.text("timestampAsOf")];
    return scanFiles(paths, { format, options: { versionAsOf, timestampAsOf }, columns: declared }, run);
  }
  if (format === "libsvm") {
    options.allowOnly(
      "vectorType",
      /^sparse$/,
      "The features are read as sparse vectors, which every stage takes.",
    );
    const numFeatures = Number(options.text("numFeatures") ?? 0);
    return scanFiles(paths, { format, options: numFeatures <= 0 ? {} : { numFeatures } }, run);
  }
  if (declared) requireDistinct(declared);
  const inputs = await findInputs(paths, options, run);
  if (inputs.length === 0 && !records && !declared && format !== "text") {
    throw new KindlingError(
      `There is no ${format} file to take the columns from. Check the path, or give a schema. For files in subfolders, set recursiveFileLookup.`,
      analysis("UNABLE_TO_INFER_SCHEMA"),
    );
  }
  // Spark would read the bytes of another format as garbled rows.
  if (format !== "text" && inputs[0]?.stored.size) await formatOf(inputs[0], formatNamed(format));
  const hasFolders = inputs.length > 0 && !options.flag("recursiveFileLookup");
  const partitionsOf = (files: Input[]) =>
    hasFolders ? partitionColumns(files, paths, { basePath: options.text("basePath"), declared }) : [];
  const partitions = partitionsOf(inputs).map(({ name, type }) => ({ name, type }));
  let inFiles = declared?.filter(({ name }) => indexOfColumn(partitions, name) < 0);

  let [source, files]: [FileSource | undefined, Input[]] = [undefined, inputs];
  if (format === "parquet" && inputs.length > 0) {
    const opened = await openParquet(inputs, options, run);
    ({ source, files } = opened);
    inFiles ??= opened.firstColumns?.filter(({ name }) => indexOfColumn(partitions, name) < 0);
  } else source = await openText(read, inputs, inFiles, options, run);

  const whole = withFileNames(withPartitionColumns(source, partitionsOf(files)), source, files, read.root);
  filesOf.set(
    whole,
    inputs.map(({ stored }) => stored.path),
  );
  const plan = await withVectorsRestored(scan(whole), run);
  const typed = inFiles
    ? await withDeclaredTypes(plan, [...inFiles, ...partitions], { mode: "FAILFAST" }, run)
    : plan;
  return asRead(typed, { format, paths });
}

/** Where the files' columns differ, those of the first by name count, unless `mergeSchema` is on. */
async function openParquet(inputs: Input[], options: SparkOptions, run: Run) {
  for (const name of ["datetimeRebaseMode", "int96RebaseMode"])
    options.allowOnly(
      name,
      /^(CORRECTED|EXCEPTION)$/i,
      "Files that Spark wrote say themselves which calendar they use.",
    );
  const open = (files: Input[]) => formatNamed("parquet")!.open!(files, run.quiet(), {});
  const { source, isMixed } = await open(inputs);
  if (!isMixed) return { source, files: inputs };
  const files = inputs.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  const first = options.flag(
    "mergeSchema",
    /^true$/i.test(settingOf(sqlState(run.session), "spark.sql.parquet.mergeSchema")!),
  )
    ? undefined
    : await withVectorsRestored(scan((await open([files[0]])).source), run);
  const firstColumns = first && (await run.analyze(first)).fields.map(({ name, type }) => ({ name, type }));
  return { source: (await open(files)).source, files, firstColumns };
}

async function openText(
  { format: name, records }: SparkRead,
  inputs: readonly Input[],
  declared: readonly NamedType[] | undefined,
  options: SparkOptions,
  access: DataAccess,
): Promise<FileSource> {
  const format = TEXT_FORMATS[name === "csv" || name === "json" ? name : "text"](options);
  const encoding = (name !== "text" && options.text("encoding", "charset")) || "utf-8";
  const files: RecordFile[] = inputs.map((input) => ({
    ...input,
    blocks: () => recordTexts(input, encoding, format.cut),
  }));
  if (records) {
    const length = Math.ceil(records.length / RECORDS_IN_BLOCK);
    const blocks = Array.from({ length }, (_, at) =>
      records.slice(at * RECORDS_IN_BLOCK, (at + 1) * RECORDS_IN_BLOCK),
    );
    files.push({ path: "the RDD", blocks: () => blocks });
  }
  // Intervals and vectors are loaded as text, and the plan casts them.
  const loaded = declared?.map((column) => ({
    name: column.name,
    type: mapLeafTypes(column.type, (leaf) =>
      leaf.kind === "interval" || leaf.kind === "vector" ? STRING : leaf,
    ),
  }));
  const ranges = name === "csv" && !records ? SparkCsvRanges.of(inputs, options) : undefined;
  const columns = loaded ?? (await (ranges ?? format).infer(files, access));
  requireDistinct(columns);
  return ranges ? ranges.open(columns, access) : openRecords(files, format, columns, access);
}
