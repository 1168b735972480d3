// Runs row expressions in JavaScript: in an app, and in the engine for what is not written as SQL.
import type { TreeSum } from "../../compute/trees/packed.ts";
import { LEAF, type Tree } from "../../compute/trees/tree.ts";
import { KindlingError } from "../../core/errors.ts";
import { categoryMatcher } from "../feature/match-category.ts";
import { elementwise } from "./elementwise.ts";
import { nodesOf, type Check, type Elementwise, type ExprOf, type RowExpr } from "./expr.ts";
import { eachProduct, productCount } from "./polynomial.ts";
import { addUnsorted, countUpTo, RowVector, type Cell } from "./row-vector.ts";

/** Up to this size, trees read a sparse vector faster from a dense copy than by searching it. */
const MOST_COPIED_FEATURES = 512;

/** The message for a row that fails a check. */
export type Explain = (check: Check, value: Cell, feature: number) => string;

/** From the values of the inputs to those of `results`, or to undefined for a row that a check drops. The next call reuses the array and its vectors. */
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
  // It lists its zeros too, so that `at` never searches.
  const values = Array.from(value);
  return Object.assign(new RowVector(values.length), {
    count: values.length,
    indices: values.map((_, at) => at),
    values,
  });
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
  const out = new RowVector(node.size);
  if (node.op === "concat") return () => concat(args, slots, out);
  if (node.op === "script") return () => run(...(args.map((slot) => slots[slot]) as never[]));
  if (node.op !== "check") {
    const apply = functionOf(node, out) as (a: Cell, b: Cell, c: Cell) => Cell;
    return () => apply(slots[a], slots[b], slots[c]);
  }
  return () => {
    const fails = slots[b];
    if (!fails) return slots[a];
    const feature = fails instanceof RowVector ? firstListed(fails) : 0;
    if (feature === undefined) return slots[a];
    if (node.drops) return undefined;
    const shown = slots[c];
    throw new KindlingError(explain(node, shown instanceof RowVector ? shown.at(feature) : shown, feature));
  };
}

/** The first place whose value is not 0. */
function firstListed({ count, indices, values }: RowVector): number | undefined {
  for (let at = 0; at < count; at++) if (values[at] !== 0) return indices[at];
}

/** One that gives a vector fills `out`. */
function functionOf(
  node: Exclude<RowExpr, { op: "constant" | "input" | "concat" | "script" | "check" }>,
  out: RowVector,
): (a: never, b: never, c: never) => Cell {
  switch (node.op) {
    case "sum":
      return ({ count, values }: RowVector) => {
        let total = 0;
        for (let at = 0; at < count; at++) total += values[at];
        return total;
      };
    case "max":
      return ({ size, count, values }: RowVector) => {
        let largest = count < size ? 0 : -Infinity;
        for (let at = 0; at < count; at++) largest = Math.max(largest, values[at]);
        return largest;
      };
    case "argMax":
      return ({ dense }: RowVector) => argMax(dense);
    case "element":
      return (vector: RowVector) => vector.at(node.index);
    case "gather":
      return gatherer(node.indices, out);
    case "outer": {
      const [first, second] = [new RowVector(1), new RowVector(1)];
      return (a: Cell, b: Cell) => outer(asVector(a, first), asVector(b, second), out);
    }
    case "oneHot":
      return (place: number | null) => {
        out.clear();
        if (place !== null && place >= 0 && place < out.size) out.add(place, 1);
        return out;
      };
    case "affine":
      return affine(node, out);
    case "search":
      return (value: number | null) =>
        value === null || Number.isNaN(value) ? value : countUpTo(node.edges, value);
    case "indexOf":
      return indexer(node);
    case "pick":
      return (place: number | null) =>
        place !== null && place >= 0 ? (node.values[Math.trunc(place)] ?? null) : null;
    case "recode":
      return recoder(node, out);
    case "respell": {
      const match = categoryMatcher(node.spellings);
      return (value: Cell) => (value === null ? null : (match(String(value)) ?? value));
    }
    case "normalize":
      return normalizer(node.p, out);
    case "polynomial":
      return (vector: RowVector) => polynomial(vector, node.degree, out);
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

function asVector(cell: Cell, buffer: RowVector): RowVector {
  if (cell instanceof RowVector) return cell;
  buffer.clear().add(0, (cell as number | null) ?? NaN);
  return buffer;
}

function concat(parts: readonly number[], slots: readonly Cell[], out: RowVector): RowVector {
  out.clear(0);
  for (const slot of parts) {
    const part = slots[slot];
    if (!(part instanceof RowVector)) out.add(out.size++, (part as number | null) ?? NaN);
    else {
      for (let at = 0; at < part.count; at++) out.add(out.size + part.indices[at], part.values[at]);
      out.size += part.size;
    }
  }
  return out;
}

/** Goes through the chosen places or the listed values, whichever are far fewer. */
function gatherer(chosen: readonly number[], out: RowVector): (vector: RowVector) => RowVector {
  const places = new Map(chosen.map((index, place) => [index, place]));
  return (vector) => {
    const { count, indices, values } = vector;
    out.clear();
    if (places.size < chosen.length || chosen.length <= 4 * count) {
      for (let place = 0; place < chosen.length; place++) out.add(place, vector.at(chosen[place]));
      return out;
    }
    const found = new Map<number, number>();
    for (let at = 0; at < count; at++)
      if (places.has(indices[at])) found.set(places.get(indices[at])!, values[at]);
    return addUnsorted(out, found);
  };
}

function outer(a: RowVector, b: RowVector, out: RowVector): RowVector {
  out.clear(a.size * b.size);
  for (let first = 0; first < a.count; first++) {
    for (let second = 0; second < b.count; second++)
      out.add(a.indices[first] * b.size + b.indices[second], a.values[first] * b.values[second]);
  }
  return out;
}

function affine({ weights, biases }: ExprOf<"affine">, out: RowVector): (vector: RowVector) => RowVector {
  const width = biases.length;
  const sums = new Float64Array(width);
  return ({ count, indices, values }) => {
    sums.set(biases);
    for (let at = 0; at < count; at++) {
      const value = values[at];
      const start = indices[at] * width;
      if (value !== 0)
        for (let column = 0; column < width; column++) sums[column] += value * weights[start + column];
    }
    return out.assign(sums);
  };
}

/** A number finds its label whether that was written as "1" or "1.0". */
function indexer({ labels, otherwise }: ExprOf<"indexOf">): (value: Cell) => number | null {
  const byText = new Map(labels.map((label, at) => [label, at]));
  const byNumber = new Map<Cell, number>(labels.map((label, at) => [label.trim() ? Number(label) : NaN, at]));
  byNumber.delete(NaN);
  return (value) =>
    value === null ? otherwise : (byText.get(String(value)) ?? byNumber.get(value) ?? otherwise);
}

function recoder({ codes }: ExprOf<"recode">, out: RowVector): (vector: RowVector) => RowVector {
  const codeOf = (feature: number, value: number) => {
    const own = codes.get(feature);
    return own ? (own.get(value) ?? own.size) : value;
  };
  // An unlisted 0 needs a visit only where its code is not 0.
  const changed = [...codes.keys()].filter((feature) => codeOf(feature, 0) !== 0).sort((a, b) => a - b);
  return ({ size, count, indices, values }) => {
    out.clear(size);
    for (let at = 0, next = 0; at < count || next < changed.length;) {
      const listed = at < count ? indices[at] : size;
      const feature = next < changed.length && changed[next] <= listed ? changed[next++] : listed;
      out.add(feature, codeOf(feature, feature === listed ? values[at++] : 0));
    }
    return out;
  };
}

function normalizer(p: number, out: RowVector): (vector: RowVector) => RowVector {
  return ({ size, count, indices, values }) => {
    let total = 0;
    for (let at = 0; at < count; at++) {
      const value = Math.abs(values[at]);
      total = p === Infinity ? Math.max(total, value) : total + (p === 2 ? value * value : value ** p);
    }
    const norm = total === 0 ? 1 : p === Infinity ? total : total ** (1 / p);
    out.clear(size);
    for (let at = 0; at < count; at++) out.add(indices[at], values[at] / norm);
    return out;
  };
}

function polynomial({ size, count, indices, values }: RowVector, degree: number, out: RowVector): RowVector {
  out.clear(productCount(size, degree) - 1);
  const times = (product: number, at: number, power: number) => product * values[at] ** power;
  eachProduct(indices.slice(0, count), degree, 1, times, (index, product) => out.add(index, product));
  return out;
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
