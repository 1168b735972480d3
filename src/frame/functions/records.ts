// One record of JSON or CSV in a text, read by the rules of Spark's readers.
import { KindlingError } from "../../core/errors.ts";
import { describeValue, requireThat } from "../../core/options.ts";
import { jsonConverter } from "../../data/declared/json-values.ts";
import { JsonFault, type JsonValue } from "../../data/json/parse-json.ts";
import { allNullable } from "../../data/nullability.ts";
import { typeInferrer } from "../../data/spark/csv-types.ts";
import { csvCellWriter } from "../../data/spark/csv-writing.ts";
import { sparkCsv } from "../../data/spark/csv.ts";
import { jsonParser } from "../../data/spark/json-parser.ts";
import { fieldsOf, shapeInferrer } from "../../data/spark/json-types.ts";
import type { SparkOptions } from "../../data/spark/options.ts";
import { engineType } from "../../data/sql-text.ts";
import { arrayOf, mapLeafTypes, STRING, typeName, type NamedType, type SqlType } from "../../data/types.ts";
import { coerce, wrongType } from "../expr/coercion.ts";
import { withValue } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import { timesAsText } from "../expr/stored-times.ts";
import { NULL_MARK, toTextSql } from "../expr/to-text.ts";
import { parseSchemaText, parseTypeText } from "../sql/parse-type.ts";
import { unlessNull } from "./array-arguments.ts";
import { byRow } from "./by-row.ts";
import { constantOf, fixed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { formatOptions, optionTexts } from "./format-options.ts";
import { asText } from "./json-text.ts";

/** Gives the value, with text that the engine casts at its leaves. It calls `onFlaw` if any of it does not fit. */
type Reader = (text: string, onFlaw: () => void) => unknown;

/** Undefined when the text is malformed. */
function lenientJson(options: SparkOptions): (text: string) => JsonValue | undefined {
  const parse = jsonParser(options);
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      if (error instanceof JsonFault) return undefined;
      throw error;
    }
  };
}

/** Where text is declared, any other value is written again as JSON. A file's reader keeps it as it was written. */
function withTexts(value: JsonValue, type: SqlType | undefined): JsonValue {
  if (type?.kind === "string") return asText(value);
  if (Array.isArray(value) && type?.kind === "array")
    return value.map((item) => withTexts(item, type.element));
  if (!(value instanceof Map) || (type?.kind !== "map" && type?.kind !== "struct")) return value;
  const typeOf = (key: string) =>
    type.kind === "map" ? type.value : type.fields.find(({ name }) => name === key)?.type;
  return new Map(Array.from(value, ([key, member]) => [key, withTexts(member, typeOf(key))]));
}

/** A struct becomes the array of its fields. */
function byPlace(value: JsonValue | undefined, type: SqlType): unknown {
  if (Array.isArray(value) && type.kind === "array") return value.map((item) => byPlace(item, type.element));
  if (!(value instanceof Map)) return value ?? null;
  if (type.kind === "struct") return type.fields.map((field) => byPlace(value.get(field.name), field.type));
  const { value: own } = type as SqlType & { kind: "map" };
  return new Map(Array.from(value, ([key, member]) => [key, byPlace(member, own)]));
}

function jsonReader(type: SqlType, options: SparkOptions): Reader {
  const parse = lenientJson(options);
  const convert = jsonConverter(type, options.times);
  const takesLoneItem = type.kind === "array" && type.element.kind === "struct";
  return (text, onFlaw) => {
    if (text.trim() === "") return null;
    const parsed = parse(text) ?? null;
    const whole = takesLoneItem && parsed instanceof Map ? [parsed] : parsed;
    const value = whole === null ? undefined : convert(withTexts(whole, type), onFlaw);
    if (value !== undefined) return byPlace(value, type);
    onFlaw();
    return type.kind === "struct" ? type.fields.map(() => null) : null;
  };
}

function csvReader(type: SqlType, options: SparkOptions): Reader {
  if (type.kind !== "struct")
    throw new KindlingError(`The schema of from_csv() lists columns, as in "a INT, b STRING".`);
  const parse = sparkCsv(options).parserFor(type.fields);
  return (text, onFlaw) => {
    const [{ values, flaw }] = parse(text);
    if (flaw && text !== "") onFlaw();
    return type.fields.map((_, at) => values[at] ?? null);
  };
}

function declaredType(schema: string, place: string): SqlType {
  const type: SqlType = /^\s*(array|map|struct)\s*</i.test(schema)
    ? parseTypeText(schema)
    : { kind: "struct", fields: parseSchemaText(schema) };
  if (!/\binterval\b(?!:)|map<(?!string)/.test(typeName(type))) return allNullable({ name: "", type }).type;
  throw new KindlingError(
    `${place} does not support intervals or a map whose keys are not text. Read them as text, and cast them.`,
  );
}

const parsing = (readerOf: (type: SqlType, options: SparkOptions) => Reader): Implementation => ({
  build([value, schemaArg], site) {
    const place = `${site.name}()`;
    const schema = constantOf(schemaArg, "string", `The schema of ${place}`);
    const [type, options] = [declaredType(schema, place), formatOptions(site, 2)];
    const { mode, corruptColumn } = options;
    requireThat(mode !== "DROPMALFORMED", `The mode of ${place}`, "PERMISSIVE or FAILFAST", mode);
    const corruptAt =
      type.kind === "struct" ? type.fields.findIndex(({ name }) => name === corruptColumn) : -1;
    const read = readerOf(type, options);
    const apply = ([text]: unknown[]) => {
      if (text === null) return null;
      let isFlawed = false;
      const result = read(text as string, () => (isFlawed = true));
      if (isFlawed && mode === "FAILFAST")
        throw new KindlingError(
          `${place} cannot read ${describeValue(text)} as ${typeName(type)}. Without the mode FAILFAST, what does not fit is null.`,
        );
      return corruptAt >= 0 && Array.isArray(result)
        ? result.with(corruptAt, isFlawed ? text : null)
        : result;
    };
    const work = { args: [coerce(value, STRING, place)], type: mapLeafTypes(type, () => STRING), apply };
    const { sql } = byRow(site, work, JSON.stringify([schema, optionTexts(site, 2)]));
    const label = type.kind === "map" ? "entries" : `${site.name}(${value.name})`;
    return { sql: `CAST(${sql} AS ${engineType(type)})`, type, label };
  },
});

/** As Spark's SQL writes a type. */
function spelt(type: SqlType): string {
  if (type.kind === "array") return `ARRAY<${spelt(type.element)}>`;
  if (type.kind !== "struct") return typeName(type).toUpperCase();
  const quoted = (name: string) => (/^[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll("`", "``")}\``);
  return `STRUCT<${type.fields.map((field) => `${quoted(field.name)}: ${spelt(field.type)}`).join(", ")}>`;
}

const schemaOfJson: Implementation = {
  build([example], site) {
    const text = constantOf(example, "string", "The example in schema_of_json()");
    const options = formatOptions(site, 1);
    const parsed = text.trim() ? lenientJson(options)(text) : null;
    if (parsed === undefined)
      throw new KindlingError(
        `schema_of_json() needs an example of JSON, but was given ${describeValue(text)}.`,
      );
    const shapes = new Map([["whole", shapeInferrer(options)(undefined, parsed)]]);
    const [whole] = fieldsOf(shapes, options.flag("dropFieldIfAllNull"));
    const ofEmpty = Array.isArray(parsed) ? "ARRAY<STRUCT<>>" : "STRUCT<>";
    return fixed(whole ? spelt(whole.type) : ofEmpty);
  },
  label: ([example]) => `schema_of_json(${example})`,
};

const schemaOfCsv: Implementation = {
  build([example], site) {
    const text = constantOf(example, "string", "The example in schema_of_csv()");
    const options = formatOptions(site, 1);
    const texts = text.split(options.separator).map((_, at) => ({ name: `_c${at}`, type: STRING }));
    // A separator in quotes starts no cell, so there may be fewer values than columns.
    const [[{ values }], next] = [sparkCsv(options).parserFor(texts)(text), typeInferrer(options)];
    const fields = values.map((cell, at) => ({
      ...texts[at],
      type: cell ? next(undefined, cell as string) : STRING,
    }));
    return fixed(spelt({ kind: "struct", fields }));
  },
  label: ([example]) => `schema_of_csv(${example})`,
};

const toCsv: Implementation = {
  build([value], site) {
    if (value.type.kind !== "struct") throw wrongType(value, "a struct", "to_csv()");
    const [{ fields }, options] = [value.type, formatOptions(site, 1)];
    const [style, write, sep] = [options.times, csvCellWriter(options), options.separator];
    const textOf = (struct: string, { name, type }: NamedType) => {
      const written = timesAsText({ sql: memberSql(struct, name), type }, style);
      return toTextSql(written.sql, written.type, "csv");
    };
    const sql = withValue(value.sql, (struct) =>
      unlessNull([struct], `[${fields.map((field) => textOf(struct, field))}]`),
    );
    const nullValue = options.text("nullValue");
    const marks = new RegExp(nullValue === undefined ? ` ?${NULL_MARK}` : NULL_MARK, "g");
    const cellOf = (text: string | null, at: number) =>
      write(text && text.replace(marks, () => nullValue ?? ""), at);
    const apply = ([cells]: unknown[]) => (cells as (string | null)[] | null)?.map(cellOf).join(sep) || null;
    const work = { args: [{ sql, type: arrayOf(STRING), name: value.name }], type: STRING, apply };
    return byRow(site, work, JSON.stringify(optionTexts(site, 1)));
  },
  label: ([value]) => `to_csv(${value})`,
};

export const RECORDS = {
  /**
   * Reads JSON text as a struct, an array or a map. What does not fit is null.
   * @example
   * const frame = spark.createDataFrame([{ json: '{"x": 1, "y": 2}' }]);
   * await frame.select(F.from_json("json", "x INT, y INT")).show();
   */
  from_json: define("col, schema: schema, options?: options")(parsing(jsonReader)),
  /**
   * The type of one example of JSON text, as `from_json` takes it.
   * @example
   * await spark.range(1).select(F.schema_of_json('{"x": 1, "tags": ["a"]}')).show({ truncate: false });
   */
  schema_of_json: define("json: Column|str, options?: options")(schemaOfJson, "never"),
  /** Reads one line of CSV as a struct. What does not fit is null. */
  from_csv: define("col, schema: schema, options?: options")(parsing(csvReader), "first"),
  /** The type of one example of a line of CSV, as `from_csv` takes it. */
  schema_of_csv: define("csv: Column|str, options?: options")(schemaOfCsv, "never"),
  /**
   * A struct as one line of CSV.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A, north", fare: 8 }]);
   * await trips.select(F.to_csv(F.struct("zone", "fare"))).show();
   */
  to_csv: define("col, options?: options")(toCsv),
} satisfies FunctionTable;
