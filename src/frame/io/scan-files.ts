import { requireCount, requireKnownOptions } from "../../core/options.ts";
import { openSource } from "../../data/open-source.ts";
import { checkFileOptions, type FileFormat, type FileOptions } from "../../data/read-options.ts";
import type { NamedType } from "../../data/types.ts";
import type { Reading } from "../context.ts";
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
  const remember = (reading: Reading) => run.context.readings.set(paths.join("\n"), reading);
  if (format === "text") {
    requireKnownOptions(options, ["encoding"], "The text reader");
    remember({ detected: { format }, columns: [], options });
    return { kind: "scan", source: await textSource(paths, options.encoding, run) };
  }
  if (format === "libsvm") {
    requireKnownOptions(options, ["numFeatures"], "The LIBSVM reader");
    const numFeatures = options.numFeatures === undefined ? undefined : Number(options.numFeatures);
    if (numFeatures !== undefined) requireCount(numFeatures, "numFeatures", 1);
    remember({ detected: { format }, columns: [], options });
    return { kind: "scan", source: await libsvmSource(paths, numFeatures, run) };
  }
  const names = columns?.map(({ name }) => name);
  const { source, chosen, ...found } = await openSource(paths, format, options, run, names);
  remember({ ...found, columns: source.columns, declared: columns, options: { ...chosen, ...options } });
  const plan = await withVectorsRestored({ kind: "scan", source }, run);
  return columns ? withDeclaredTypes(plan, columns, checkFileOptions(options), run) : plan;
}
