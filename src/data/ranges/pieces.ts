// A column of a range as the engine scans it, given what a reader makes of one cell of each entry.
import { DataType, type Vector } from "apache-arrow";
import { pieceOf } from "../arrow/arrow-pack.ts";
import { DAY_MICROSECONDS } from "../cells/times.ts";
import type { ArrowPiece } from "../engine/pack.ts";
import {
  DAYS,
  HAS_ZONE,
  IS_CLASS,
  IS_TIME,
  IS_TWO_WAY,
  MICROSECONDS,
  swapped,
  UTF8,
  type Entries,
  type PackedColumn,
} from "./column-block.ts";

type Values = Int8Array | Int32Array | Float64Array | BigInt64Array;

/** Gives a row for each entry. */
export type ConvertEntries = (entries: Pick<Entries, "cells" | "size">) => Vector;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Nothing if the reader does not read the converted cells as the kernel did, and so needs their texts. */
export function pieceFrom(
  column: PackedColumn,
  convert: ConvertEntries,
  isString: boolean,
): ArrowPiece | undefined {
  const { rows, form } = column;
  const spelledOut = () => pieceOf(convert(column.spelledOut()).data[0]);
  if (form === UTF8 && !isString) return spelledOut();
  const converted = convert(column);
  const validity = validityOf(column, converted);
  if (form === UTF8) {
    if (changesText(column, converted)) return spelledOut();
    const { offsets, bytes } = column.utf8;
    return { rows, validity, values: bytes.slice(), width: 1, offsets: offsets.slice() };
  }
  if (DataType.isUtf8(converted.type)) {
    if (column.isConverted) return undefined;
    const codes = column.codes.slice();
    const dictionary = { ...pieceOf(converted.data[0]), validity: undefined };
    return { rows, validity, values: bytesOf(codes), width: codes.BYTES_PER_ELEMENT, dictionary };
  }
  const values = valuesOf(column, converted);
  return values && { rows, validity, values: bytesOf(values), width: values.BYTES_PER_ELEMENT };
}

function validityOf(column: PackedColumn, converted: Vector): Uint8Array | undefined {
  if (converted.nullCount === 0) return undefined;
  const { codes, rows } = column;
  const { nullBitmap } = converted.data[0];
  const validity = new Uint8Array((rows + 7) >> 3);
  if (converted.nullCount === column.size) return validity;
  for (let row = 0; row < rows; row++)
    validity[row >> 3] |= ((nullBitmap[codes[row] >> 3] >> (codes[row] & 7)) & 1) << (row & 7);
  return validity;
}

function changesText({ cells }: PackedColumn, converted: Vector): boolean {
  for (let cell = 0; cell < cells.cells; cell++) {
    const text: string | null = converted.get(cells.places[cell]);
    if (text !== null && text !== cells.text.slice(cells.starts[cell], cells.ends[cell])) return true;
  }
  return false;
}

function valuesOf(column: PackedColumn, converted: Vector): Values | undefined {
  const [data] = converted.data;
  const wanted: Values = data.values;
  const isDate = DataType.isDate(data.type);
  const isTime = isDate || DataType.isTimestamp(data.type);
  const classes: number[] = [];
  const isExact = new Uint8Array(column.size);
  for (let entry = 0; entry < column.size; entry++) {
    const flags = column.flags(entry);
    if (!data.getValid(entry)) continue;
    if (!(flags & IS_CLASS)) isExact[entry] = 1;
    else if (Boolean(flags & IS_TIME) !== isTime || (isDate && flags & HAS_ZONE)) return undefined;
    else classes.push(entry);
  }
  const values = classes.length > 0 ? kernelValues(column, wanted, isTime) : emptyLike(wanted, column.rows);
  const differs = (entry: number) => !Object.is(values[column.firstRow(entry)], wanted[entry]);
  for (const entry of classes) {
    if (differs(entry) && column.flags(entry) & IS_TWO_WAY) putDayFirst(column, entry, values);
    if (differs(entry)) return undefined;
  }
  if (isExact.includes(1)) {
    const { codes } = column;
    for (let row = 0; row < codes.length; row++) if (isExact[codes[row]]) values[row] = wanted[codes[row]];
  }
  return values;
}

function emptyLike(values: Values, length: number): Values {
  return new (values.constructor as new (length: number) => Values)(length);
}

function kernelValues(column: PackedColumn, like: Values, isTime: boolean): Values {
  const { rows, form } = column;
  if (!(like instanceof BigInt64Array)) {
    const values = emptyLike(like, rows) as Int32Array | Float64Array;
    values.set(isTime ? column.days : column.numbers);
    return values;
  }
  if (form === MICROSECONDS) return column.microseconds.slice();
  // Two halves are written much faster than one BigInt. The products are exact, as a day has 13 low bits of zeros.
  const { numbers } = column;
  const [halves, unit] = [new Int32Array(2 * rows), form === DAYS ? DAY_MICROSECONDS : 1];
  for (let row = 0; row < rows; row++) {
    halves[2 * row] = numbers[row] * unit;
    halves[2 * row + 1] = Math.floor((numbers[row] * unit) / 2 ** 32);
  }
  return new BigInt64Array(halves.buffer);
}

function putDayFirst(column: PackedColumn, entry: number, values: Values): void {
  const { codes, days } = column;
  for (let row = column.firstRow(entry); row <= column.lastRow(entry); row++) {
    if (codes[row] !== entry) continue;
    if (values instanceof BigInt64Array)
      values[row] += BigInt((swapped(days[row]) - days[row]) * DAY_MICROSECONDS);
    else values[row] = swapped(days[row]);
  }
}
