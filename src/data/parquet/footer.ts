import type { LogicalType, SchemaElement } from "hyparquet";
import {
  CompressionCodecs,
  ConvertedTypes,
  FieldRepetitionTypes,
  ParquetTypes,
} from "hyparquet/src/constants.js";
import type { Chunk, DecodeRequest } from "./codec-port.ts";
import { bool, byte, bytesOf, i32, i64, list, struct, text, type Thrift } from "./thrift.ts";

const PLAIN_ENCODING = i32(0)!;
const TIME_UNITS = { MILLIS: 1, MICROS: 2, NANOS: 3 };
/** An enum is text, as in Spark. */
const BARE_TYPES: Partial<Record<LogicalType["type"], number>> = {
  STRING: 1,
  ENUM: 1,
  MAP: 2,
  LIST: 3,
  DATE: 6,
  NULL: 11,
  JSON: 12,
  BSON: 13,
  UUID: 14,
  FLOAT16: 15,
};

/**
 * The footer of a file that holds the request's columns and row groups alone. The decoder trusts all of a footer, so
 * with the real one a wrong row count, a bad page index or one odd column would fail every read. It takes its
 * types from `arrowSchema`, if there is one. The numbers are the field ids of parquet.thrift.
 */
export function footerOf(
  { columns, rowGroups }: Pick<DecodeRequest, "columns" | "rowGroups">,
  arrowSchema?: Uint8Array,
): Uint8Array {
  const elements = [
    { name: "schema", num_children: columns.length },
    ...columns.flatMap(({ elements: own }, at) => renamed(own, `a${at}`)),
  ];
  return bytesOf(
    struct({
      1: i32(1),
      2: list(elements.map(schemaElement)),
      3: i64(rowGroups.reduce((sum, { rows }) => sum + rows, 0)),
      4: list(
        rowGroups.map(({ rows, chunks }) =>
          struct({ 1: list(chunks.map(columnChunk)), 2: i64(0), 3: i64(rows) }),
        ),
      ),
      5: arrowSchema && list([struct({ 1: text("ARROW:schema"), 2: text(base64(arrowSchema)) })]),
    }),
  );
}

/** Old writers mark a list's item by naming it "array", or after the list. */
function renamed([top, ...inner]: readonly SchemaElement[], name: string): SchemaElement[] {
  if (top.converted_type === "LIST" && inner[0]?.num_children && inner[0].name === `${top.name}_tuple`)
    inner[0] = { ...inner[0], name: "array" };
  return [{ ...top, name }, ...inner];
}

function codeOf(names: readonly string[], name: string | undefined): Thrift | undefined {
  return name === undefined ? undefined : i32(names.indexOf(name));
}

function schemaElement(element: SchemaElement): Thrift {
  return struct({
    1: codeOf(ParquetTypes, element.type),
    2: i32(element.type_length),
    3: codeOf(FieldRepetitionTypes, element.repetition_type),
    4: text(element.name),
    5: i32(element.num_children),
    6: codeOf(ConvertedTypes, element.converted_type === "ENUM" ? "UTF8" : element.converted_type),
    7: i32(element.scale),
    8: i32(element.precision),
    10: element.logical_type && logicalType(element.logical_type),
  });
}

/** One that the decoder need not know, such as a geometry, is left out: its values come as they are stored. */
function logicalType(logical: LogicalType): Thrift | undefined {
  switch (logical.type) {
    case "DECIMAL":
      return struct({ 5: struct({ 1: i32(logical.scale), 2: i32(logical.precision) }) });
    case "TIME":
    case "TIMESTAMP": {
      const time = struct({
        1: bool(logical.isAdjustedToUTC),
        2: struct({ [TIME_UNITS[logical.unit]]: struct() }),
      });
      return struct(logical.type === "TIME" ? { 7: time } : { 8: time });
    }
    case "INTEGER":
      return struct({ 10: struct({ 1: byte(logical.bitWidth), 2: bool(logical.isSigned) }) });
    default: {
      const id = BARE_TYPES[logical.type];
      return id === undefined ? undefined : struct({ [id]: struct() });
    }
  }
}

function columnChunk({ type, codec, values, offset, length }: Chunk): Thrift {
  return struct({
    2: i64(offset),
    3: struct({
      1: codeOf(ParquetTypes, type),
      2: list([PLAIN_ENCODING]),
      3: list([text("")]),
      4: codeOf(CompressionCodecs, codec),
      5: i64(values),
      6: i64(length),
      7: i64(length),
      9: i64(offset),
    }),
  });
}

function base64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (one) => String.fromCharCode(one)).join(""));
}
