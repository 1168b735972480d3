import { requireText, requireThat } from "../core/options.ts";
import { typeName, type NamedType, type SqlType } from "../data/types.ts";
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
    return typeName(this.type);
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
  return typeof schema === "string"
    ? parseSchemaText(schema)
    : schema.fields.map(({ name, dataType }) => ({ name, type: dataType.type }));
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
  /** Any column may hold nulls, whatever is declared. */
  readonly nullable: boolean;

  constructor(name: string, dataType: DataType | string, nullable = true) {
    requireThat(typeof name === "string", "A field's name", "text", name);
    this.name = name;
    this.dataType = dataType instanceof DataType ? dataType : new DataType(sqlTypeFrom(dataType));
    this.nullable = nullable;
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
    super({ kind: "struct", fields: fields.map(({ name, dataType }) => ({ name, type: dataType.type })) });
    this.fields = [...fields];
  }

  /** @internal */
  static of(columns: readonly NamedType[]): StructType {
    return new StructType(
      columns.map(
        ({ name, type }) =>
          new StructField(name, type.kind === "struct" ? StructType.of(type.fields) : new DataType(type)),
      ),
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

  /** The text that `printSchema` shows. */
  treeString(): string {
    return ["root", ...childLines(this.type, " |")].join("\n");
  }
}

const TREE_NAMES: Record<string, string> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
};

function childLines(type: SqlType, indent: string): string[] {
  const lines = (name: string, child: SqlType, note: string) => [
    `${indent}-- ${name}: ${TREE_NAMES[child.kind] ?? (child.kind === "decimal" || child.kind === "interval" ? typeName(child) : child.kind)}${note}`,
    ...childLines(child, `${indent}    |`),
  ];
  if (type.kind === "struct")
    return type.fields.flatMap((field) => lines(field.name, field.type, " (nullable = true)"));
  if (type.kind === "array") return lines("element", type.element, " (containsNull = true)");
  if (type.kind === "map")
    return [...lines("key", type.key, ""), ...lines("value", type.value, " (valueContainsNull = true)")];
  return [];
}
