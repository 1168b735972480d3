import { requireText, requireThat } from "../core/options.ts";
import { shownTypeName } from "../data/dialect.ts";
import { isNullable } from "../data/nullability.ts";
import { isNested, type NamedType, type SqlType } from "../data/types.ts";
import { metadataOf } from "./ml-attributes.ts";
import { parseSchemaText, parseTypeText } from "./sql/parse-type.ts";

/** The type of a column. Wherever one is asked for, its SQL name does too, such as `"double"`. */
export class DataType {
  /** @internal */
  readonly type: SqlType;

  /** @internal */
  constructor(type: SqlType) {
    this.type = type;
  }

  /** The type as SQL spells it, such as `bigint` or `array<string>`. */
  simpleString(): string {
    return shownTypeName(this.type);
  }

  toString(): string {
    return this.simpleString();
  }
}

/** Columns' names and types: a `StructType`, or text such as `"name STRING, fare DOUBLE"`. */
export type Schema = StructType | string;

/** @internal */
export function sqlTypeFrom(type: DataType | string): SqlType {
  requireThat(
    type instanceof DataType || typeof type === "string",
    "A type",
    'a name such as "double", or one such as new DoubleType()',
    type,
  );
  return type instanceof DataType ? type.type : parseTypeText(type);
}

/** @internal */
export function columnsFrom(schema: Schema): readonly NamedType[] {
  requireThat(
    schema instanceof StructType || typeof schema === "string",
    "A schema",
    'a StructType, or text such as "name STRING, fare DOUBLE"',
    schema,
  );
  return typeof schema === "string" ? parseSchemaText(schema) : schema.fields.map(columnOf);
}

function columnOf({ name, dataType, nullable, metadata }: StructField): NamedType {
  const hasMetadata = Object.keys(metadata).length > 0;
  return { name, type: dataType.type, ...(!nullable && { nullable }), ...(hasMetadata && { metadata }) };
}

/**
 * A column's name and type.
 * @example
 * const { name, dataType } = new StructField("fare", new DoubleType());
 * console.log(name, dataType.simpleString());
 */
export class StructField {
  /** The column's name. */
  readonly name: string;
  /** The column's type. */
  readonly dataType: DataType;
  /** Whether the column may hold nulls. One that is read from a file always may. */
  readonly nullable: boolean;
  /** Notes about the column, such as its `comment`, or the labels of an index under `ml_attr`. */
  readonly metadata: Readonly<Record<string, unknown>>;

  constructor(
    name: string,
    dataType: DataType | string,
    nullable = true,
    metadata: Readonly<Record<string, unknown>> = {},
  ) {
    requireThat(typeof name === "string", "A field's name", "text", name);
    requireThat(metadata?.constructor === Object, "A field's metadata", "an object", metadata);
    this.name = name;
    this.dataType = dataType instanceof DataType ? dataType : new DataType(sqlTypeFrom(dataType));
    this.nullable = nullable;
    this.metadata = metadata;
  }
}

/**
 * A DataFrame's columns, or the type of a column that has fields.
 * @example
 * const schema = new StructType([new StructField("name", new StringType()), new StructField("age", "int")]);
 * await spark.createDataFrame([["Ada", 36]], schema).printSchema();
 */
export class StructType extends DataType {
  /** The columns, in order. */
  readonly fields: readonly StructField[];

  constructor(fields: readonly StructField[] = []) {
    requireThat(
      Array.isArray(fields) && fields.every((field) => field instanceof StructField),
      "The fields",
      "an array of StructField",
      fields,
    );
    super({ kind: "struct", fields: fields.map(columnOf) });
    this.fields = [...fields];
  }

  /** @internal */
  static of(columns: readonly NamedType[]): StructType {
    return new StructType(
      columns.map((column) => {
        const { name, type } = column;
        const dataType = type.kind === "struct" ? StructType.of(type.fields) : new DataType(type);
        return new StructField(name, dataType, isNullable(column), metadataOf(column));
      }),
    );
  }

  /**
   * A copy with one more field.
   * @example
   * console.log(new StructType().add("name", "string").add("age", "int").treeString());
   */
  add(name: string, dataType: DataType | string, nullable = true): StructType {
    requireText(name, "A field's name");
    return new StructType([...this.fields, new StructField(name, dataType, nullable)]);
  }

  /** The columns' names, in order. */
  fieldNames(): string[] {
    return this.fields.map(({ name }) => name);
  }

  /** The text that `printSchema` shows, down to so many levels. */
  treeString(maxDepth = Infinity): string {
    return ["root", ...childLines(this.type, " |", maxDepth > 0 ? maxDepth : Infinity)].join("\n");
  }
}

const TREE_NAMES: Record<string, string> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
};

function childLines(type: SqlType, indent: string, depth: number): string[] {
  if (depth < 1) return [];
  const lines = (name: string, child: SqlType, note: string) => [
    `${indent}-- ${name}: ${TREE_NAMES[child.kind] ?? (isNested(child) ? child.kind : shownTypeName(child))}${note}`,
    ...childLines(child, `${indent}    |`, depth - 1),
  ];
  if (type.kind === "struct")
    return type.fields.flatMap((field) =>
      lines(field.name, field.type, ` (nullable = ${isNullable(field)})`),
    );
  if (type.kind === "array")
    return lines("element", type.element, ` (containsNull = ${type.containsNull ?? true})`);
  if (type.kind === "map")
    return [
      ...lines("key", type.key, ""),
      ...lines("value", type.value, ` (valueContainsNull = ${type.valueContainsNull ?? true})`),
    ];
  return [];
}
