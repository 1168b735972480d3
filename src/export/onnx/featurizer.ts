// AutoML's featuriser as ONNX operators.
import {
  knownLevels,
  type NumberFeature,
  type FeatureSpec,
  type Signal,
} from "../../automl/features/feature-spec.ts";
import { placesIn } from "../../automl/features/signals.ts";
import { partsOf } from "../../automl/features/write-features.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { calendarOf } from "./calendar.ts";
import { asLevels, byLabel } from "./categories.ts";
import { vector, type Column, type Graph } from "./graph.ts";

const isFinite = (graph: Graph, value: string) => graph.within(value, -Number.MAX_VALUE, Number.MAX_VALUE);

function signalOf(graph: Graph, signal: Signal, columns: ReadonlyMap<string, Column>): string {
  const number = (name: string) =>
    graph.where(isFinite(graph, columns.get(name)!.name), columns.get(name)!.name, NaN);
  if (signal.kind === "sum")
    return graph.op("Add", [number(signal.left), graph.op("Mul", [number(signal.right), signal.factor])]);
  if (signal.kind === "ratio") return graph.op("Div", [number(signal.left), number(signal.right)]);
  if (signal.kind === "lookup")
    return byLabel(graph, columns.get(signal.column)!, signal.levels, signal.values, signal.other);
  if (signal.kind !== "datePart") return number(signal.column);
  return calendarOf(graph, number(signal.column))[
    signal.part === "hour" ? "hourWithFraction" : signal.part
  ]();
}

/** Linear interpolation weights: a knot's feature is the value's progress from the previous knot, less its progress to the next. */
function nearKnots(graph: Graph, value: string, knots: readonly number[]): string {
  const gaps = knots.slice(1).map((knot, at) => knot - knots[at]);
  const passed = graph.clamp(
    graph.op("Div", [graph.op("Sub", [value, graph.doubles(knots.slice(0, -1))]), graph.doubles(gaps)]),
    0,
    1,
  );
  return graph.op("Sub", [graph.concat([graph.filled(1), passed]), graph.concat([passed, graph.filled(0)])]);
}

function scaledParts(
  graph: Graph,
  value: string,
  { low, high, mean, deviation, knots }: NonNullable<NumberFeature["scaling"]>,
): string[] {
  const standard = graph.op("Div", [graph.op("Sub", [graph.clamp(value, low, high), mean]), deviation]);
  return knots.length > 0 ? [standard, nearKnots(graph, value, knots)] : [standard];
}

/** For each column of free text, the buckets of the words that the model knows. */
export function wordBuckets({ inputs, numbers, texts }: FeatureSpec): Map<string, number[]> {
  const lists = [...texts, ...numbers.flatMap(({ signal }) => (signal.kind === "words" ? signal : []))];
  const bucketsOf = (name: string) =>
    lists.filter(({ column }) => column === name).flatMap(({ buckets }) => buckets);
  return new Map(
    inputs.filter(({ role }) => role === "text").map(({ name }) => [name, [...new Set(bucketsOf(name))]]),
  );
}

/** ONNX cannot hash words. Free text comes as a weight for each of `wordBuckets`, and then its length. */
export function featurize(graph: Graph, given: Column[], spec: FeatureSpec): Column[] {
  const words = wordBuckets(spec);
  const columns = new Map(
    spec.inputs.map(({ name }, at) => {
      const levels = knownLevels(spec, name);
      return [name, levels ? asLevels(graph, given[at], levels) : given[at]];
    }),
  );
  const wordsAt = (column: string, buckets: readonly number[]) => {
    const places = placesIn(words.get(column)!);
    return graph.columns(
      columns.get(column)!.name,
      buckets.map((bucket) => places.get(bucket)!),
    );
  };
  const read = (signal: Signal): string => {
    if (signal.kind === "length")
      return graph.columns(columns.get(signal.column)!.name, [words.get(signal.column)!.length]);
    if (signal.kind !== "words") return signalOf(graph, signal, columns);
    if (signal.buckets.length === 0) return graph.filled(0);
    return graph.op("MatMul", [
      wordsAt(signal.column, signal.buckets),
      graph.doubles(signal.values, [signal.values.length, 1]),
    ]);
  };
  const [plain, scaled] = [[] as string[], [] as string[]];
  for (const { signal, fill, isFlagged, scaling } of spec.numbers) {
    const raw = read(signal);
    const value = graph.where(isFinite(graph, raw), raw, fill);
    const flags = isFlagged ? [graph.number(graph.not(isFinite(graph, raw)))] : [];
    plain.push(value, ...flags);
    if (scaling) scaled.push(...scaledParts(graph, value, scaling), ...flags);
  }
  for (const { column, levels } of spec.categories.filter((own) => own.levels.length > 0))
    scaled.push(
      graph.oneHot(byLabel(graph, columns.get(column)!, levels, [...levels.keys()], -1), levels.length),
    );
  for (const { column, buckets } of spec.texts) if (buckets.length > 0) scaled.push(wordsAt(column, buckets));
  return [
    vector(graph.concat(plain), vectorSize(partsOf(spec, "plain"))),
    vector(graph.concat(scaled), vectorSize(partsOf(spec, "scaled"))),
  ];
}
