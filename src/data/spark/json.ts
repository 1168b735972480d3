import { jsonConverter } from "../declared/json-values.ts";
import { JsonFault, type JsonObject, type JsonValue } from "../json/parse-json.ts";
import { requireFewColumns, tooDeep } from "../limits.ts";
import { STRING, typeName } from "../types.ts";
import { jsonParser } from "./json-parser.ts";
import { fieldCount, fieldsOf, shapeInferrer, type Shape } from "./json-types.ts";
import type { SparkOptions } from "./options.ts";
import { malformedRecord, type ParsedRow, type RecordFile, type RecordFormat } from "./record-source.ts";
import { asOneRecord, byLines, isBlank } from "./record-texts.ts";

const NO_OBJECT = "it is no valid JSON object";

export function sparkJson(options: SparkOptions): RecordFormat {
  options.allowOnly(
    "singleVariantColumn",
    /^$/,
    "Read the lines with spark.read.text, and use get_json_object.",
  );
  const { mode, corruptColumn } = options;
  const isMultiLine = options.flag("multiLine");
  const parse = jsonParser(options);

  /** An object is a row, and so is each in an array of them. Undefined for a malformed record. */
  function objectsIn(record: string): JsonObject[] | undefined {
    try {
      const value = parse(record);
      const values: JsonValue[] = Array.isArray(value) ? value : [value];
      return values.every((item) => item instanceof Map) ? values : undefined;
    } catch (error) {
      if (!(error instanceof JsonFault)) throw error;
      if (error.kind === "too deep") throw tooDeep(`${record.slice(0, 40)}…`);
      return undefined;
    }
  }

  async function* dataOf(file: RecordFile): AsyncGenerator<string[]> {
    for await (const block of file.blocks()) yield block.filter((record) => !isBlank(record));
  }

  return {
    cut: isMultiLine ? asOneRecord : byLines(options.lineSep),
    mode,
    corruptColumn,
    dataOf,
    isOneRow: (record) => record[0] === "{",

    async infer(files, access) {
      const [shapes, next] = [new Map<string, Shape>(), shapeInferrer(options)];
      for (const file of files) {
        let opensDocument: boolean | undefined;
        for await (const records of dataOf(file)) {
          await access.yieldToEvents();
          for (const record of records) {
            const objects = objectsIn(record);
            opensDocument ??= !objects && !isMultiLine && /^\s*(\[|\{\s*$)/.test(record);
            for (const object of objects ?? []) next(shapes, object);
            if (!objects && mode === "FAILFAST") throw malformedRecord(record, file.path, NO_OBJECT);
            if (!objects && mode === "PERMISSIVE") shapes.set(corruptColumn, STRING);
          }
          requireFewColumns(fieldCount(shapes), file.path);
        }
        if (opensDocument && files.length === 1)
          access.notice(
            `Each line of "${file.path}" was read as a record, as in Spark. If the file is one JSON document, set multiLine=True.`,
          );
      }
      return fieldsOf(shapes, options.flag("dropFieldIfAllNull"));
    },

    parserFor(columns) {
      const converters = columns.map(({ type }) => jsonConverter(type, options.times));
      const rowOf = (object: JsonObject): ParsedRow => {
        let flaw: string | undefined;
        const values = columns.map(({ name, type }, at) => {
          const onMisfit = () => void (flaw ??= `"${name}" is not ${typeName(type)}`);
          const value = name === corruptColumn ? null : converters[at](object.get(name) ?? null, onMisfit);
          return value === undefined ? onMisfit() : value;
        });
        return { values, flaw };
      };
      return (record) => objectsIn(record)?.map(rowOf) ?? [{ values: [], flaw: NO_OBJECT }];
    },
  };
}
