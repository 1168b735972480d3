import * as arrow from "apache-arrow";
import { nestedVector } from "../json/nested.ts";
import type { JsonValue } from "../json/parse-json.ts";
import { shiftingZone } from "../time-zones.ts";
import { isNested } from "../types.ts";
import { ERROR, isSpace, NUMBER, PLAIN, type CellBlock } from "./cell-block.ts";
import type { ColumnReading } from "./column-reading.ts";
import { parseNumber, scanPlainNumber } from "./numbers.ts";
import { TextColumn } from "./text-column.ts";
import { DAY_MICROSECONDS, inZone, parseTime, scanIsoTime, type ParsedTime } from "./times.ts";

/** Turns one column's cells into Arrow. The survey has seen them all, so each fits. Rows that are never set are null. */
export interface ColumnBuilder {
  /** Rows come in rising order. */
  set(row: number, block: CellBlock, cell: number): void;
  finish(): arrow.Vector;
}

export function columnBuilder(column: ColumnReading, rows: number): ColumnBuilder {
  if (isNested(column.type)) return new NestedBuilder(column, rows);
  const isText = column.type.kind === "string" || column.type.kind === "decimal";
  return isText ? new TextBuilder(column, rows) : new ValueBuilder(column, rows);
}

abstract class FlatBuilder implements ColumnBuilder {
  protected readonly nullBitmap: Uint8Array;

  constructor(
    protected readonly column: ColumnReading,
    protected readonly length: number,
  ) {
    this.nullBitmap = new Uint8Array((length + 7) >> 3);
  }

  set(row: number, block: CellBlock, cell: number): void {
    const { text } = block;
    const { nullTexts } = this.column;
    let start = block.starts[cell];
    let end = block.ends[cell];
    while (start < end && isSpace(text.charCodeAt(start))) start++;
    while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
    if (block.kinds[cell] === ERROR) return;
    if (nullTexts.size > 0 && nullTexts.has(text.slice(start, end))) return;
    if (this.put(row, block, cell, start, end)) this.nullBitmap[row >> 3] |= 1 << (row & 7);
  }

  abstract finish(): arrow.Vector;

  /** `start` and `end` are the trimmed cell's. False for a missing value. */
  protected abstract put(row: number, block: CellBlock, cell: number, start: number, end: number): boolean;

  protected digits(text: string, kind: number): string {
    return kind === NUMBER ? text : parseNumber(text, this.column.decimal!)!.digits;
  }
}

const VALUE_TYPES = {
  boolean: () => new arrow.Int8(),
  int: () => new arrow.Int32(),
  bigint: () => new arrow.Int64(),
  double: () => new arrow.Float64(),
  date: () => new arrow.DateDay(),
  timestamp: () => new arrow.TimestampMicrosecond(),
};

class ValueBuilder extends FlatBuilder {
  private readonly kind = this.column.type.kind as keyof typeof VALUE_TYPES;
  private readonly type: arrow.DataType = VALUE_TYPES[this.kind]();
  private readonly values = new this.type.ArrayType(this.length);
  private readonly zone = shiftingZone(this.column.zone ?? "UTC");
  private readonly markCode = this.column.decimal?.charCodeAt(0) ?? 0;

  protected put(row: number, block: CellBlock, cell: number, start: number, end: number): boolean {
    const { text } = block;
    if (start === end) return false;
    if (this.kind === "boolean") this.values[row] = end - start === "true".length ? 1 : 0;
    else if (this.kind === "date" || this.kind === "timestamp")
      this.values[row] = this.time(text, start, end);
    else {
      const kind = block.kinds[cell];
      const plain = scanPlainNumber(text, start, end, kind === NUMBER ? 46 : this.markCode);
      const value = Number.isNaN(plain) ? this.digits(text.slice(start, end), kind) : plain;
      this.values[row] = this.kind === "bigint" ? BigInt(value) : Number(value);
    }
    return true;
  }

  private time(text: string, start: number, end: number): number | bigint {
    const { pattern, dayFirst, firstYear } = this.column;
    const time = (
      pattern
        ? pattern(text.slice(start, end))
        : (scanIsoTime(text, start, end) ?? parseTime(text.slice(start, end), firstYear))
    ) as ParsedTime;
    const days = dayFirst ? time.dayFirst : time.monthFirst;
    return this.kind === "date"
      ? days
      : BigInt(days) * BigInt(DAY_MICROSECONDS) + BigInt(inZone(days, time, this.zone));
  }

  finish(): arrow.Vector {
    const { type, length, nullBitmap, values } = this;
    return arrow.makeVector(arrow.makeData({ type: type as arrow.Int, length, nullBitmap, data: values }));
  }
}

/** Also for decimals, which DuckDB casts from their text. */
class TextBuilder extends FlatBuilder {
  private readonly texts = new TextColumn(this.length);

  protected put(row: number, block: CellBlock, cell: number, start: number, end: number): boolean {
    const { column } = this;
    const kind = block.kinds[cell];
    let { text } = block;
    if (column.decimal && start < end) {
      text = this.digits(text.slice(start, end), kind);
      [start, end] = [0, text.length];
    } else if (column.decimal || (column.trims && kind === PLAIN)) {
      if (start === end) return false;
    } else {
      start = block.starts[cell];
      end = block.ends[cell];
      if (start === end && column.emptyIsNull) return false;
    }
    this.texts.set(row, text, start, end);
    return true;
  }

  finish(): arrow.Vector {
    return this.texts.finish();
  }
}

class NestedBuilder implements ColumnBuilder {
  private readonly values: JsonValue[];

  constructor(
    private readonly column: ColumnReading,
    rows: number,
  ) {
    this.values = Array<JsonValue>(rows).fill(null);
  }

  set(row: number, block: CellBlock, cell: number): void {
    this.values[row] = block.nested.get(cell) ?? null;
  }

  finish(): arrow.Vector {
    return nestedVector(this.values, this.column.type);
  }
}
