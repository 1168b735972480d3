// The feature stages as ONNX operators.
import type { LinearModel } from "../../compute/linear/margins.ts";
import { KindlingError } from "../../core/errors.ts";
import { eachProduct, productCount } from "../../ml/feature/polynomial-expansion.ts";
import type { Operation } from "../scoring/operations.ts";
import { asLevels } from "./categories.ts";
import { NULL_TEXT, type Column, type Graph } from "./graph.ts";

const number = (name: string): Column => ({ name, size: 1 });
export const vector = (name: string, size: number): Column => ({ name, size, isVector: true });

export function margins(graph: Graph, features: string, models: readonly LinearModel[]): string {
  const [size, count] = [models[0].coefficients.length, models.length];
  const weights = new Float64Array(size * count).map(
    (_, at) => models[at % count].coefficients[Math.floor(at / count)],
  );
  return graph.op("Add", [
    graph.op("MatMul", [features, graph.doubles(weights, [size, count])]),
    graph.doubles(models.map(({ intercept }) => intercept)),
  ]);
}

function numberOf(label: string): number {
  const value = label === "true" ? 1 : label === "false" ? 0 : Number(label);
  if (label === "NaN" || (label.trim() !== "" && !Number.isNaN(value))) return value;
  throw new KindlingError(
    `The category "${label}" is of a column that ONNX holds as a number. Make that column before the pipeline, and fit it on the result.`,
  );
}

/** The value that goes with each row's label. Labels that are all numbers or flags are found however a caller spells them. */
export function byLabel(
  graph: Graph,
  column: Column,
  labels: readonly (string | null)[],
  values: readonly number[],
  other: number,
): string {
  const texts = labels.filter((label) => label !== null);
  const table = new Map<string | number, number>();
  const isPlain = (label: string) => [String(Number(label)), `${Number(label)}.0`].includes(label);
  const spellings = (label: string | null): string[] => {
    if (label === null) return [NULL_TEXT, ""];
    if (texts.every(isPlain)) return [String(Number(label)), `${Number(label)}.0`];
    return /^(true|false)$/.test(label) && texts.length <= 2
      ? [label[0].toUpperCase() + label.slice(1), label.toUpperCase()]
      : [];
  };
  if (column.isText)
    labels.forEach((label, at) => spellings(label).forEach((own) => table.set(own, values[at])));
  for (const [at, label] of labels.entries()) {
    const key = column.isText || label === null ? label : numberOf(label);
    if (key !== null && !Number.isNaN(key)) table.set(key, values[at]);
  }
  return graph.lookUp(column, [...table.keys()], [...table.values()], other);
}

/** With each category as a column of its own. */
function spread(graph: Graph, { name, size }: Column, categories: readonly number[]): Column {
  if (!categories.some(Boolean)) return vector(name, size);
  const parts = categories.map((count, at) =>
    count > 0 ? graph.oneHot(graph.columns(name, [at]), count) : graph.columns(name, [at]),
  );
  return vector(
    graph.concat(parts),
    categories.reduce((all, count) => all + (count || 1), 0),
  );
}

export const FEATURES = {
  respell: (graph: Graph, [column]: Column[], { levels }: Operation<"respell">) =>
    asLevels(graph, column, levels),
  index(graph: Graph, [column]: Column[], { labels, invalid }: Operation<"index">): Column {
    const place = byLabel(graph, column, labels, [...labels.keys()], labels.length);
    if (invalid !== "keep") graph.refuse(graph.op("Equal", [place, labels.length]));
    return number(place);
  },
  label(graph: Graph, [{ name }]: Column[], { labels }: Operation<"label">): Column {
    return { name: graph.text(name, labels), size: 1, isText: true };
  },
  oneHot(graph: Graph, [{ name }]: Column[], { categories, size, invalid }: Operation<"oneHot">): Column {
    const isKnown = graph.within(name, 0, categories, "Less");
    if (invalid !== "keep") graph.refuse(graph.not(isKnown));
    return vector(graph.oneHot(graph.where(isKnown, graph.truncated(name), categories), size), size);
  },
  bucket(
    graph: Graph,
    [{ name }]: Column[],
    { splits, invalid, outputs }: Operation<"bucket">,
    later: readonly Operation[],
  ): Column {
    const isMissing = graph.op("IsNaN", [name]);
    const isOutside = graph.not(graph.within(name, splits[0], splits.at(-1)!));
    graph.refuse(invalid === "skip" ? isOutside : graph.op("And", [isOutside, graph.not(isMissing)]));
    const bucket = graph.sum(
      graph.number(graph.op("GreaterOrEqual", [name, graph.doubles(splits.slice(1, -1))])),
    );
    // A null stays null, and only NaN has a bucket. Here both are NaN, which is a null unless a later stage would refuse one.
    const refusesNull = later.some(
      (own) =>
        own.inputs.includes(outputs[0]) &&
        (own.kind === "interact" || ("invalid" in own && own.invalid === "error")),
    );
    return number(
      graph.where(isMissing, invalid === "keep" && refusesNull ? splits.length - 1 : NaN, bucket),
    );
  },
  fill: (graph: Graph, [{ name }]: Column[], { missing, value }: Operation<"fill">): Column =>
    number(
      graph.where(
        graph.op("Or", [graph.op("IsNaN", [name]), graph.op("Equal", [name, missing])]),
        value,
        name,
      ),
    ),
  binarize: (graph: Graph, [column]: Column[], { threshold }: Operation<"binarize">): Column => ({
    ...column,
    name: graph.number(graph.op("Greater", [column.name, threshold])),
  }),
  assemble(graph: Graph, columns: Column[], { invalid }: Operation<"assemble">): Column {
    const numbers = columns.filter(({ isVector }) => !isVector).map(({ name }) => name);
    if (invalid !== "keep" && numbers.length > 0)
      graph.refuse(graph.any(graph.op("IsNaN", [graph.concat(numbers)])));
    const filled = columns.filter(({ size }) => size > 0);
    return vector(
      graph.concat(filled.map(({ name }) => name)),
      filled.reduce((all, { size }) => all + size, 0),
    );
  },
  scale(graph: Graph, [{ name, size }]: Column[], { centres, factors, offsets }: Operation<"scale">): Column {
    const scaled = graph.op("Mul", [
      centres ? graph.op("Sub", [name, graph.doubles(centres)]) : name,
      graph.doubles(factors),
    ]);
    return vector(offsets ? graph.op("Add", [scaled, graph.doubles(offsets)]) : scaled, size);
  },
  normalize(graph: Graph, [{ name, size }]: Column[], { p }: Operation<"normalize">): Column {
    const sizes = graph.op("Abs", [name]);
    const norm =
      p === Infinity
        ? graph.largest(sizes)
        : graph.op("Pow", [graph.sum(graph.op("Pow", [sizes, p])), 1 / p]);
    return vector(graph.op("Div", [name, graph.where(graph.op("Equal", [norm, 0]), 1, norm)]), size);
  },
  slice: (graph: Graph, [{ name }]: Column[], { features }: Operation<"slice">): Column =>
    vector(graph.columns(name, features), features.length),
  polynomial(graph: Graph, [{ name, size }]: Column[], { degree }: Operation<"polynomial">): Column {
    // Each product is `degree` factors, of which the spare ones are a column of ones.
    const products = Array<number[]>(productCount(size, degree) - 1);
    const times = (factors: number[], at: number, power: number) => [
      ...factors,
      ...Array<number>(power).fill(at),
    ];
    eachProduct([...Array(size).keys()], degree, [], times, (index, factors) => (products[index] = factors));
    const withOnes = graph.concat([name, graph.filled(1)]);
    const factors = Array.from({ length: degree }, (_, at) =>
      graph.columns(
        withOnes,
        products.map((own) => own[at] ?? size),
      ),
    );
    return vector(
      factors.reduce((a, b) => graph.op("Mul", [a, b])),
      products.length,
    );
  },
  interact(graph: Graph, columns: Column[], { categories }: Operation<"interact">): Column {
    for (const { name } of columns.filter(({ isVector }) => !isVector))
      graph.refuse(graph.op("IsNaN", [name]));
    return columns
      .map((column, at) => spread(graph, column, categories[at]))
      .reduce((a, b) => {
        const places = [...Array(a.size * b.size).keys()];
        const factors = [
          graph.columns(
            a.name,
            places.map((at) => Math.floor(at / b.size)),
          ),
          graph.columns(
            b.name,
            places.map((at) => at % b.size),
          ),
        ];
        return vector(graph.op("Mul", factors), places.length);
      });
  },
  reindex(graph: Graph, [{ name, size }]: Column[], { categoryMaps, invalid }: Operation<"reindex">): Column {
    const indexed = [...categoryMaps].map(([feature, indexes]) => {
      const value = graph.columns(name, [feature]);
      const found = graph.lookUp(number(value), [...indexes.keys()], [...indexes.values()], indexes.size);
      const place = graph.where(graph.op("IsNaN", [value]), indexes.get(NaN) ?? indexes.size, found);
      if (invalid !== "keep") graph.refuse(graph.op("Equal", [place, indexes.size]));
      return place;
    });
    const places = new Map([...categoryMaps.keys()].map((feature, at) => [feature, size + at]));
    return vector(
      graph.columns(
        graph.concat([name, ...indexed]),
        Array.from({ length: size }, (_, at) => places.get(at) ?? at),
      ),
      size,
    );
  },
  project: (graph: Graph, [{ name }]: Column[], { axes }: Operation<"project">): Column =>
    vector(margins(graph, name, axes), axes.length),
};
