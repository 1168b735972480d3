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
      ? second.op === "constant" && Array.from(second.value as number[]).every((b) => apply(0, b, 0) === 0)
      : op === "multiply" || op === "divide");
  const lead = args.findIndex(({ kind }) => kind === "vector");
  let every: readonly number[] = [];
  return (a, b, c) => {
    const { size, indices: listed } = (lead === 0 ? a : lead === 1 ? b : c) as RowVector;
    const isListed =
      listed.length === size ||
      keepsZeros ||
      (isAligned(a, listed) &&
        isAligned(b, listed) &&
        isAligned(c, listed) &&
        apply(unlisted(a), unlisted(b), unlisted(c)) === 0);
    if (!isListed && every.length !== size) every = [...Array(size).keys()];
    const indices = isListed ? listed : every;
    const x = valuesAt(a, indices);
    const y = valuesAt(b, indices);
    const z = valuesAt(c, indices);
    const values = indices.map((_, at) => apply(valueAt(x, at), valueAt(y, at), valueAt(z, at)));
    return new RowVector(size, indices, values);
  };
}

const valueAt = (values: number | readonly number[], at: number) =>
  typeof values === "number" ? values : values[at];
const isAligned = (cell: Cell, indices: readonly number[]) =>
  !(cell instanceof RowVector) || cell.indices === indices;
const unlisted = (cell: Cell) => (cell instanceof RowVector ? 0 : ((cell as number | null) ?? NaN));

function valuesAt(cell: Cell, indices: readonly number[]): number | readonly number[] {
  if (!(cell instanceof RowVector)) return unlisted(cell);
  if (cell.indices === indices) return cell.values;
  return indices.length === cell.size ? cell.dense : indices.map((index) => cell.at(index));
}
