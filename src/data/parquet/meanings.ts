import * as arrow from "apache-arrow";
import type { FileMetaData, SchemaElement } from "hyparquet";
import { mapLeaves } from "../arrow/for-engine.ts";
import { columnsOfSchemaMessage } from "../arrow/stored-columns.ts";
import {
  INTERVAL_UNITS,
  intervalMeasure,
  intervalOf,
  mapLeafTypes,
  TIMESTAMP_NTZ,
  type SqlType,
} from "../types.ts";
import type { Meaning } from "./codec-port.ts";
import { CALENDARS_AGREE_FROM, rebasedDay, timeShifter } from "./legacy-calendar.ts";

/** A type in Spark's JSON. */
type SparkType =
  | string
  | {
      fields?: { name: string; type: SparkType }[];
      elementType?: SparkType;
      keyType?: SparkType;
      valueType?: SparkType;
      sqlType?: SparkType;
    };

const SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";

interface NotedColumn {
  name: string;
  leaves: Meaning[];
}

export function isLeaf({ type, num_children: children }: SchemaElement): boolean {
  return type !== undefined && !children;
}

/** Parses a footer's key-value metadata, and returns a lookup of the meanings of a column's leaves. */
export function meaningsOf(
  metadata: FileMetaData,
): (place: number, name: string, leaves: readonly SchemaElement[]) => Meaning[] {
  const notes = new Map(metadata.key_value_metadata?.map(({ key, value }) => [key, value ?? ""]));
  const noted = [
    columnsIn(notes.get(SPARK_SCHEMA), sparkColumns),
    columnsIn(notes.get("ARROW:schema"), arrowColumns),
  ];
  const [major, minor] = notes.get("org.apache.spark.version")?.split(".").map(Number) ?? [];
  const legacy: Meaning = { kind: "legacy", zone: notes.get("org.apache.spark.timeZone") ?? "UTC" };
  const hasOldDates = major < 3 || notes.has("org.apache.spark.legacyDateTime");
  const hasOldInt96 = major < 3 || (major === 3 && minor < 1) || notes.has("org.apache.spark.legacyINT96");
  return (place, name, leaves) => {
    // A tool that rewrites a file may keep metadata that no longer fits it.
    const fitting = noted
      .map((columns) =>
        columns[place]?.name === name ? columns[place] : columns.find((other) => other.name === name),
      )
      .filter((column) => column?.leaves.length === leaves.length);
    return leaves.map((leaf, at) => {
      if (leaf.type === "INT96") return hasOldInt96 ? legacy : undefined;
      if (isDateOrInstant(leaf)) return hasOldDates ? legacy : undefined;
      return fitting.map((column) => column!.leaves[at]).find((meaning) => meaning && canMean(leaf, meaning));
    });
  };
}

function isDateOrInstant({ logical_type: logical, converted_type: converted }: SchemaElement): boolean {
  if (logical?.type === "TIMESTAMP") return logical.isAdjustedToUTC && logical.unit !== "NANOS";
  return /^(DATE|TIMESTAMP)/.test(logical?.type ?? converted ?? "");
}

function canMean(
  { type, logical_type: logical, converted_type: converted }: SchemaElement,
  meaning: Meaning,
): boolean {
  const isInMonths = meaning?.kind === "interval" && intervalMeasure(meaning) === "months";
  return type === (isInMonths ? "INT32" : "INT64") && (logical?.type ?? converted ?? "INT").startsWith("INT");
}

/** Metadata that does not parse is ignored, as in Spark, since the file is readable without it. */
function columnsIn<Column>(note: string | undefined, parse: (note: string) => Column[]): Column[] {
  try {
    return note ? parse(note) : [];
  } catch {
    return [];
  }
}

/** The names of the types that hold no other, depth first. */
function leafNames(type: SparkType): string[] {
  if (typeof type === "string") return [type];
  const inner = type.fields?.map((field) => field.type) ?? [
    type.elementType,
    type.keyType,
    type.valueType,
    type.sqlType,
  ];
  return inner.filter((part) => part !== undefined).flatMap(leafNames);
}

function sparkLeaves(note: string): { name: string; leaves: string[] }[] {
  const { fields }: { fields: { name: string; type: SparkType }[] } = JSON.parse(note);
  return fields.map(({ name, type }) => ({ name, leaves: leafNames(type) }));
}

function sparkColumns(note: string): NotedColumn[] {
  const meaningOf = (type: string): Meaning => {
    const [from, to] = INTERVAL_UNITS.filter((unit) => type.startsWith("interval ") && type.includes(unit));
    return from && intervalOf(from, to);
  };
  return sparkLeaves(note).map(({ name, leaves }) => ({ name, leaves: leaves.map(meaningOf) }));
}

/** Returns what marks a column's times that are not adjusted to UTC as `timestamp_ntz`, unless Spark's schema says otherwise. */
export function clockTimesOf(
  metadata: FileMetaData,
): (type: SqlType, elements: readonly SchemaElement[]) => SqlType {
  const note = metadata.key_value_metadata?.find(({ key }) => key === SPARK_SCHEMA)?.value;
  const noted = new Map(columnsIn(note, sparkLeaves).map(({ name, leaves }) => [name, leaves]));
  return (type, elements) => {
    const [leaves, names] = [elements.filter(isLeaf), noted.get(elements[0].name)];
    let at = -1;
    return mapLeafTypes(type, (leaf) => {
      const logical = leaves[++at]?.logical_type;
      const isClock =
        logical?.type === "TIMESTAMP" && !logical.isAdjustedToUTC && names?.[at] !== "timestamp";
      return isClock && leaf.kind === "timestamp" ? TIMESTAMP_NTZ : leaf;
    });
  };
}

function arrowColumns(note: string): NotedColumn[] {
  const leavesOf = ({ type }: arrow.Field): Meaning[] => {
    const values: arrow.DataType = arrow.DataType.isDictionary(type) ? type.dictionary : type;
    if (values.children?.length) return values.children.flatMap(leavesOf);
    return [arrow.DataType.isDuration(values) ? { kind: "duration", unit: values.unit } : undefined];
  };
  const message = Uint8Array.from(atob(note), (character) => character.charCodeAt(0));
  // The header follows its length, and in all but old files a continuation marker before that.
  return columnsOfSchemaMessage(message.subarray(message[3] === 0xff ? 8 : 4)).map(({ name, field }) => ({
    name,
    leaves: field ? leavesOf(field) : [],
  }));
}

/** A column's type as it is stored, with the leaves that are intervals marked so. */
export function typeWithMeanings(stored: SqlType, meanings: readonly Meaning[]): SqlType {
  let leaf = 0;
  return mapLeafTypes(stored, (type) => {
    const meaning = meanings[leaf++];
    if (meaning?.kind === "duration") return intervalOf("day", "second");
    return meaning?.kind === "interval" ? meaning : type;
  });
}

/** The decoded table with its durations typed as such. Its legacy dates and times are rebased in place. */
export function withMeanings(table: arrow.Table, meanings: readonly Meaning[]): arrow.Table {
  if (table.numRows === 0 || meanings.every((meaning) => !meaning || meaning.kind === "interval"))
    return table;
  let leaf = 0;
  const fields = table.schema.fields.map((field) =>
    mapLeaves(field, (type) => {
      const meaning = meanings[leaf++];
      return meaning?.kind === "duration" ? new arrow.Duration(meaning.unit) : type;
    }),
  );
  const visit = <T extends arrow.DataType>(data: arrow.Data, type: T): arrow.Data<T> => {
    const meaning = data.children.length === 0 ? meanings[leaf++] : undefined;
    if (meaning?.kind === "legacy") rebase(data, meaning.zone);
    const children = data.children.map((child, at) => visit(child, type.children[at].type));
    return data.clone(type, data.offset, data.length, data.nullCount, undefined, children);
  };
  const schema = new arrow.Schema(fields);
  const batches = table.batches.map(({ data }) => {
    leaf = 0;
    return new arrow.RecordBatch(schema, visit(data, new arrow.Struct(fields)));
  });
  return new arrow.Table(schema, batches);
}

function rebase({ type, values, length }: arrow.Data, zone: string): void {
  if (!arrow.DataType.isTimestamp(type)) {
    for (let row = 0; row < length; row++) values[row] = rebasedDay(values[row]);
    return;
  }
  const times: BigInt64Array = values;
  const perMillisecond = type.unit === arrow.TimeUnit.MILLISECOND ? 1n : 1000n;
  const limit = BigInt(CALENDARS_AGREE_FROM) * perMillisecond;
  let shift: ReturnType<typeof timeShifter> | undefined;
  for (let row = 0; row < length; row++) {
    if (times[row] >= limit) continue;
    shift ??= timeShifter(zone);
    // Division rounds these negative numbers up.
    const time = Number((times[row] - perMillisecond + 1n) / perMillisecond);
    times[row] += BigInt(shift(time)) * perMillisecond;
  }
}
