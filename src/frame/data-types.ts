import { arrayOf } from "../data/types.ts";
import { DataType, sqlTypeFrom } from "./schema.ts";

const named = (name: string): new () => DataType =>
  class extends DataType {
    constructor() {
      super(sqlTypeFrom(name));
    }
  };

/** True or false. */
export class BooleanType extends named("boolean") {}
/** A whole number of 8 bits. */
export class ByteType extends named("tinyint") {}
/** A whole number of 16 bits. */
export class ShortType extends named("smallint") {}
/** A whole number of 32 bits. */
export class IntegerType extends named("int") {}
/** A whole number of 64 bits. */
export class LongType extends named("bigint") {}
/** A number of about 7 digits. */
export class FloatType extends named("float") {}
/**
 * A number of about 16 digits.
 * @example
 * await spark.range(3).select(col("id").cast(new DoubleType())).show();
 */
export class DoubleType extends named("double") {}
/** Text. */
export class StringType extends named("string") {}
/** Bytes. */
export class BinaryType extends named("binary") {}
/** A day. */
export class DateType extends named("date") {}
/** A moment, to the microsecond. */
export class TimestampType extends named("timestamp") {}

/**
 * An exact number of `precision` digits, `scale` of them after the point.
 * @example
 * await spark.range(3).select(col("id").divide(3).cast(new DecimalType(5, 2))).show();
 */
export class DecimalType extends DataType {
  constructor(precision = 10, scale = 0) {
    super(sqlTypeFrom(`decimal(${precision},${scale})`));
  }
}

/**
 * A list of values of one type.
 * @example
 * console.log(new ArrayType(new StringType()).simpleString());
 */
export class ArrayType extends DataType {
  constructor(elementType: DataType | string, containsNull = true) {
    super(arrayOf(sqlTypeFrom(elementType), containsNull));
  }
}

/**
 * Keys of one type, each with a value of another.
 * @example
 * console.log(new MapType("string", "double").simpleString());
 */
export class MapType extends DataType {
  constructor(keyType: DataType | string, valueType: DataType | string, valueContainsNull = true) {
    super({ kind: "map", key: sqlTypeFrom(keyType), value: sqlTypeFrom(valueType), valueContainsNull });
  }
}
