import { KindlingError } from "../../core/errors.ts";
import { requireCount, requireKnownOptions } from "../../core/options.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import { openSource } from "../../data/open-source.ts";
import { checkFileOptions, type FileFormat, type FileOptions } from "../../data/read-options.ts";
import type { NamedType, SqlType } from "../../data/types.ts";
import type { Reading } from "../session-state.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { withDeclaredTypes } from "./declared-types.ts";
import { libsvmSource, textSource } from "./line-files.ts";
import { withVectorsRestored } from "./stored-vectors.ts";

export type ReadFormat = FileFormat | "text" | "libsvm";

/** The options of the reader, for any format. */
export interface ReadOptions extends FileOptions {
  /** For LIBSVM: the size of the vectors. Default: the largest index. */
  numFeatures?: number;
}

export interface ReadSettings {
  format?: ReadFormat;
  options?: ReadOptions;
  columns?: readonly NamedType[];
}

/** @internal */
export async function scanFiles(
  paths: readonly string[],
  { format, options = {}, columns }: ReadSettings,
  run: Run,
): Promise<Plan> {
  const remember = (reading: Reading) => run.session.readings.set(paths.join("\n"), reading);
  if (format === "text") {
    requireKnownOptions(options, ["encoding", "basePath"], "The text reader");
    remember({ detected: { format }, columns: [], declared: columns, options });
    return { kind: "scan", source: await textSource(paths, checkFileOptions(options), columns, run) };
  }
  if (format === "libsvm") {
    requireKnownOptions(options, ["numFeatures"], "The LIBSVM reader");
    const numFeatures = options.numFeatures === undefined ? undefined : Number(options.numFeatures);
    if (numFeatures !== undefined) requireCount(numFeatures, "numFeatures", 1);
    remember({ detected: { format }, columns: [], options });
    return { kind: "scan", source: await libsvmSource(paths, numFeatures, run) };
  }
  if (columns) requireDistinct(columns);
  const { source, chosen, inFiles, ...found } = await openSource(paths, format, options, run, columns);
  // As in Spark, partition columns come last, whether the schema has them or not.
  const declared = inFiles && [...inFiles, ...found.partitions.map(({ name, type }) => ({ name, type }))];
  const settings = { ...chosen, ...checkFileOptions(options) };
  remember({ ...found, columns: source.columns, declared, options: settings });
  const plan = await withVectorsRestored({ kind: "scan", source }, run);
  return declared ? withDeclaredTypes(plan, declared, settings, run) : plan;
}

function requireDistinct(fields: readonly NamedType[]): void {
  const check = (type: SqlType): void => {
    if (type.kind === "struct") requireDistinct(type.fields);
    else if (type.kind === "array") check(type.element);
    else if (type.kind === "map") [type.key, type.value].forEach(check);
  };
  for (const [at, { name, type }] of fields.entries()) {
    if (indexOfColumn(fields, name) !== at)
      throw new KindlingError(
        `The schema has the name "${name}" twice, whatever the case. Rename or remove one.`,
      );
    check(type);
  }
}
