import * as arrow from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";
import { refusePromise } from "../../core/actions.ts";
import { describeValue } from "../../core/options.ts";
import { INTEGER_BITS, isInteger, typeName, type SqlType } from "../../data/types.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { DenseVector, SparseVector } from "../vector.ts";
import { isRecord } from "./infer-type.ts";

/** How values of one type reach the engine, which then casts them to it. */
interface Carrier {
  arrow: arrow.DataType;
  /** Throws a `Misfit` for a value that is not of the type. */
  convert(value: unknown): unknown;
}

class Misfit {
  constructor(
    readonly value: unknown,
    readonly type: SqlType,
  ) {}
}

const field = (name: string, type: arrow.DataType) => new arrow.Field(name, type, true);
const listOf = (type: arrow.DataType) => new arrow.List(field("item", type));
const SPARSE = new arrow.Struct([
  field("indices", listOf(new arrow.Int32())),
  field("values", listOf(new arrow.Float64())),
]);
const isNumber = (value: unknown) => typeof value === "number" || typeof value === "bigint";
const isScalar = (value: unknown) =>
  typeof value === "string" || typeof value === "boolean" || isNumber(value);
const isDate = (value: unknown) => value instanceof Date && !Number.isNaN(value.getTime());
const isMap = (value: unknown) => value instanceof Map || isRecord(value);
const isVector = (value: unknown) => value instanceof DenseVector || value instanceof SparseVector;

/** JavaScript values as an Arrow column. A value that does not fit the type is refused, never rounded or dropped. */
export function toArrow(values: readonly unknown[], type: SqlType, place: string): arrow.Vector {
  const { arrow: arrowType, convert } = carrierOf(type);
  try {
    return arrow.vectorFromArray(values.map(convert), arrowType);
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    refusePromise(error.value, place);
    throw new KindlingError(
      `${place} has ${describeValue(error.value)} where it needs ${typeName(error.type)}. Convert the value, or declare another type.`,
    );
  }
}

function carrierOf(type: SqlType): Carrier {
  const when = (
    arrowType: arrow.DataType,
    holds: (value: never) => boolean,
    change: (value: never) => unknown = (value) => value,
  ): Carrier => ({
    arrow: arrowType,
    convert(value) {
      if (value === null || value === undefined) return null;
      if (!holds(value as never)) throw new Misfit(value, type);
      return change(value as never);
    },
  });
  if (isInteger(type)) {
    const fits = (value: number) =>
      (typeof value === "bigint" || Number.isInteger(value)) &&
      BigInt.asIntN(INTEGER_BITS[type.kind], BigInt(value)) === BigInt(value);
    return when(new arrow.Int64(), fits, BigInt);
  }
  switch (type.kind) {
    case "void":
      return when(new arrow.Int32(), () => false);
    case "boolean":
      return when(new arrow.Bool(), (value) => typeof value === "boolean");
    case "float":
    case "double":
      return when(new arrow.Float64(), isNumber, Number);
    case "decimal": {
      const fits = (value: unknown) =>
        (isNumber(value) || /^-?\d+(\.\d+)?$/.test(String(value))) &&
        Math.abs(Number(value)) < 10 ** (type.precision - type.scale);
      return when(new arrow.Utf8(), fits, String);
    }
    case "string":
      return when(new arrow.Utf8(), isScalar, String);
    case "binary":
      return when(new arrow.Binary(), (value: unknown) => value instanceof Uint8Array);
    case "date":
    case "timestamp":
      return when(new arrow.TimestampMillisecond(), isDate, Number);
    case "array": {
      const item = carrierOf(type.element);
      return when(listOf(item.arrow), Array.isArray, (items: unknown[]) => items.map(item.convert));
    }
    case "map": {
      const [key, item] = [carrierOf(type.key), carrierOf(type.value)];
      const entry = new arrow.Struct([new arrow.Field("key", key.arrow), field("value", item.arrow)]);
      const convert = (map: object) => {
        const entries = map instanceof Map ? [...map] : Object.entries(map);
        return new Map(entries.map(([own, value]) => [key.convert(own), item.convert(value)]));
      };
      return when(new arrow.Map_(new arrow.Field("entries", entry)), isMap, convert);
    }
    case "struct": {
      const members = type.fields.map(({ name, type: inner }) => ({ name, ...carrierOf(inner) }));
      const fits = (value: unknown) =>
        Array.isArray(value)
          ? value.length === members.length
          : isRecord(value) && Object.keys(value).every((key) => members.some(({ name }) => name === key));
      const convert = (value: Record<string, unknown>) =>
        members.map(({ name, convert: inner }, at) =>
          inner(Array.isArray(value) ? value[at] : Object.hasOwn(value, name) ? value[name] : null),
        );
      return when(new arrow.Struct(members.map((member) => field(member.name, member.arrow))), fits, convert);
    }
    case "vector": {
      // `vectorTypeOf` made the type: all numbers, or one sparse part.
      const fits = (value: unknown) => isVector(value) && value.size === vectorSize(type.parts);
      const members = type.parts.map(({ kind }, at) =>
        field(`p${at}`, kind === "sparse" ? SPARSE : new arrow.Float64()),
      );
      return when(new arrow.Struct(members), fits, (vector: DenseVector | SparseVector) => {
        if (type.parts[0].kind !== "sparse") return vector.toArray();
        return [[vector instanceof SparseVector ? vector.indices : [...vector.values.keys()], vector.values]];
      });
    }
    default:
      throw new KindlingError(`A value of type ${typeName(type)} cannot be given in code. Make it with SQL.`);
  }
}
