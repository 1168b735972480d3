import { analysis, KindlingError } from "../../core/errors.ts";
import { requireKnownOptions } from "../../core/options.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import { allNullable } from "../../data/nullability.ts";
import { checkFileOptions, type ReadOptions } from "../../data/read-options.ts";
import type { NamedType, SqlType } from "../../data/types.ts";
import { formatNamed, type ReadFormat } from "../formats/formats.ts";
import { asRead } from "../plan/layout.ts";
import { scan, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { withDeclaredTypes } from "./declared-types.ts";
import { openInputs, openSource } from "./open-source.ts";
import type { Reading } from "./reading.ts";
import { withVectorsRestored } from "./stored-vectors.ts";

export interface ReadSettings {
  format?: ReadFormat;
  options?: ReadOptions;
  columns?: readonly NamedType[];
}

/** @internal */
export async function scanFiles(
  paths: readonly string[],
  { format, options = {}, columns: schema }: ReadSettings,
  run: Run,
): Promise<Plan> {
  const columns = schema?.map(allNullable);
  const remember = (reading: Reading) => run.session.readings.set(paths.join("\n"), reading);
  const hasVersion = options.versionAsOf !== undefined || options.timestampAsOf !== undefined;
  const named = formatNamed(format ?? (hasVersion ? "delta" : undefined));
  if (named?.scan) {
    requireKnownOptions(options, named.options, `The ${named.label} reader`);
    remember({ detected: { format: named.name }, columns: [], declared: columns, options });
    const inputs = async () => (await openInputs(paths, undefined, run)).inputs;
    const rows = scan(await named.scan({ paths, options, declared: columns, inputs }, run));
    return asRead(await withVectorsRestored(rows, run), { format: named.name, paths });
  }
  if (columns) requireDistinct(columns);
  const { source, chosen, inFiles, ...found } = await openSource(paths, named, options, run, columns);
  // As in Spark, partition columns come last, whether the schema has them or not.
  const declared = inFiles && [...inFiles, ...found.partitions.map(({ name, type }) => ({ name, type }))];
  const settings = { ...chosen, ...checkFileOptions(options) };
  remember({ ...found, columns: source.columns, declared, options: settings });
  const plan = await withVectorsRestored(scan(source), run);
  const typed = declared ? await withDeclaredTypes(plan, declared, settings, run) : plan;
  return asRead(typed, { format: found.detected.format, paths });
}

export function requireDistinct(fields: readonly NamedType[]): void {
  const check = (type: SqlType): void => {
    if (type.kind === "struct") requireDistinct(type.fields);
    else if (type.kind === "array") check(type.element);
    else if (type.kind === "map") [type.key, type.value].forEach(check);
  };
  for (const [at, { name, type }] of fields.entries()) {
    if (indexOfColumn(fields, name) !== at)
      throw new KindlingError(
        `The schema has the name "${name}" twice, whatever the case. Rename or remove one.`,
        analysis("COLUMN_ALREADY_EXISTS"),
      );
    check(type);
  }
}
