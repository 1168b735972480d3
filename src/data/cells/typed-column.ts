import * as arrow from "apache-arrow";
import { nestedVector } from "../json/nested.ts";
import type { JsonValue } from "../json/parse-json.ts";
import { isNested, type SqlType } from "../types.ts";
import { TextColumn } from "./text-column.ts";
import { DAY_MICROSECONDS, daysSince1970, scanIsoTime } from "./times.ts";

/** A column of values that a `TextParser` has spelled. */
export interface ColumnValues {
  /** Rows come in rising order, and those that are never set are null. */
  set(row: number, value: JsonValue): void;
  finish(): arrow.Vector;
}

type BinaryForms = Partial<
  Record<SqlType["kind"], [new () => arrow.DataType, (text: string) => number | bigint]>
>;

/** The commonest types are loaded as themselves, so that no query has to cast their text. */
const BINARY_FORMS: BinaryForms = {
  int: [arrow.Int32, Number],
  bigint: [arrow.Int64, BigInt],
  double: [arrow.Float64, (text) => Number(text.endsWith("f") ? `${text}inity` : text)],
  date: [arrow.DateDay, (text) => scanIsoTime(text, 0, 10)!.monthFirst],
};

/** The engine casts timestamps faster than this does, but the kernel's are binary, and a column has one type. */
const RANGE_FORMS: BinaryForms = { ...BINARY_FORMS, timestamp: [arrow.TimestampMicrosecond, microsecondsIn] };

function microsecondsIn(text: string): bigint {
  const [year, month, day, hour = 0, minute = 0, second = 0, fraction = 0] = text.split(/\D/).map(Number);
  const inDay = ((hour * 60 + minute) * 60 + second) * 1e6 + fraction;
  return BigInt(daysSince1970(year, month, day)) * BigInt(DAY_MICROSECONDS) + BigInt(inDay);
}

export const rangeColumnOf = (type: SqlType, length: number): ColumnValues =>
  columnOf(type, length, RANGE_FORMS);

export function columnOf(type: SqlType, length: number, forms = BINARY_FORMS): ColumnValues {
  if (isNested(type)) {
    const values = Array<JsonValue>(length).fill(null);
    return { set: (row, value) => void (values[row] = value), finish: () => nestedVector(values, type) };
  }
  const form = forms[type.kind];
  if (!form) {
    const texts = new TextColumn(length);
    return { set: (row, text: string) => texts.set(row, text, 0, text.length), finish: () => texts.finish() };
  }
  const [stored, convert] = [new form[0]() as arrow.Int, form[1]];
  const [data, nullBitmap] = [
    new (stored as arrow.DataType).ArrayType(length),
    new Uint8Array((length + 7) >> 3),
  ];
  return {
    set(row, text: string) {
      data[row] = convert(text);
      nullBitmap[row >> 3] |= 1 << (row & 7);
    },
    finish: () => arrow.makeVector(arrow.makeData({ type: stored, length, nullBitmap, data })),
  };
}
