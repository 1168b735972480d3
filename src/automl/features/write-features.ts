import {
  Field,
  Float64,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Table as ArrowTable,
  tableToIPC,
  type Data,
} from "apache-arrow";
import type { Table, Texts } from "../../data/memory-columns.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { VectorBuilder } from "../../ml/feature/vector-builder.ts";
import { knownLevels, type NumberFeature, type OutOfFold, type FeatureSpec } from "./feature-spec.ts";
import { levelReader, placesIn, signalReader } from "./signals.ts";
import { bucketsAt } from "./words.ts";

const BATCH_VALUES = 2 ** 20;

/** `plain` is for trees. `scaled` is for linear models and networks. */
export type View = "plain" | "scaled";

/** Rows to featurise. `innerFoldOf` is -1 for a row that the spec was not fitted on. */
export interface RawRows {
  table: Table;
  training?: { outOfFold: OutOfFold; innerFoldOf(row: number): number };
}

const flagName = ({ name, isFlagged }: NumberFeature) => (isFlagged ? [`${name}: missing`] : []);

export function partsOf({ numbers, categories, texts }: FeatureSpec, view: View): VectorPart[] {
  if (view === "plain") {
    return numbers.flatMap((feature): VectorPart[] => {
      const { name, signal, categories: count } = feature;
      const levels =
        count && signal.kind === "lookup" ? [...signal.levels.map(String), "__other"] : undefined;
      return [
        { kind: "number", name, ...(levels && { levels }) },
        ...flagName(feature).map((flag) => ({ kind: "number", name: flag }) as const),
      ];
    });
  }
  const names = [
    ...numbers.flatMap((feature) => {
      const { name, scaling } = feature;
      return scaling
        ? [
            name,
            ...scaling.knots.map((knot) => `${name} near ${Number(knot.toPrecision(6))}`),
            ...flagName(feature),
          ]
        : [];
    }),
    ...categories.flatMap(({ column, levels }) => levels.map((level) => `${column} = ${level}`)),
    ...texts.flatMap(({ column, buckets }) => buckets.map((bucket) => `${column}: word ${bucket}`)),
  ];
  return [{ kind: "sparse", size: names.length, name: "", names }];
}

function readerOf({ signal }: NumberFeature, { table, training }: RawRows): (row: number) => number {
  const whole = signalReader(signal, table);
  const byFold = training?.outOfFold.get(signal)?.map((own) => signalReader(own, table));
  if (!byFold) return whole;
  return (row) => {
    const fold = training!.innerFoldOf(row);
    return (fold < 0 ? whole : byFold[fold % byFold.length])(row);
  };
}

/** Writes one row's vector. */
export function rowWriter(
  spec: FeatureSpec,
  view: View,
  raw: RawRows,
): (row: number, out: Pick<VectorBuilder, "add">) => void {
  const numbers = spec.numbers.filter(({ scaling }) => scaling || view === "plain");
  const readers = numbers.map((feature) => readerOf(feature, raw));
  const textsOf = (column: string) => raw.table.get(column) as Texts;
  const levelReaders = spec.categories.map(({ column, levels }) =>
    levelReader(textsOf(column), levels, knownLevels(spec, column)),
  );
  return (row, out) => {
    let index = 0;
    for (let at = 0; at < numbers.length; at++) {
      const { fill, isFlagged, scaling } = numbers[at];
      const read = readers[at](row);
      const value = Number.isFinite(read) ? read : fill;
      if (view === "plain") out.add(index++, value);
      else {
        const { low, high, mean, deviation, knots } = scaling!;
        out.add(index++, (Math.min(high, Math.max(low, value)) - mean) / deviation);
        if (knots.length > 0) addNearestKnots(knots, value, index, out);
        index += knots.length;
      }
      if (isFlagged) out.add(index++, Number(value !== read));
    }
    if (view === "plain") return;
    for (let at = 0; at < levelReaders.length; at++) {
      const level = levelReaders[at](row);
      if (level >= 0) out.add(index + level, 1);
      index += spec.categories[at].levels.length;
    }
    for (const { column, buckets } of spec.texts) {
      const [own, placeOf] = [bucketsAt(textsOf(column), row), placesIn(buckets)];
      const found = Int32Array.from(own, (bucket) => placeOf.get(bucket) ?? -1).toSorted();
      for (const place of found) if (place >= 0) out.add(index + place, 1 / Math.sqrt(own.length));
      index += buckets.length;
    }
  };
}

function addNearestKnots(
  knots: readonly number[],
  value: number,
  index: number,
  out: Pick<VectorBuilder, "add">,
): void {
  let below = 0;
  for (let above = knots.length - 1; above - below > 1;) {
    const middle = (below + above) >> 1;
    if (knots[middle] <= value) below = middle;
    else above = middle;
  }
  const share = Math.min(1, Math.max(0, (value - knots[below]) / (knots[below + 1] - knots[below])));
  out.add(index + below, 1 - share);
  out.add(index + below + 1, share);
}

function structOf(children: readonly Data[]): Data<Struct> {
  const type = new Struct(children.map((child, at) => new Field(`p${at}`, child.type)));
  return makeData({ type, length: children[0].length, children: [...children] });
}

/** Arrow IPC with a struct column for each list of parts. */
export function vectorBatch(...vectors: (readonly Data[])[]): Uint8Array {
  const rows = structOf(vectors.map(structOf));
  return tableToIPC(new ArrowTable(new RecordBatch(new Schema(rows.type.children), rows)));
}

export const doubles = (values: Float64Array): Data => makeData({ type: new Float64(), data: values });

/** The rows' vectors, as the pool takes them. */
export function* featureBatches(
  spec: FeatureSpec,
  views: readonly View[],
  raw: RawRows,
  rows: Uint32Array,
): Generator<Uint8Array> {
  const writers = views.map((view) => rowWriter(spec, view, raw));
  const width = partsOf(spec, "plain").length;
  const batchRows = 1024 * Math.ceil(BATCH_VALUES / 1024 / (3 * width + 30 * spec.texts.length));
  for (let first = 0; first < rows.length; first += batchRows) {
    const some = rows.subarray(first, first + batchRows);
    yield vectorBatch(
      ...views.map((view, at) =>
        view === "plain" ? plainParts(writers[at], some, width) : scaledParts(writers[at], some),
      ),
    );
  }
}

function plainParts(write: ReturnType<typeof rowWriter>, rows: Uint32Array, width: number): Data[] {
  const columns = Array.from({ length: width }, () => new Float64Array(rows.length));
  let at = 0;
  const out = { add: (index: number, value: number) => void (columns[index][at] = value) };
  for (; at < rows.length; at++) write(rows[at], out);
  return columns.map(doubles);
}

function scaledParts(write: ReturnType<typeof rowWriter>, rows: Uint32Array): Data[] {
  const out = new VectorBuilder("AutoFeaturizer");
  for (const row of rows) {
    write(row, out);
    out.endRow();
  }
  return [structOf(out.asLists().map(({ data }) => data[0]))];
}
