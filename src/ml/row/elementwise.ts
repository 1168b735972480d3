// The elementwise operations, in JavaScript.
import { normalCdf } from "../../compute/distributions.ts";
import type { Elementwise, ExprOf } from "./expr.ts";
import { RowVector, type Cell } from "./row-vector.ts";

type NumberFunction = (a: number, b: number, c: number) => number;

const ARITHMETIC = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  power: (a, b) => a ** b,
  negate: (a) => -a,
  abs: Math.abs,
  trunc: Math.trunc,
  exp: Math.exp,
  log: Math.log,
  normalCdf,
} satisfies Record<string, NumberFunction>;

const ELEMENTWISE: Record<Elementwise, NumberFunction> = {
  ...ARITHMETIC,
  less: (a, b) => +(a < b),
  lessOrEqual: (a, b) => +(a <= b),
  greater: (a, b) => +(a > b),
  greaterOrEqual: (a, b) => +(a >= b),
  equal: (a, b) => +(a === b),
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  not: (a) => 1 - a,
  isNull: () => 0,
  isNaN: (a) => +Number.isNaN(a),
  isMissing: (a) => +Number.isNaN(a),
  where: (a, b, c) => (a ? b : c),
};

export function elementwise(expr: ExprOf<Elementwise>): (a: Cell, b: Cell, c: Cell) => Cell {
  const { op, kind } = expr;
  if (kind === "vector") return ofVectors(expr);
  if (op === "where") return (a, b, c) => (a ? b : c);
  const apply = ELEMENTWISE[op] as (a: Cell, b: Cell) => number;
  const ofNull = op in ARITHMETIC ? null : Number(op === "isNull" || op === "isMissing");
  return (a, b) => (a === null || b === null ? ofNull : apply(a, b));
}

/** Where zeros stay zeros, it visits only the listed values. */
function ofVectors({ op, args }: ExprOf<Elementwise>): (a: Cell, b: Cell, c: Cell) => RowVector {
  const apply = ELEMENTWISE[op];
  const [first, second] = args;
  const keepsZeros =
    args.length === 2 &&
    first.kind === "vector" &&
    (second.kind === "vector"
      ? second.op === "constant" && (second.value as number[]).every((b) => apply(0, b, 0) === 0)
      : op === "multiply" || op === "divide");
  const lead = args.findIndex(({ kind }) => kind === "vector");
  const result = new RowVector(0);
  const buffers: number[][] = [[], [], []];
  let every: number[] = [];
  return (a, b, c) => {
    const { size, count, indices } = (lead === 0 ? a : lead === 1 ? b : c) as RowVector;
    const isListed =
      count === size ||
      keepsZeros ||
      (isAligned(a, indices) &&
        isAligned(b, indices) &&
        isAligned(c, indices) &&
        apply(unlisted(a), unlisted(b), unlisted(c)) === 0);
    if (!isListed && every.length !== size) every = [...Array(size).keys()];
    result.size = size;
    result.count = isListed ? count : size;
    result.indices = isListed ? indices : every;
    const x = valuesAt(a, result, buffers[0]);
    const y = args.length > 1 ? valuesAt(b, result, buffers[1]) : x;
    const z = args.length > 2 ? valuesAt(c, result, buffers[2]) : x;
    const { values, count: end } = result;
    // A call of `apply` allocates each number that it passes, so the commonest operations have loops of their own.
    if (op === "multiply") for (let at = 0; at < end; at++) values[at] = x[at] * y[at];
    else if (op === "divide") for (let at = 0; at < end; at++) values[at] = x[at] / y[at];
    else if (op === "add") for (let at = 0; at < end; at++) values[at] = x[at] + y[at];
    else if (op === "subtract") for (let at = 0; at < end; at++) values[at] = x[at] - y[at];
    else for (let at = 0; at < end; at++) values[at] = apply(x[at], y[at], z[at]);
    return result;
  };
}

const isAligned = (cell: Cell, indices: readonly number[]) =>
  !(cell instanceof RowVector) || cell.indices === indices;
const unlisted = (cell: Cell) => (cell instanceof RowVector ? 0 : ((cell as number | null) ?? NaN));

/** The cell's value at each place that `listed` lists, in `buffer` if they must be copied. */
function valuesAt(cell: Cell, { indices, count, size }: RowVector, buffer: number[]): readonly number[] {
  if (!(cell instanceof RowVector)) {
    const value = unlisted(cell);
    for (let at = 0; at < count; at++) buffer[at] = value;
  } else if (cell.indices === indices || (count === size && cell.count === size)) return cell.values;
  else if (count < size) for (let at = 0; at < count; at++) buffer[at] = cell.at(indices[at]);
  else {
    for (let at = 0; at < size; at++) buffer[at] = 0;
    for (let at = 0; at < cell.count; at++) buffer[cell.indices[at]] = cell.values[at];
  }
  return buffer;
}
