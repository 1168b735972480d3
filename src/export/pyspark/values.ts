// The arguments of a call, as Python.
import { isRecord } from "../../frame/io/infer-type.ts";
import { DataType } from "../../frame/schema.ts";
import { typeText } from "../../frame/sql/parse-type.ts";
import { DenseVector, SparseVector } from "../../frame/vector.ts";
import { type Call, Computed, stepOf } from "./calls.ts";
import type { Py } from "./code.ts";
import {
  call,
  dict,
  float,
  imported,
  keyword,
  list,
  member,
  method,
  operation,
  ref,
  scalar,
  type Scalar,
  word,
} from "./python.ts";

export function toPython(value: unknown): Py {
  if (value instanceof Computed) return ((value.isUsed = true), value.code);
  if (Object(value) !== value) return scalar(value as Scalar);
  if (Array.isArray(value)) return list(value.map(toPython));
  if (value instanceof Date) return moment(value);
  if (value instanceof Uint8Array) return call(imported("builtins", "bytes"), [list([...value].map(scalar))]);
  if (value instanceof DataType) return scalar(typeText(value.type));
  if (value instanceof DenseVector) return method(VECTORS, "dense", doubles(value.values));
  if (value instanceof SparseVector)
    return method(VECTORS, "sparse", scalar(value.size), toPython(value.indices), doubles(value.values));
  if (value instanceof Map) return dict([...value].map(([key, item]) => [toPython(key), toPython(item)]));
  if (isRecord(value)) return dict(Object.entries(value).map(([key, item]) => [scalar(key), toPython(item)]));
  return ref(stepOf(value as Call));
}

const VECTORS = imported("pyspark.ml.linalg", "Vectors");

/** Arguments, with each list among them spread out. */
export function flat(args: readonly unknown[]): unknown[] {
  return args.flat().map((arg) => {
    if (!(arg instanceof Computed) || !Array.isArray(arg.value) || isStarred(arg.code)) return arg;
    return new Computed(arg.value, operation("*", toPython(arg)));
  });
}

const isStarred = ({ text, parts }: Py) => text === "*" && parts.length === 1;

/** PySpark refuses `1` in some places where it takes `1.0`. */
export function doubles(value: unknown): Py {
  if (Array.isArray(value)) return list(value.map(doubles));
  if (value instanceof Computed && typeof value.value === "number")
    return call(word("float"), [toPython(value)]);
  return Number.isInteger(value) ? float(value as number) : toPython(value);
}

function moment(date: Date): Py {
  const day = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  const clock = [
    date.getUTCHours(),
    date.getUTCMinutes(),
    date.getUTCSeconds(),
    date.getUTCMilliseconds() * 1000,
  ];
  const parts = [...day, ...clock.slice(0, clock.findLastIndex(Boolean) + 1)];
  const zone = keyword("tzinfo", member(imported("datetime", "timezone"), "utc"));
  return call(imported("datetime", "datetime"), [...parts.map(scalar), zone]);
}

/** An options object as keyword arguments. */
export function asKeywords(options: object): Py[] {
  return Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : keyword(name, toPython(value)),
  );
}

/** Arguments of which the last may be an options object. */
export function withOptions(args: readonly unknown[]): Py[] {
  const last = args.at(-1);
  return isRecord(last) ? [...args.slice(0, -1).map(toPython), ...asKeywords(last)] : args.map(toPython);
}

export function sqlName(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

/** A schema as Spark's readers take it. A long one has a line for every few columns. */
export function schemaText(columns: readonly { name: string; type: DataType["type"] }[]): Py {
  const lines: string[] = [];
  for (const { name, type } of columns) {
    const text = `${sqlName(name)} ${typeText(type)}`;
    if (lines.length > 0 && lines.at(-1)!.length + text.length < 76) lines[lines.length - 1] += `, ${text}`;
    else lines.push(text);
  }
  return scalar(lines.join(",\n        "));
}
