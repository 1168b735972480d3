// Arrow columns from flat arrays. Arrow's own builders take a value at a time.
import { Field, List, makeData, makeVector, Struct, Utf8, type Data } from "apache-arrow";
import { KindlingError } from "../core/errors.ts";
import { MemorySource } from "../data/memory-source.ts";
import type { NamedType } from "../data/types.ts";
import { scan, type Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";

const MOST_TEXT_BYTES = 2 ** 29;

export const numberData = (values: Int32Array | Float32Array | Float64Array): Data =>
  makeVector(values).data[0];

/** `lists` lists of `size` values each. */
export function evenStarts(lists: number, size: number): Int32Array {
  return new Int32Array(lists + 1).map((_, at) => at * size);
}

export function listData(child: Data, starts: Int32Array): Data {
  const type = new List(new Field("item", child.type, true));
  return makeData({ type, length: starts.length - 1, valueOffsets: starts, child });
}

export function structData(members: readonly (readonly [string, Data])[]): Data {
  const type = new Struct(members.map(([name, data]) => new Field(name, data.type, true)));
  return makeData({ type, length: members[0][1].length, children: members.map(([, data]) => data) });
}

/** The name of each code. `way` says how to get fewer, if they are too many. */
export function textData(names: readonly (string | null)[], codes: Int32Array, way: string): Data {
  const [encoder, encoded] = [new TextEncoder(), Array<Uint8Array | undefined>(names.length)];
  const [valueOffsets, nullBitmap] = [
    new Int32Array(codes.length + 1),
    new Uint8Array((codes.length + 7) >> 3),
  ];
  let nullCount = 0;
  for (let at = 0; at < codes.length; at++) {
    const name = names[codes[at]];
    valueOffsets[at + 1] = valueOffsets[at] + (encoded[codes[at]] ??= encoder.encode(name ?? "")).length;
    if (valueOffsets[at + 1] > MOST_TEXT_BYTES)
      throw new KindlingError(`The result has too many items to be held in memory as a table. ${way}`);
    if (name === null) nullCount++;
    else nullBitmap[at >> 3] |= 1 << (at & 7);
  }
  const data = new Uint8Array(valueOffsets[codes.length]);
  for (let at = 0; at < codes.length; at++) data.set(encoded[codes[at]]!, valueOffsets[at]);
  return makeData({ type: new Utf8(), length: codes.length, valueOffsets, data, nullCount, nullBitmap });
}

/** A table whose columns `make` gives when they are first read. The engine casts each to its type. */
export function lazyTable(
  columns: readonly NamedType[],
  make: (run: Run) => Data[] | Promise<Data[]>,
  rows?: number,
): Plan {
  const vectors = async (run: Run) => (await make(run)).map((data) => makeVector(data));
  return scan(new MemorySource(columns, vectors, rows));
}
