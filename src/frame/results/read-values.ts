import type { Data, Vector as ArrowVector } from "apache-arrow";
import { DataType, makeVector } from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";
import { plainValue } from "../../data/arrow-values.ts";
import { intervalMeasure, type SqlType } from "../../data/types.ts";
import { intervalText } from "../expr/intervals.ts";
import type { Value } from "../row.ts";
import { DenseMatrix } from "../vector.ts";
import { textReader } from "./read-text.ts";
import { vectorReader } from "./read-vectors.ts";

type Reader = (row: number) => Value;

/** Chooses a column's conversion once, from its type. */
export function valueReader(data: Data, type: SqlType): Reader {
  const read = nonNullReader(data, makeVector(data), type);
  return data.nullCount === 0 ? read : (row) => (data.getValid(row) ? read(row) : null);
}

function nonNullReader(data: Data, column: ArrowVector, type: SqlType): Reader {
  const items = <T>(row: number, read: (at: number) => T): T[] =>
    Array.from({ length: data.valueOffsets[row + 1] - data.valueOffsets[row] }, (_, at) =>
      read(data.valueOffsets[row] + at),
    );
  switch (type.kind) {
    case "bigint":
      return (row) => plainValue(data.values[row]) as Value;
    case "decimal":
      return (row) => Number(`${String(column.get(row))}e-${type.scale}`);
    case "date":
      return (row) => new Date(data.values[row] * 86_400_000);
    case "timestamp":
      return (row) => {
        const microseconds: bigint = data.values[row];
        return new Date(Number(microseconds / 1000n) - (microseconds % 1000n < 0n ? 1 : 0));
      };
    case "interval":
      if (intervalMeasure(type) === "both")
        throw new KindlingError(
          "An interval from make_interval cannot be given to a function. Cast it to text first.",
        );
      return (row) => intervalText(data.values[row], type);
    case "string":
      return DataType.isUtf8(data.type) ? textReader(data) : (row) => column.get(row) as Value;
    case "binary":
      return (row) => new Uint8Array(column.get(row) as Uint8Array);
    case "array": {
      const element = valueReader(data.children[0], type.element);
      if (type.isMatrix) return (row) => new DenseMatrix(items(row, element) as number[][]);
      return (row) => items(row, element);
    }
    case "map": {
      const [key, value] = [type.key, type.value].map((side, at) =>
        valueReader(data.children[0].children[at], side),
      );
      return (row) => new Map(items(row, (at) => [key(at), value(at)]));
    }
    case "struct": {
      const members = type.fields.map((field, at) => valueReader(data.children[at], field.type));
      return (row) => Object.fromEntries(type.fields.map(({ name }, at) => [name, members[at](row)]));
    }
    case "vector":
      return vectorReader(data, type);
    default:
      return (row) => column.get(row) as Value;
  }
}
