// Spark's settings. One that would change answers is refused, unless Kindling honours it.
import { KindlingError, messageOf } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { DEFAULT_DIALECT, isUtc, sessionDialect, setSessionDialect, type Dialect } from "../data/dialect.ts";
import { timePolicy } from "../data/legacy-times.ts";
import { zoneNamed } from "../data/time-zones.ts";
import type { SqlState } from "./sql-state.ts";

const SQL = "spark.sql.";
const TIME_POLICY = `${SQL}legacy.timeParserPolicy`;

/** By name after `spark.sql.`: the one value that Kindling has, and the nearest thing to another. */
const FIXED = new Map<string, [only: string, instead: string]>(
  Object.entries({
    caseSensitive: ["false", "Rename the columns that differ only in case."],
    timestampType: ["TIMESTAMP_LTZ", "Cast the columns to timestamp_ntz."],
    storeAssignmentPolicy: ["ANSI", "Cast the values before you insert them."],

    "parser.quotedRegexColumnNames": ["false", "Use df.colRegex."],
    "sources.partitionColumnTypeInference.enabled": [
      "true",
      "Declare the partition columns as STRING in a schema.",
    ],
    retainGroupColumns: ["true", "Drop the grouping columns afterwards."],
    "decimalOperations.allowPrecisionLoss": ["true", "Cast the operands to narrower decimals."],
    "parquet.binaryAsString": ["false", "Cast the column to string."],
    "parquet.int96AsTimestamp": ["true", ""],
    "legacy.sizeOfNull": ["true", "Use array_size, which is null for null."],
    groupByOrdinal: ["true", ""],
    orderByOrdinal: ["true", ""],
    columnNameOfCorruptRecord: ["_corrupt_record", "Give it to the reader as an option."],
    "jsonGenerator.ignoreNullFields": [
      "true",
      "Give ignoreNullFields to the writer or to to_json as an option.",
    ],
    "sources.default": ["parquet", "Name the format with format()."],
  }),
);

/** The settings that take any value, because they are honoured or only tune Spark. */
const DEFAULTS = new Map(
  Object.entries({
    "ansi.enabled": "false",
    "session.timeZone": "UTC",
    mapKeyDedupPolicy: "EXCEPTION",
    "parser.escapedStringLiterals": "false",
    cteRecursionLevelLimit: "100",
    cteRecursionRowLimit: "1000000",
    transposeMaxValues: "500",
    "shuffle.partitions": "200",
    "adaptive.enabled": "true",
    "adaptive.coalescePartitions.enabled": "true",
    "adaptive.skewJoin.enabled": "true",
    autoBroadcastJoinThreshold: "10485760b",
    "files.maxPartitionBytes": "134217728b",
    "crossJoin.enabled": "true",
    catalogImplementation: "in-memory",
    "warehouse.dir": "spark-warehouse",
    "parquet.compression.codec": "snappy",
    "parquet.mergeSchema": "false",
    "sources.partitionOverwriteMode": "STATIC",
    "repl.eagerEval.enabled": "false",
    "repl.eagerEval.maxNumRows": "20",
    "repl.eagerEval.truncate": "20",
    "execution.arrow.pyspark.enabled": "false",
    "execution.arrow.pyspark.fallback.enabled": "true",
    "execution.arrow.maxRecordsPerBatch": "10000",
    "execution.pythonUDF.arrow.enabled": "false",
    "pyspark.inferNestedDictAsStruct.enabled": "false",
  }),
);

/** How the names of the other settings that only tune Spark start. */
const TUNING = new RegExp(
  `^(${String.raw`adaptive analyzer broadcast bucketing catalog\. cbo codegen constraintPropagation debug exchange
  execution extensions files\. hive inMemory join max objectHash optimizer orc pivotMaxValues
  planChangeLog pyspark\.jvm queryExecutionListeners redaction shuffle sort statistics streaming
  subexpression thriftServer ui\. windowExec sources\.(bucketing|commit|parallel|useV1|v2)
  (csv|json)\.filterPushdown legacy\.(allowCreatingManaged|createHive|setCommand)
  parquet\.(aggregate|columnar|enable|filter|output|vorder|writeLegacy)
  (legacy\.)?parquet\.\w+RebaseModeInWrite`
    .split(/\s+/)
    .join("|")})`,
);

const nameOf = (key: string) => (key.startsWith(SQL) ? key.slice(SQL.length) : "");

function refusal(what: string, instead: string): KindlingError {
  return new KindlingError(`Kindling does not support ${what}. ${instead}`.trim(), {
    kind: "unsupported",
    condition: "NOT_IMPLEMENTED",
  });
}

export function checkSetting(key: string, given: string): void {
  const [name, value] = [nameOf(key), given.trim()];
  if (key === TIME_POLICY) {
    if (!/^(CORRECTED|LEGACY)$/i.test(value)) throw refusal(`${key}=${value}`, "Use CORRECTED or LEGACY.");
  } else if (FIXED.has(name)) {
    const [only, instead] = FIXED.get(name)!;
    if (value.toLowerCase() !== only.toLowerCase()) throw refusal(`${key}=${value}, only ${only}`, instead);
  } else if (DEFAULTS.has(name)) {
    const isFlag = (text: string) => /^(true|false)$/i.test(text);
    requireThat(!isFlag(DEFAULTS.get(name)!) || isFlag(value), key, "true or false", value);
    if (name === "session.timeZone") checkZone(key, value);
    if (name === "mapKeyDedupPolicy")
      requireThat(/^(EXCEPTION|LAST_WIN)$/i.test(value), key, "EXCEPTION or LAST_WIN", value);
  } else if (name && !TUNING.test(name) && !(name.includes("RebaseMode") && /^CORRECTED$/i.test(value)))
    throw refusal(`the setting ${key}, which may change answers`, "Leave it out, and Spark's default holds.");
}

function checkZone(key: string, zone: string): void {
  try {
    zoneNamed(zone);
  } catch (error) {
    const options = { kind: "argument", condition: "INVALID_CONF_VALUE.TIME_ZONE" } as const;
    throw new KindlingError(`${key} cannot be set: ${messageOf(error)}`, options);
  }
}

/** The settings that make the dialect, by name after `spark.sql.`. */
const MEANINGS = new Map<string, (value: string) => Partial<Dialect>>([
  ["ansi.enabled", (value) => ({ isAnsi: /true/i.test(value) })],
  ["session.timeZone", (zone) => ({ zone })],
  ["mapKeyDedupPolicy", (value) => ({ lastKeyWins: /last_win/i.test(value) })],
  ["parser.escapedStringLiterals", (value) => ({ hasRawTexts: /true/i.test(value) })],
]);

/** Without a value, it goes back to the default. */
export function changeSetting(state: SqlState, key: string, value?: string): void {
  if (value !== undefined) checkSetting(key, value);
  if (key === TIME_POLICY) changeTimePolicy(/legacy/i.test(value ?? ""));
  if (MEANINGS.has(nameOf(key))) changeDialect(state, key, value);
  if (value === undefined) state.settings.delete(key);
  else state.settings.set(key, value);
}

function changeDialect({ first }: SqlState, key: string, value = DEFAULTS.get(nameOf(key))!): void {
  const changed = { ...sessionDialect(), ...MEANINGS.get(nameOf(key))!(value.trim()) };
  const equals = (other: Dialect) => JSON.stringify(changed) === JSON.stringify(other);
  if (equals(sessionDialect())) return;
  const isRespelt =
    nameOf(key) === "session.timeZone" && [changed, sessionDialect()].every(({ zone }) => isUtc(zone));
  if (!first) setSessionDialect(equals(DEFAULT_DIALECT) ? DEFAULT_DIALECT : changed);
  else if (!isRespelt)
    throw refusal(`another ${key} in a second session`, "Set it in the first, and it holds for both.");
}

/** Spark would apply it to the frames that exist too, which here have their SQL already. */
function changeTimePolicy(isLegacy: boolean): void {
  if (isLegacy !== timePolicy.isLegacy && timePolicy.hasParsed)
    throw refusal(
      `changing ${TIME_POLICY} after a date pattern has been used`,
      "Call spark.stop() or restart, and set it first.",
    );
  timePolicy.isLegacy = isLegacy;
}

/** The value that was set, or else Spark's default. */
export function settingOf(state: SqlState, key: string): string | undefined {
  const { settings } = (MEANINGS.has(nameOf(key)) && state.first) || state;
  if (key === TIME_POLICY) return timePolicy.isLegacy ? "LEGACY" : "CORRECTED";
  return settings.get(key) ?? FIXED.get(nameOf(key))?.[0] ?? DEFAULTS.get(nameOf(key));
}

export function isModifiable(key: string): boolean {
  return key === TIME_POLICY || DEFAULTS.has(nameOf(key)) || TUNING.test(nameOf(key));
}

/** Whether overwriting replaces only the partitions that get rows. A writer's `option` comes before the setting. */
export function keepsOtherPartitions(state: SqlState, option?: string): boolean {
  return (
    (option ?? settingOf(state, "spark.sql.sources.partitionOverwriteMode"))?.toLowerCase() === "dynamic"
  );
}
