import * as arrow from "apache-arrow";
import type { Field as StoredField } from "apache-arrow/fb/field";
import { Message } from "apache-arrow/fb/message";
import { Schema as StoredSchema } from "apache-arrow/fb/schema";
import { Type } from "apache-arrow/fb/type";
import { Union } from "apache-arrow/fb/union";
import { ByteBuffer } from "flatbuffers";
import { unsupportedType, sqlTypeOf } from "../arrow-types.ts";
import { typeOrFailure } from "../segments/unreadable-column.ts";
import type { SqlType } from "../types.ts";

/** How many field nodes and buffers a column has in a record batch. Each view field adds variadic buffers. */
export interface Extent {
  nodes: number;
  buffers: number;
  views: number;
}

export interface StoredColumn extends Extent {
  name: string;
  type: SqlType | Error;
  /** Missing for a type that apache-arrow lacks. */
  field?: arrow.Field;
}

/** Any other layout has two buffers. */
const BUFFERS: Partial<Record<Type, number>> = {
  [Type.Null]: 0,
  [Type.RunEndEncoded]: 0,
  [Type.Struct_]: 1,
  [Type.FixedSizeList]: 1,
  [Type.Binary]: 3,
  [Type.Utf8]: 3,
  [Type.LargeBinary]: 3,
  [Type.LargeUtf8]: 3,
  [Type.ListView]: 3,
  [Type.LargeListView]: 3,
};
const UNKNOWN_TO_LIBRARY = [Type.RunEndEncoded, Type.ListView, Type.LargeListView];

/** Each column is described on its own, so that the others can be found beside one that cannot be read. */
export function storedColumns(schema: StoredSchema, version: arrow.MetadataVersion): StoredColumn[] {
  if (schema.endianness() !== 0) throw new Error("its numbers are big-endian");
  const dictionaries = new Map<number, arrow.DataType>();
  return Array.from({ length: schema.fieldsLength() }, (_, at) => {
    const stored = schema.fields(at)!;
    const column = { name: stored.name() ?? "", ...extentOf(stored, version) };
    const unknown = unknownType(stored);
    if (unknown) return { ...column, type: unsupportedType(Type[unknown]) };
    const field = arrow.Field.decode(stored, dictionaries);
    return { ...column, field, type: typeOrFailure(() => sqlTypeOf(field)) };
  });
}

export function columnsOfSchemaMessage(header: Uint8Array): StoredColumn[] {
  const message = Message.getRootAsMessage(new ByteBuffer(header));
  return storedColumns(message.header(new StoredSchema()), message.version());
}

function childrenOf(field: StoredField): StoredField[] {
  return Array.from({ length: field.childrenLength() }, (_, at) => field.children(at)!);
}

function unknownType(field: StoredField): Type | undefined {
  return (
    UNKNOWN_TO_LIBRARY.find((type) => type === field.typeType()) ??
    childrenOf(field).map(unknownType).find(Boolean)
  );
}

function extentOf(field: StoredField, version: arrow.MetadataVersion): Extent {
  if (field.dictionary()) return { nodes: 1, buffers: 2, views: 0 };
  const type = field.typeType();
  const own = {
    nodes: 1,
    buffers: BUFFERS[type] ?? 2,
    views: Number(type === Type.Utf8View || type === Type.BinaryView),
  };
  if (type === Type.Union) {
    const isDense = field.type(new Union()).mode() === arrow.UnionMode.Dense;
    own.buffers = 1 + Number(isDense) + Number(version < arrow.MetadataVersion.V5);
  }
  return childrenOf(field)
    .map((child) => extentOf(child, version))
    .reduce(
      (a, b) => ({ nodes: a.nodes + b.nodes, buffers: a.buffers + b.buffers, views: a.views + b.views }),
      own,
    );
}
