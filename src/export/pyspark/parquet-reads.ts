// Parquet that Spark refuses or reads in another way is read as the numbers that it stores, and converted.
import { TimeUnit } from "apache-arrow";
import type { SchemaElement } from "hyparquet";
import { asShown } from "../../data/dialect.ts";
import type { Meaning } from "../../data/parquet/codec-port.ts";
import { isLeaf } from "../../data/parquet/meanings.ts";
import type { StoredFile } from "../../data/parquet/stored-file.ts";
import { BIGINT, BINARY, INT, type NamedType, type SqlType } from "../../data/types.ts";
import type { Reading } from "../../frame/io/reading.ts";
import { typeText } from "../../frame/sql/parse-type.ts";
import { backticked } from "./cast-by-name.ts";
import { pathEnds, withPartitions, type Folders } from "./folders.ts";
import { READ_BY_NAME } from "./read-helpers.ts";
import type { Py } from "./code.ts";
import {
  call,
  dict,
  helper,
  keywords,
  list,
  member,
  method,
  scalar,
  SPARK,
  sparkFunction,
  tuple,
} from "./python.ts";
import { schemaText } from "./values.ts";

/** The type to ask Spark for, and SQL that makes Kindling's value of it. */
interface Stored {
  type: SqlType;
  convert?(value: string): string;
}

const MICROSECONDS = {
  SECOND: (value: string) => `${value} * 1000000L`,
  MILLIS: (value: string) => `${value} * 1000L`,
  MICROS: (value: string) => value,
  NANOS: (value: string) => `(${value} - pmod(${value}, 1000)) div 1000`,
};

function halfFloat(bytes: string): string {
  const [low, high] = [1, 2].map((at) => `int(conv(hex(substr(${bytes}, ${at}, 1)), 16, 10))`);
  const [power, fraction] = [`(${high} div 4 % 32)`, `(${high} % 4 * 256 + ${low})`];
  return (
    `float(if(${high} > 127, -1, 1) * CASE ${power} WHEN 0 THEN ${fraction} * pow(2, -24) ` +
    `WHEN 31 THEN double(if(${fraction} = 0, 'Infinity', 'NaN')) ELSE (1024 + ${fraction}) * pow(2, ${power} - 25) END)`
  );
}

/** Nothing for a leaf that Spark reads as Kindling does. */
function storedLeaf(element: SchemaElement, meaning: Meaning): Stored | undefined {
  const { logical_type: logical, converted_type: converted } = element;
  if (meaning?.kind === "duration") {
    const inMicroseconds = {
      [TimeUnit.SECOND]: MICROSECONDS.SECOND,
      [TimeUnit.MILLISECOND]: MICROSECONDS.MILLIS,
      [TimeUnit.MICROSECOND]: MICROSECONDS.MICROS,
      [TimeUnit.NANOSECOND]: MICROSECONDS.NANOS,
    }[meaning.unit];
    return {
      type: BIGINT,
      convert: (value) => `make_dt_interval(0, 0, 0, 0.000001) * (${inMicroseconds(value)})`,
    };
  }
  if (logical?.type === "TIMESTAMP" && logical.unit === "NANOS")
    return { type: BIGINT, convert: (value) => `timestamp_micros(${MICROSECONDS.NANOS(value)})` };
  if (logical?.type === "TIME" || converted?.startsWith("TIME_")) {
    const unit = logical?.type === "TIME" ? logical.unit : converted === "TIME_MILLIS" ? "MILLIS" : "MICROS";
    return {
      type: unit === "MILLIS" ? INT : BIGINT,
      convert: (value) => `substr(string(timestamp_micros(${MICROSECONDS[unit](value)})), 12)`,
    };
  }
  if (logical?.type === "FLOAT16") return { type: BINARY, convert: halfFloat };
  if (logical?.type === "UUID") return { type: BINARY };
  return logical?.type === "NULL" ? { type: INT } : undefined;
}

/** `leaves` are in the file's order, and are used up. */
function storedAs(type: SqlType, leaves: (Stored | undefined)[], depth = 1): Stored {
  const inner = (part: SqlType) => storedAs(part, leaves, depth + 1);
  const each = (items: string, { convert }: Stored) =>
    convert ? `transform(${items}, x${depth} -> ${convert(`x${depth}`)})` : items;
  const ofParts = (own: SqlType, parts: Stored[], convert: Stored["convert"]): Stored =>
    parts.some((part) => part.convert) ? { type: own, convert } : { type: own };
  if (type.kind === "array") {
    const element = inner(type.element);
    return ofParts({ ...type, element: element.type }, [element], (items) => each(items, element));
  }
  if (type.kind === "map") {
    const [key, value] = [type.key, type.value].map(inner);
    return ofParts(
      { ...type, key: key.type, value: value.type },
      [key, value],
      (map) => `map_from_arrays(${each(`map_keys(${map})`, key)}, ${each(`map_values(${map})`, value)})`,
    );
  }
  if (type.kind !== "struct") return leaves.shift() ?? { type };
  const parts = type.fields.map((field) => inner(field.type));
  const fields = type.fields.map(({ name }, at) => ({ name, type: parts[at].type }));
  return ofParts({ ...type, fields }, parts, (struct) => {
    const members = fields.map(({ name }, at) => {
      const value = `${struct}.${backticked(name)}`;
      return `${parts[at].convert?.(value) ?? value} AS ${backticked(name)}`;
    });
    return `if(${struct} IS NULL, NULL, struct(${members.join(", ")}))`;
  });
}

interface Layout {
  /** Undefined where Spark can infer it. */
  schema?: NamedType[];
  stored: NamedType[];
  conversions: [name: string, sql: string][];
}

function layoutOf(columns: StoredFile["columns"]): Layout {
  let needsSchema = false;
  const conversions: Layout["conversions"] = [];
  const schema = columns.map(({ name, type, elements, meanings }) => {
    const leaves = elements.filter(isLeaf).map((leaf, at) => storedLeaf(leaf, meanings[at]));
    needsSchema ||= leaves.some(Boolean);
    const { type: stored, convert } = storedAs(type, leaves);
    const hasNoZone = elements.some(
      ({ logical_type: own }) => own?.type === "TIMESTAMP" && !own.isAdjustedToUTC,
    );
    if (convert) conversions.push([name, convert(backticked(name))]);
    // Spark would make it a timestamp_ntz, and not every cluster lets a job turn that off.
    else if (hasNoZone) conversions.push([name, `CAST(${backticked(name)} AS ${typeText(asShown(type))})`]);
    return { name, type: stored };
  });
  return { schema: needsSchema ? schema : undefined, stored: schema, conversions };
}

const conversionsOf = ({ conversions }: Layout) =>
  dict(conversions.map(([name, sql]) => [scalar(name), sparkFunction("expr", scalar(sql))]));

/** `isMixed` in the result says that the files were joined by Spark's rules for types, which may not be Kindling's. */
export function readParquet(
  paths: Py,
  hasManyPaths: boolean,
  { storedFiles = [], isMixed = false, partitions = [], declared }: Reading,
  folders: Folders,
  notes: string[],
): { rows: Py; isMixed: boolean } {
  const byColumns = new Map(
    [...new Set(storedFiles.map(({ columns }) => columns))].map((own) => [own, layoutOf(own)]),
  );
  const layouts = [...byColumns.values()];
  if (layouts.some(({ schema }) => schema))
    notes.push(
      "Spark lacks some of this Parquet's types, so the job converts the numbers that are stored. Other files must store these columns in the same units.",
    );
  if (!isMixed && new Set(layouts.map((own) => JSON.stringify(own.schema))).size <= 1) {
    const layout = layouts.find(({ conversions }) => conversions.length > 0) ?? layouts.at(0);
    const reader = member(SPARK, "read");
    // Spark would take a folder's 01234 for a number.
    const typesFolders = partitions.some(({ type }) => declared || type.kind === "string");
    const schema = typesFolders ? layout?.stored : layout?.schema;
    const typed = schema ? method(reader, "schema", schemaText(withPartitions(schema, partitions))) : reader;
    const rows =
      hasManyPaths || folders.basePath
        ? method(typed, "load", paths, ...keywords({ format: "parquet", basePath: folders.basePath }))
        : method(typed, "parquet", paths);
    return {
      rows: layout?.conversions.length ? method(rows, "withColumns", conversionsOf(layout)) : rows,
      isMixed,
    };
  }
  const ends = pathEnds(storedFiles.map(({ path }) => path));
  const stored = [...byColumns].flatMap(([columns, layout]) => {
    const files = ends.filter((_, at) => storedFiles[at].columns === columns);
    return layout.schema
      ? tuple([list(files.map(scalar)), schemaText(layout.schema), conversionsOf(layout)])
      : [];
  });
  const settings = keywords({
    format: "parquet",
    ...folders,
    stored: stored.length > 0 ? list(stored) : undefined,
  });
  return { rows: call(helper(READ_BY_NAME), [paths, ...settings]), isMixed: true };
}
