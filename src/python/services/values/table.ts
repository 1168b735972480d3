import { Vector } from "apache-arrow";
import { MemorySource } from "../../../data/memory-source.ts";
import { mapLeafTypes, type NamedType, type SqlType } from "../../../data/types.ts";
import { DataFrame } from "../../../frame/data-frame.ts";
import { vectorTypeOf } from "../../../frame/io/infer-type.ts";
import { rangePlan, scan, select } from "../../../frame/plan/plan.ts";
import { dataOf, fittedTo } from "./from-python.ts";
import type { WireBatch } from "./wire-column.ts";

const isUnsized = (type: SqlType) => type.kind === "vector" && type.parts.length === 0;

export function hasUnsizedVector(type: SqlType): boolean {
  let isFound = false;
  mapLeafTypes(type, (leaf) => ((isFound ||= isUnsized(leaf)), leaf));
  return isFound;
}

/** The type with a size of 0 for each vector whose size no value has told. */
export function withEmptyVectors(type: SqlType): SqlType {
  return mapLeafTypes(type, (leaf) => (isUnsized(leaf) ? { ...leaf, ...vectorTypeOf(0, "sparse") } : leaf));
}

/** Gathers rows that Python sends. There is always one batch, which may be empty. */
export class TableBuilder {
  private readonly batches: WireBatch[] = [];

  add(batch: WireBatch): void {
    this.batches.push(batch);
  }

  frame(declared: readonly NamedType[]): DataFrame {
    const rows = this.batches.reduce((sum, { length }) => sum + length, 0);
    if (declared.length === 0) return new DataFrame(select(rangePlan(rows), []));
    const columns = declared.map((column, at) => {
      const values = this.batches.map((batch) => batch.columns[at]);
      return { ...column, type: withEmptyVectors(fittedTo(column.type, values, true)) };
    });
    const vectors = this.vectors(columns);
    return new DataFrame(scan(new MemorySource(columns, () => vectors, rows)));
  }

  vectors(columns: readonly NamedType[]): Vector[] {
    const batches = this.batches.splice(0);
    return columns.map(
      ({ name, type }, at) =>
        new Vector(batches.map((batch) => dataOf(batch.columns[at], type, `Column "${name}"`))),
    );
  }
}

/** Rows that Python makes when an action first reads them. Only their types are needed earlier. */
export async function lazyFrame(
  columns: readonly NamedType[],
  make: () => Promise<TableBuilder>,
): Promise<DataFrame> {
  if (columns.length === 0 || columns.some(({ type }) => hasUnsizedVector(type)))
    return (await make()).frame(columns);
  return new DataFrame(scan(new MemorySource(columns, async () => (await make()).vectors(columns))));
}
