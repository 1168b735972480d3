// A reader that is to keep broken records in a column reads by Spark's rules, since only those say what is broken.
import { KindlingError, listNames } from "../core/errors.ts";
import { sameName } from "./expr/scope.ts";
import type { ReadSettings } from "./io/scan-files.ts";
import type { SparkRead } from "./io/scan-as-spark.ts";

const SPARKS_OPTIONS =
  `header sep delimiter encoding quote escape comment multiLine mode inferSchema nullValue dateFormat
timestampFormat basePath ignoreLeadingWhiteSpace ignoreTrailingWhiteSpace columnNameOfCorruptRecord`.split(
    /\s+/,
  );

/** Undefined for a read that asks for no such column. */
export function corruptRecordRead(paths: readonly string[], settings: ReadSettings): SparkRead | undefined {
  const { format, columns, options = {} } = settings;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const isAsked =
    given.some(([name]) => name === "columnNameOfCorruptRecord") ||
    columns?.some(({ name }) => sameName(name, "_corrupt_record"));
  if (!isAsked || (format !== "csv" && format !== "json")) return undefined;
  const others = given.filter(([name, value]) => !SPARKS_OPTIONS.includes(name) || Array.isArray(value));
  if (others.length > 0)
    throw new KindlingError(
      `With a column for corrupt records, files are read by Spark's rules, which lack ${listNames(others.map(([name]) => name))}. Leave out one or the other.`,
    );
  return {
    format,
    paths,
    columns,
    options: Object.fromEntries(given.map(([name, value]) => [name, String(value)])),
  };
}
