import type { SchemaElement } from "hyparquet";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import type { Chunk, DecodeRequest } from "./codec-port.ts";
import { isLeaf } from "./meanings.ts";

/** The writer has its own copy of hyparquet's types, and leaves out annotations that it does not know. */
type WriterSchema = Parameters<typeof writeMetadata>[1]["schema"];

/**
 * The footer and its length, for a file that holds only the request's columns and row groups. The decoder trusts all
 * of a footer, so with the real one a wrong row count, a bad page index or one odd column would fail every read. It
 * takes its types from `arrowSchema`, if there is one.
 */
export function footerOf({ columns, rowGroups }: DecodeRequest, arrowSchema?: Uint8Array): Uint8Array {
  const elements = columns.flatMap(({ elements: own }, at) => renamed(own, `a${at}`)).map(forDecoder);
  const hint = arrowSchema && btoa(Array.from(arrowSchema, (byte) => String.fromCharCode(byte)).join(""));
  // The writer gives an empty list the wrong Thrift type, so a request for the schema alone gets a group of no rows.
  const noChunk = { codec: "UNCOMPRESSED", values: 0, offset: 0, length: 0 } as const;
  const empty = { rows: 0, chunks: elements.flatMap(({ type }) => (type ? { ...noChunk, type } : [])) };
  const writer = new ByteWriter();
  writeMetadata(writer, {
    version: 1,
    schema: [{ name: "schema", num_children: columns.length }, ...elements] as WriterSchema,
    num_rows: BigInt(rowGroups.reduce((sum, { rows }) => sum + rows, 0)),
    row_groups: (rowGroups.length > 0 ? rowGroups : [empty]).map(({ rows, chunks }) => ({
      columns: chunks.map(columnChunk),
      total_byte_size: 0n,
      num_rows: BigInt(rows),
    })),
    key_value_metadata: hint ? [{ key: "ARROW:schema", value: hint }] : undefined,
    metadata_length: 0,
  });
  return new Uint8Array(writer.getBuffer());
}

/** Old writers mark a list's item by naming it "array", or after the list. */
function renamed([top, ...inner]: readonly SchemaElement[], name: string): SchemaElement[] {
  if (top.converted_type === "LIST" && inner[0]?.num_children && inner[0].name === `${top.name}_tuple`)
    inner[0] = { ...inner[0], name: "array" };
  return [{ ...top, name }, ...inner];
}

function forDecoder(stored: SchemaElement): SchemaElement {
  const element = { ...stored, type: isLeaf(stored) ? stored.type : undefined };
  const { logical_type: logical, converted_type: converted } = element;
  // An enum is text, as in Spark.
  if (logical?.type === "ENUM" || converted === "ENUM")
    return { ...element, logical_type: undefined, converted_type: "UTF8" };
  // The writer gives this annotation's width the wrong Thrift type, so the older annotation stands in.
  if (logical?.type === "INTEGER") {
    const older = `${logical.isSigned ? "" : "U"}INT_${logical.bitWidth}` as typeof converted;
    return { ...element, logical_type: undefined, converted_type: older };
  }
  // These come as they are stored.
  return /^(VARIANT|GEO)/.test(logical?.type ?? "") ? { ...element, logical_type: undefined } : element;
}

function columnChunk({ type, codec, values, offset, length }: Chunk) {
  const meta = {
    type,
    codec,
    encodings: ["PLAIN" as const],
    path_in_schema: [""],
    num_values: BigInt(values),
    total_uncompressed_size: BigInt(length),
    total_compressed_size: BigInt(length),
    data_page_offset: BigInt(offset),
  };
  return { file_offset: BigInt(offset), meta_data: meta };
}
