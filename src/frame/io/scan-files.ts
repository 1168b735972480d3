import { countOf } from "../../core/errors.ts";
import { requireCount, requireKnownOptions } from "../../core/options.ts";
import { openSource } from "../../data/open-source.ts";
import type { CsvOptions, FileFormat, FileOptions } from "../../data/read-options.ts";
import { isTime, typeName, type NamedType } from "../../data/types.ts";
import type { Reading } from "../context.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { sameName } from "../expr/scope.ts";
import { select, type Plan } from "../plan/plan.ts";
import { collectRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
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
  return columns ? withDeclaredTypes(plan, columns, options, run) : plan;
}

/** As in Spark, a cell that does not fit its declared type becomes null. Unlike there, the user is told. */
async function withDeclaredTypes(
  plan: Plan,
  columns: readonly NamedType[],
  options: CsvOptions,
  run: Run,
): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const converted = columns.map(({ name, type }) => {
    const place = fields.findIndex((field) => sameName(field.name, name));
    const raw = place < 0 ? literal(null) : columnAt(place);
    const isText = fields[place]?.type.kind === "string" && type.kind !== "string";
    const pattern =
      isText && isTime(type) ? options[`${type.kind as "date" | "timestamp"}Format`] : undefined;
    let value: Expr = cast(pattern ? call("to_timestamp", raw, literal(pattern)) : raw, type);
    // A cast would cut "2.5" down to 2, where Spark's reader gives null.
    if (isText && type.kind.endsWith("int"))
      value = {
        kind: "case",
        branches: [{ condition: call("not", call("contains", raw, literal("."))), value }],
      };
    return { name, type, raw, value, isText };
  });

  const parsed = converted.filter(({ isText }) => isText);
  const misfits = parsed.map(({ raw, value }, at) =>
    alias(call("count_if", call("and", call("isnull", value), call(">", raw, literal("")))), `column ${at}`),
  );
  const counts = parsed.length > 0 ? Object.values((await collectRows(select(plan, misfits), run))[0]) : [];
  for (const [at, { name, type }] of parsed.entries()) {
    if (counts[at])
      run.notice(
        `Column "${name}" is not ${typeName(type)} in ${countOf(Number(counts[at]), "row")}, and is null there. To see those cells, declare it as STRING.`,
      );
  }
  return select(
    plan,
    converted.map(({ name, value }) => alias(value, name)),
  );
}
