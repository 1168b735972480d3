// Runs row expressions in JavaScript: in an app, and in the engine for what is not written as SQL.
import type { TreeSum } from "../../compute/trees/packed.ts";
import { LEAF, type Tree } from "../../compute/trees/tree.ts";
import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { categoryMatcher } from "../feature/match-category.ts";
import { elementwise } from "./elementwise.ts";
import { nodesOf, type Check, type Elementwise, type ExprOf, type RowExpr } from "./expr.ts";
import { eachProduct, productCount } from "./polynomial.ts";
import { addUnsorted, countUpTo, RowVector, type Cell } from "./row-vector.ts";

/** Up to this size, trees read a sparse vector faster from a dense copy than by searching it. */
const MOST_COPIED_FEATURES = 512;

/** The message for a row that fails a check. */
export type Explain = (check: Check, value: Cell, feature: number) => string;

/** From the values of the inputs to those of `results`, or to undefined for a row that a check drops. The next call reuses the array. */
export function evaluator(
  results: readonly RowExpr[],
  explain: Explain,
): (inputs: readonly Cell[]) => Cell[] | undefined {
  const nodes = nodesOf(results);
  const slotOf = new Map(nodes.map((node, at) => [node, at]));
  // The last slot stands for the arguments that an operation does not have.
  const slots: Cell[] = [...nodes.map((node) => (node.op === "constant" ? constantOf(node) : null)), 0];
  const computed = nodes.filter((node) => node.op !== "constant");
  const targets = computed.map((node) => slotOf.get(node)!);
  const steps = computed.map((node) =>
    stepOf(
      node,
      node.args.map((arg) => slotOf.get(arg)!),
      slots,
      explain,
    ),
  );
  const outputs = results.map((result) => slotOf.get(result)!);
  const values: Cell[] = [];
  return (inputs) => {
    for (let at = 0; at < steps.length; at++) {
      const value = steps[at](inputs);
      if (value === undefined) return undefined;
      slots[targets[at]] = value;
    }
    for (let at = 0; at < outputs.length; at++) values[at] = slots[outputs[at]];
    return values;
  };
}

function constantOf({ value }: ExprOf<"constant">): Cell {
  if (typeof value === "number") return value;
  return new RowVector(value.length, [...Array(value.length).keys()], Array.from(value));
}

function stepOf(
  node: Exclude<RowExpr, { op: "constant" }>,
  args: readonly number[],
  slots: readonly Cell[],
  explain: Explain,
): (inputs: readonly Cell[]) => Cell | undefined {
  const [a, b, c] = [0, 1, 2].map((at) => args[at] ?? slots.length - 1);
  // Nodes come in many shapes, so their members are slow to read, and are read here and not once a row.
  const { at, run } = node as ExprOf<"input"> & Pick<ExprOf<"script">, "run">;
  if (node.op === "input") return (inputs) => inputs[at];
  if (node.op === "concat") return () => concat(args, slots);
  if (node.op === "script") return () => run(...(args.map((slot) => slots[slot]) as never[]));
  if (node.op !== "check") {
    const apply = functionOf(node) as (a: Cell, b: Cell, c: Cell) => Cell;
    return () => apply(slots[a], slots[b], slots[c]);
  }
  return () => {
    const fails = slots[b];
    if (!fails) return slots[a];
    const feature = fails instanceof RowVector ? fails.indices[fails.values.indexOf(1)] : 0;
    if (feature === undefined) return slots[a];
    if (node.drops) return undefined;
    const shown = slots[c];
    throw new KindlingError(explain(node, shown instanceof RowVector ? shown.at(feature) : shown, feature));
  };
}

function functionOf(
  node: Exclude<RowExpr, { op: "constant" | "input" | "concat" | "script" | "check" }>,
): (a: never, b: never, c: never) => Cell {
  switch (node.op) {
    case "sum":
      return ({ values }: RowVector) => sum(values);
    case "max":
      return ({ size, values }: RowVector) =>
        values.reduce((largest, value) => Math.max(largest, value), values.length < size ? 0 : -Infinity);
    case "argMax":
      return ({ dense }: RowVector) => argMax(dense);
    case "element":
      return (vector: RowVector) => vector.at(node.index);
    case "gather":
      return gatherer(node.indices);
    case "outer":
      return (a: Cell, b: Cell) => outer(asVector(a), asVector(b));
    case "oneHot":
      return (place: number | null) =>
        place !== null && place >= 0 && place < node.size
          ? new RowVector(node.size, [place], [1])
          : new RowVector(node.size);
    case "affine":
      return (vector: RowVector) => affine(vector, node);
    case "search":
      return (value: number | null) =>
        value === null || Number.isNaN(value) ? value : countUpTo(node.edges, value);
    case "indexOf":
      return indexer(node);
    case "pick":
      return (place: number | null) =>
        place !== null && place >= 0 ? (node.values[Math.trunc(place)] ?? null) : null;
    case "recode":
      return recoder(node);
    case "respell": {
      const match = categoryMatcher(node.spellings);
      return (value: Cell) => (value === null ? null : (match(String(value)) ?? value));
    }
    case "polynomial":
      return (vector: RowVector) => polynomial(vector, node.degree);
    case "trees":
      return (vector: RowVector) => treeSums(node.sum, vector);
    default:
      return elementwise(node as ExprOf<Elementwise>);
  }
}

/** The first place of the largest value. */
export function argMax(values: readonly number[]): number {
  return values.reduce((best, value, at) => (value > values[best] ? at : best), 0);
}

const asVector = (cell: Cell) => (cell instanceof RowVector ? cell : RowVector.of([(cell as number) ?? NaN]));

function concat(parts: readonly number[], slots: readonly Cell[]): RowVector {
  const whole = new RowVector(0);
  for (const slot of parts) {
    const part = slots[slot];
    if (!(part instanceof RowVector)) whole.add(whole.size++, (part as number | null) ?? NaN);
    else {
      for (let at = 0; at < part.values.length; at++)
        whole.add(whole.size + part.indices[at], part.values[at]);
      whole.size += part.size;
    }
  }
  return whole;
}

/** Goes through the chosen places or the listed values, whichever are far fewer. */
function gatherer(chosen: readonly number[]): (vector: RowVector) => RowVector {
  const places = new Map(chosen.map((index, place) => [index, place]));
  return (vector) => {
    const result = new RowVector(chosen.length);
    if (places.size < chosen.length || chosen.length <= 4 * vector.values.length) {
      for (let place = 0; place < chosen.length; place++) result.add(place, vector.at(chosen[place]));
      return result;
    }
    const found = new Map<number, number>();
    vector.indices.forEach(
      (index, at) => places.has(index) && found.set(places.get(index)!, vector.values[at]),
    );
    return addUnsorted(result, found);
  };
}

function outer(a: RowVector, b: RowVector): RowVector {
  const result = new RowVector(a.size * b.size);
  for (let first = 0; first < a.values.length; first++) {
    for (let second = 0; second < b.values.length; second++)
      result.add(a.indices[first] * b.size + b.indices[second], a.values[first] * b.values[second]);
  }
  return result;
}

function affine({ indices, values }: RowVector, { weights, biases }: ExprOf<"affine">): RowVector {
  const width = biases.length;
  const sums: number[] = [];
  for (let column = 0; column < width; column++) sums.push(biases[column]);
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    const start = indices[at] * width;
    if (value !== 0)
      for (let column = 0; column < width; column++) sums[column] += value * weights[start + column];
  }
  return RowVector.of(sums);
}

/** A number finds its label whether that was written as "1" or "1.0". */
function indexer({ labels, otherwise }: ExprOf<"indexOf">): (value: Cell) => number | null {
  const byText = new Map(labels.map((label, at) => [label, at]));
  const byNumber = new Map<Cell, number>(labels.map((label, at) => [label.trim() ? Number(label) : NaN, at]));
  byNumber.delete(NaN);
  return (value) =>
    value === null ? otherwise : (byText.get(String(value)) ?? byNumber.get(value) ?? otherwise);
}

function recoder({ codes }: ExprOf<"recode">): (vector: RowVector) => RowVector {
  const codeOf = (feature: number, value: number) => {
    const own = codes.get(feature);
    return own ? (own.get(value) ?? own.size) : value;
  };
  // An unlisted 0 needs a visit only where its code is not 0.
  const changed = [...codes.keys()].filter((feature) => codeOf(feature, 0) !== 0).sort((a, b) => a - b);
  return ({ size, indices, values }) => {
    const result = new RowVector(size);
    for (let at = 0, next = 0; at < indices.length || next < changed.length;) {
      const feature = Math.min(indices[at] ?? size, changed[next] ?? size);
      if (changed[next] === feature) next++;
      result.add(feature, codeOf(feature, indices[at] === feature ? values[at++] : 0));
    }
    return result;
  };
}

function polynomial({ size, indices, values }: RowVector, degree: number): RowVector {
  const result = new RowVector(productCount(size, degree) - 1);
  const times = (product: number, at: number, power: number) => product * values[at] ** power;
  eachProduct(indices, degree, 1, times, (index, product) => result.add(index, product));
  return result;
}

function leafOf(tree: Tree, vector: RowVector, dense?: readonly number[]): number {
  let node = 0;
  while (tree.feature[node] !== LEAF) {
    const value = dense ? dense[tree.feature[node]] : vector.at(tree.feature[node]);
    const categories = tree.categories.get(node);
    const isKnown = categories
      ? Number.isInteger(value) && value >= 0 && value < categories.levels
      : !Number.isNaN(value);
    const goesLeft = !isKnown
      ? tree.othersLeft[node] === 1
      : categories
        ? categories.left.includes(value)
        : value <= tree.threshold[node];
    node = goesLeft ? node + 1 : tree.right[node];
  }
  return node;
}

function treeSums({ trees, baseline, divisor, valuesOf }: TreeSum, vector: RowVector): RowVector {
  const dense = vector.size <= MOST_COPIED_FEATURES ? vector.dense : undefined;
  const sums = [...baseline];
  for (let at = 0; at < trees.length; at++) {
    const values = valuesOf(at, leafOf(trees[at], vector, dense));
    if (values.length === 1) sums[at % sums.length] += values[0];
    else for (let own = 0; own < values.length; own++) sums[own] += values[own];
  }
  return RowVector.of(sums.map((total) => total / divisor));
}
